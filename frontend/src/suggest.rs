//! "Did you mean": the names nearest to one that matched nothing.

/// A hint that lists up to three candidates near `name`, or `None` if none is near.
pub fn did_you_mean<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let wanted = name.to_lowercase();
    let length = wanted.chars().count();
    let tolerance = (length / 3).clamp(1, 4);
    let distance = |candidate: &str| {
        let comparable = length <= 256 && candidate.chars().count().abs_diff(length) <= tolerance;
        comparable.then(|| strsim::osa_distance(&wanted, &candidate.to_lowercase()))
    };
    let mut near: Vec<(usize, &str)> = candidates
        .into_iter()
        .filter(|&candidate| candidate != name)
        .filter_map(|candidate| {
            // A name given without its path is a little further off than the same name with it.
            let by_last_part = candidate.rsplit_once('.').and_then(|(_, last)| distance(last));
            let whole = distance(candidate).map(|d| 2 * d);
            let score = whole.into_iter().chain(by_last_part.map(|d| 2 * d + 1)).min()?;
            (score / 2 <= tolerance).then_some((score, candidate))
        })
        .collect();
    near.sort_unstable();
    near.dedup();
    let best = near.first()?.0;
    let names: Vec<String> =
        near.iter().take_while(|(score, _)| *score <= best + 1).take(3).map(|(_, name)| format!("`{name}`")).collect();
    Some(format!("did you mean {}?", names.join(" or ")))
}

#[cfg(test)]
mod tests {
    use super::did_you_mean;

    #[test]
    fn finds_misspellings_and_missing_paths() {
        let names = ["working", "Main.P.lambda", "failure"];
        assert_eq!(did_you_mean("workng", names).unwrap(), "did you mean `working`?");
        assert_eq!(did_you_mean("lambda", names).unwrap(), "did you mean `Main.P.lambda`?");
        assert_eq!(did_you_mean("pressure", names), None);
    }
}
