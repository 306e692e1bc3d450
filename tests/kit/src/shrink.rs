//! Cuts a failing model down to the lines that matter.

/// Removes lines, and whole classes, for as long as `fails` stays true of the text.
pub fn shrink(text: &str, mut fails: impl FnMut(&str) -> bool) -> String {
    let mut lines: Vec<&str> = text.lines().collect();
    let mut shrunk = true;
    while std::mem::take(&mut shrunk) {
        for first in (0..lines.len()).rev() {
            let Some(line) = lines.get(first) else { continue };
            let to_end = lines[first..].iter().position(|line| *line == "end");
            let last = first + to_end.filter(|_| line.starts_with("class ")).unwrap_or(0);
            // The last entry of a section can only go together with its keyword.
            for start in [first, first.saturating_sub(1)] {
                let rest = [&lines[..start], &lines[last + 1..]].concat();
                if fails(&rest.join("\n")) {
                    (lines, shrunk) = (rest, true);
                    break;
                }
            }
        }
    }
    lines.join("\n")
}
