//! One module for each command.

mod bench;
mod check;
mod compile;
mod disasm;
mod equiv;
mod explore;
mod opt;
mod profile;
mod repl;
mod run;
mod stack;
mod trace;

use crate::cli::exit::Exit;
use crate::cli::failure::Result;
use crate::cli::listing;
use clap::Subcommand;

#[derive(Subcommand)]
// Building only the flags of the command that is used shortens start-up. A doc comment on a struct
// of flags would then replace the command's description, so those structs have plain comments.
#[command(defer = true)]
pub enum Command {
    /// Run a program
    Run(run::Run),
    /// Go on from a snapshot that --save wrote
    Resume(run::Resume),
    /// Define and run .lam at a prompt
    Repl(repl::Repl),
    /// Print a run's trace: its stack sizes, heap sizes or stores
    Trace(trace::Trace),
    /// Chart stack sizes, and prove whether a program stops, and in how much space
    Stack(stack::Stack),
    /// Find where the steps go, and which calls hold the stack at its peak
    Profile(profile::Profile),
    /// Time programs: steps per second, peak memory and collections
    Bench(bench::Bench),
    /// Check scope, types or initialisation, or verify bytecode
    Check(check::Check),
    /// Compile to bytecode, SECD assembly or the paper's stack machine
    Compile(compile::Compile),
    /// Print bytecode beside its source lines
    Disasm(disasm::Disasm),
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
    /// Carries it out. `grammar` describes the whole command line, for completions.
    pub fn execute(self, json: bool, grammar: fn() -> clap::Command) -> Result<Exit> {
        match self {
            Self::Run(command) => command.execute(json),
            Self::Resume(command) => command.execute(json),
            Self::Repl(command) => command.execute(json),
            Self::Trace(command) => command.execute(json),
            Self::Stack(command) => command.execute(json),
            Self::Profile(command) => command.execute(json),
            Self::Bench(command) => command.execute(json),
            Self::Check(command) => command.execute(json),
            Self::Compile(command) => command.execute(json),
            Self::Disasm(command) => command.execute(json),
            Self::Opt(command) => command.execute(json),
            Self::Equiv(command) => command.execute(json),
            Self::Explore(command) => command.execute(json),
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut grammar(), "ouro", &mut script);
                listing::print(String::from_utf8_lossy(&script), json)
            }
        }
    }
}
