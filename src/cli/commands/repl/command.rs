//! The flags of `repl`, and starting a session.

use super::editor::{self, Editor};
use super::entries::Entries;
use super::lines::Lines;
use super::session::Session;
use crate::cli::exit::Exit;
use crate::cli::failure::{Failure, Result, say};
use crate::cli::flags::{Budget, MachineFlags};
use crate::cli::program;
use crate::cli::terminal::stop;
use clap::{Arg, Args, ValueHint};
use ouro::{ErrorKind, Language, TailCalls};
use std::io::{self, IsTerminal};
use std::path::PathBuf;

const EXAMPLES: &str = "At the prompt, :help lists the commands. The flags hold for each run.

Examples:
  ouro repl
  ouro repl sort.lam --fuel 1e6
  echo 'sum (range 1 101)' | ouro repl";

#[derive(Args)]
#[command(after_help = EXAMPLES, mut_args(hide_set))]
pub struct Repl {
    /// .lam files whose definitions are loaded first
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,
    /// Which calls are tail calls [default: named]
    #[arg(long, value_name = "POLICY", ignore_case = true, value_parser = program::policy())]
    tail_calls: Option<TailCalls>,
    #[command(flatten)]
    budget: Budget,
    #[command(flatten)]
    machine: MachineFlags,
    /// Neither read nor write the history file
    #[arg(long)]
    no_history: bool,
}

/// `.lam` has no store to set.
fn hide_set(flag: Arg) -> Arg {
    if flag.get_id() == "presets" { flag.hide(true) } else { flag }
}

impl Repl {
    pub fn execute(self, json: bool) -> Result<Exit> {
        if json {
            return Err(Failure::usage("`repl` has no --json; `ouro run --json` has"));
        }
        self.machine.check(&[Some(Language::Lam)])?;
        let is_typed = io::stdin().is_terminal();
        let lines = match is_typed {
            true => Lines::typed(Editor::new(editor::history_file().filter(|_| !self.no_history))?),
            false => Lines::piped()?,
        };
        let policy = self.tail_calls.unwrap_or_default();
        let mut session = Session::new(Entries::new(lines), self.machine, self.budget, policy);
        if is_typed {
            let version = env!("CARGO_PKG_VERSION");
            say(format_args!("Ouro {version}. Type :help for help, and Ctrl-D to leave."));
        }
        for file in self.files {
            match session.load(file) {
                // A person can mend the file and load it again.
                Err(failure) if is_typed => _ = failure.report(),
                loaded => loaded?,
            }
        }
        stop::catch_ctrl_c().map_err(|cause| {
            Failure::new(ErrorKind::Io, format_args!("cannot watch for interrupts: {cause}"))
        })?;
        session.converse()
    }
}
