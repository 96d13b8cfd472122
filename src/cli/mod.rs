//! The command line: the [`commands`], the [`terminal`] that they talk to, and what they share.
//!
//! A command is a struct of flags with `execute(self, json) -> Result<Exit>`. It loads a
//! [`program`], makes a machine from its [`flags`], calls the library, and writes to the terminal or
//! a [`target`]. An `Err` becomes a refusal here.

mod backtrace;
mod commands;
mod csv;
mod ending;
mod exit;
mod failure;
mod flags;
mod json;
mod listing;
mod loading;
mod native;
mod numbers;
mod plot;
mod printer;
mod program;
mod reference;
mod target;
mod terminal;

use clap::{CommandFactory, Parser};
use commands::Command;
use exit::Exit;
use failure::{Failure, Result};
use std::io::Write;
use terminal::out::{self, Out};

const EXAMPLES: &str = r#"Examples:
  ouro run -e '6 * 7'                     Run a text
  ouro repl                               Try definitions and expressions at a prompt
  ouro run go.lam --fuel 1e6 --save s     Run a million steps and save the machine
  ouro resume s --timeout 2s              Go on for two seconds
  ouro stack omega.lam go.lam --fuel 1e6  See which loop runs in bounded space
  ouro check sort.lam --types simple      Infer a type
  ouro help run                           Show one command's flags and examples

Exit codes: 0 done, 1 crash, 2 refused, 3 suspended, 4 limit"#;

/// Runs and measures programs that may never stop, with exact fuel and exact stack sizes
#[derive(Parser)]
#[command(name = "ouro", version, after_help = EXAMPLES, args_override_self = true)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Print the answer, or the refusal, as JSON on one line
    #[arg(long, global = true, display_order = 100)]
    json: bool,
}

/// Carries out the process's arguments.
pub fn main() -> Exit {
    // The main thread's stack grows as it is used, and the process is killed if a limit on address
    // space keeps it from growing. A stack that is mapped ahead is safe from that.
    const STACK: usize = 1 << 20;
    if has_limited_address_space() && memmap2::MmapMut::map_anon(2 * STACK).is_ok() {
        return stacker::grow(STACK, carry_out);
    }
    carry_out()
}

#[cfg(unix)]
fn has_limited_address_space() -> bool {
    rustix::process::getrlimit(rustix::process::Resource::As).current.is_some()
}

#[cfg(not(unix))]
fn has_limited_address_space() -> bool {
    false
}

fn carry_out() -> Exit {
    let (json, result) = match Cli::try_parse() {
        Ok(Cli { command, json }) => {
            (json, failure::catch_out_of_memory(|| command.execute(json, Cli::command)))
        }
        Err(error) => {
            let json = std::env::args_os().take_while(|word| word != "--").any(|w| w == "--json");
            (json, help_or_usage(&error))
        }
    };
    loading::end();
    let exit = result
        .unwrap_or_else(|failure| if json { json::report(failure) } else { failure.report() });
    match out::finish().map_err(Failure::from) {
        Ok(()) => exit,
        Err(Failure::ClosedPipe) if exit == Exit::Refused => exit,
        Err(failure) => failure.report(),
    }
}

fn help_or_usage(error: &clap::Error) -> Result<Exit> {
    if error.kind() == clap::error::ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand {
        // A bare `ouro` is no mistake to scold, but a script must not take it for work done.
        failure::say(error.to_string().trim_end());
        return Ok(Exit::Refused);
    }
    if error.use_stderr() {
        return Err(Failure::from_report(&error.to_string()));
    }
    write!(Out, "{error}")?;
    Ok(Exit::Done)
}
