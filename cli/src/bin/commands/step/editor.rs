//! The prompt: line editing, history and completion.

use rustyline::completion::{Completer, FilenameCompleter};
use rustyline::error::ReadlineError;
use rustyline::history::DefaultHistory;
use rustyline::{CompletionType, Config, Editor, Helper, highlight, hint, validate};

use super::console::{COMMANDS, Console};
use crate::shell::{Failure, Outcome, colour, complain};

/// Reads commands until `quit` or the end of input. One that fails is told, and the session goes on.
pub fn run(console: &mut Console) -> Outcome {
    let broken = |cause: ReadlineError| Failure::Usage(format!("cannot use the terminal: {cause}"));
    let config = Config::builder().completion_type(CompletionType::List).auto_add_history(true).build();
    let mut editor: Editor<Words, DefaultHistory> = Editor::with_config(config).map_err(broken)?;
    let mut line = String::from("list");
    console
        .say(|out| writeln!(out, "Give a number or a name to fire it. Tab completes; `help` lists the commands.\n"))?;
    loop {
        match console.execute(line.trim()) {
            Ok(next) if next.is_break() => return Ok(()),
            Ok(_) => {}
            Err(Failure::Refused(error)) => complain(&error.render(colour())),
            Err(Failure::Usage(message)) => complain(&format!("error: {message}")),
            Err(failure) => return Err(failure),
        }
        editor.set_helper(Some(Words::of(console)));
        line = match editor.readline(&console.prompt()) {
            Ok(line) => line,
            Err(ReadlineError::Interrupted) => String::new(),
            Err(ReadlineError::Eof) => return Ok(()),
            Err(cause) => return Err(broken(cause)),
        };
    }
}

/// What can be completed in the current state.
struct Words {
    moves: Vec<String>,
    names: Vec<String>,
}

impl Words {
    fn of(console: &Console) -> Words {
        let moves = console.session.moves().unwrap_or_default().into_iter().filter(|next| !next.waiting);
        let names = console.session.names().into_iter().map(String::from).collect();
        Words { moves: moves.map(|next| next.name).collect(), names }
    }
}

impl Completer for Words {
    type Candidate = String;

    fn complete(&self, line: &str, end: usize, _: &rustyline::Context<'_>) -> rustyline::Result<(usize, Vec<String>)> {
        let typed = &line[..end];
        let command = typed.trim_start().split_once(' ').map(|(command, _)| command);
        if command == Some("replay") {
            let (start, files) = FilenameCompleter::new().complete_path(line, end)?;
            return Ok((start, files.into_iter().map(|file| file.replacement).collect()));
        }
        let reads_names = matches!(command, Some("show" | "print" | "watch"));
        let in_word = |c: char| if reads_names { c.is_alphanumeric() || "_.".contains(c) } else { c != ' ' };
        let start = typed.trim_end_matches(in_word).len();
        let commands = COMMANDS.iter().map(|command| command.0).filter(|_| command.is_none());
        let words = if reads_names { &self.names } else { &self.moves };
        let fitting = commands.chain(words.iter().map(String::as_str)).filter(|word| word.starts_with(&typed[start..]));
        let mut found: Vec<String> = fitting.map(|word| format!("{word} ")).collect();
        found.sort_unstable();
        found.dedup();
        Ok((start, found))
    }
}

impl hint::Hinter for Words {
    type Hint = String;
}

impl highlight::Highlighter for Words {}

impl validate::Validator for Words {}

impl Helper for Words {}
