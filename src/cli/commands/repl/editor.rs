//! The line editor, and the file that keeps its history.

use super::completion::Completion;
use crate::cli::failure::{Failure, Result, say, shown};
use crate::cli::terminal::stop;
use ouro::ErrorKind;
use ouro_compiler::lam::session::predefined_names;
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{Behavior, ColorMode, CompletionType, Config};
use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::{env, fs};

const HISTORY_ENTRIES: usize = 1000;

/// What a person answers to a prompt.
pub enum Answer {
    /// A paste or an entry from the history can have several lines.
    Text(String),
    /// Ctrl-C.
    Cancelled,
    /// Ctrl-D.
    End,
}

pub struct Editor {
    inner: rustyline::Editor<Completion, FileHistory>,
    history_file: Option<PathBuf>,
}

/// The history's place among the user's own files, if the environment tells of any.
pub fn history_file() -> Option<PathBuf> {
    let folder = |name| env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let state = folder("XDG_STATE_HOME")
        .or_else(|| folder("LOCALAPPDATA").filter(|_| cfg!(windows)))
        .or_else(|| Some(folder("HOME")?.join(".local/state")))?;
    Some(state.join("ouro").join("history"))
}

impl Editor {
    pub fn new(history_file: Option<PathBuf>) -> Result<Editor> {
        // If the results go elsewhere, the prompt still belongs on the terminal.
        let behavior =
            if io::stdout().is_terminal() { Behavior::Stdio } else { Behavior::PreferTerm };
        let config = Config::builder()
            .max_history_size(HISTORY_ENTRIES)
            .map_err(unusable)?
            .completion_type(CompletionType::List)
            // There are no colours, but this is what lets `Completion` show the line.
            .color_mode(ColorMode::Forced)
            .behavior(behavior);
        let mut inner = rustyline::Editor::with_config(config.build()).map_err(unusable)?;
        inner.set_helper(Some(Completion::default()));
        let mut editor = Editor { inner, history_file };
        if let Some(file) = editor.history_file.as_ref().filter(|file| file.exists()) {
            let loaded = editor.inner.load_history(file);
            editor.give_up_history_if(loaded);
        }
        Ok(editor)
    }

    pub fn ask(&mut self, prompt: &str) -> Result<Answer> {
        let answer = self.inner.readline(prompt);
        if stop::signalled() {
            // It came while the person typed, so it is not meant for the run that follows.
            stop::withdraw();
        }
        match answer {
            Ok(text) => Ok(Answer::Text(text)),
            Err(ReadlineError::Interrupted | ReadlineError::Signal(_)) => Ok(Answer::Cancelled),
            Err(ReadlineError::Eof) => Ok(Answer::End),
            Err(ReadlineError::Io(cause)) if cause.kind() == io::ErrorKind::InvalidData => {
                say("error: the terminal sent text that is not UTF-8; the entry is cleared");
                Ok(Answer::Cancelled)
            }
            Err(cause) => Err(unusable(cause)),
        }
    }

    /// Adds an entry to the history. It is written at once, since the process may yet be killed.
    pub fn remember(&mut self, entry: &str) {
        let added = self.inner.add_history_entry(entry).and_then(|_| {
            let Some(file) = &self.history_file else { return Ok(()) };
            file.parent().map_or(Ok(()), fs::create_dir_all)?;
            self.inner.append_history(file)
        });
        self.give_up_history_if(added);
    }

    fn give_up_history_if(&mut self, outcome: rustyline::Result<()>) {
        if let Err(cause) = outcome
            && let Some(file) = self.history_file.take()
        {
            say(format_args!("warning: the history is not kept in {}: {cause}", shown(&file)));
        }
    }

    /// Lets Tab complete these names, and the predefined ones.
    pub fn offer<'n>(&mut self, names: impl Iterator<Item = &'n str>) {
        let mut names: Vec<_> = names.map(str::to_owned).collect();
        names.extend(predefined_names().into_iter().map(str::to_owned));
        names.sort_unstable();
        names.dedup();
        self.inner.set_helper(Some(Completion { names }));
    }
}

fn unusable(cause: ReadlineError) -> Failure {
    Failure::new(ErrorKind::Io, format_args!("cannot use the terminal: {cause}"))
}
