//! The command line: one module for each command, and the parts that they share.
//!
//! A command is a struct of flags with `execute(self, json) -> Result<Exit>`. It loads a
//! [`program`], makes a machine from its [`flags`], lets a signal or a timeout [`stop`] that, and
//! writes to [`out`] or a [`target`]. An `Err` becomes a refusal here.

mod bench;
mod chart;
mod check;
mod compile;
mod ending;
mod equiv;
mod explore;
mod failure;
mod flags;
mod input;
mod json;
mod loading;
mod numbers;
mod opt;
mod out;
mod program;
mod progress;
mod reference;
mod run;
mod stack;
mod stop;
mod target;
mod trace;

use clap::{CommandFactory, Parser, Subcommand};
use failure::{Failure, Result};
use out::Out;
use std::io::Write;

const EXAMPLES: &str = r#"Examples:
  ouro run -e '6 * 7'                     Run a text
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

#[derive(Subcommand)]
// Building only the flags of the command that is used shortens start-up. A doc comment on a struct
// of flags would then replace the command's description, so those structs have plain comments.
#[command(defer = true)]
enum Command {
    /// Run a program
    Run(run::Run),
    /// Go on from a snapshot that --save wrote
    Resume(run::Resume),
    /// Print a run's trace: its stack sizes, heap sizes or stores
    Trace(trace::Trace),
    /// Chart stack sizes, and prove whether a program stops, and in how much space
    Stack(stack::Stack),
    /// Time programs: steps per second, peak memory and collections
    Bench(bench::Bench),
    /// Check scope, types or initialisation, or verify bytecode
    Check(check::Check),
    /// Compile to bytecode, SECD assembly or the paper's stack machine
    Compile(compile::Compile),
    /// Print bytecode beside its source lines
    Disasm(compile::Disasm),
    /// Print a .while, .imp or .alloc program, optimised
    Opt(opt::Opt),
    /// Compare what two programs do: a proof, a witness, or unknown
    Equiv(equiv::Equiv),
    /// Follow every choice of a program, and list its results
    Explore(explore::Explore),
    /// Print a script that completes commands and flags in a shell
    #[command(after_help = "Example:\n  source <(ouro completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

impl Command {
    fn execute(self, json: bool) -> Result<Exit> {
        match self {
            Self::Run(command) => command.execute(json),
            Self::Resume(command) => command.execute(json),
            Self::Trace(command) => command.execute(json),
            Self::Stack(command) => command.execute(json),
            Self::Bench(command) => command.execute(json),
            Self::Check(command) => command.execute(json),
            Self::Compile(command) => command.execute(json),
            Self::Disasm(command) => command.execute(json),
            Self::Opt(command) => command.execute(json),
            Self::Equiv(command) => command.execute(json),
            Self::Explore(command) => command.execute(json),
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Cli::command(), "ouro", &mut script);
                compile::print_listing(String::from_utf8_lossy(&script), json)
            }
        }
    }
}

/// The process's exit code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    /// The program finished, or the command has its answer.
    Done = 0,
    /// The program crashed, or two programs differ.
    Failed = 1,
    /// The request was refused.
    Refused = 2,
    /// The run can go on, or the answer is not known.
    Suspended = 3,
    /// The program reached a limit.
    Limit = 4,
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
        Ok(Cli { command, json }) => (json, failure::catch_out_of_memory(|| command.execute(json))),
        Err(error) => {
            let json = std::env::args_os().take_while(|word| word != "--").any(|w| w == "--json");
            (json, help_or_usage(&error))
        }
    };
    loading::end();
    let exit = result.unwrap_or_else(|failure| failure.report(json));
    match out::finish().map_err(Failure::from) {
        Ok(()) => exit,
        Err(Failure::ClosedPipe) if exit == Exit::Refused => exit,
        Err(failure) => failure.report(false),
    }
}

fn help_or_usage(error: &clap::Error) -> Result<Exit> {
    if error.use_stderr() {
        return Err(Failure::from_report(&error.to_string()));
    }
    write!(Out, "{error}")?;
    Ok(Exit::Done)
}
