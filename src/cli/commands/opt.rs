//! `opt`.

use crate::cli::exit::Exit;
use crate::cli::failure::Result;
use crate::cli::listing;
use crate::cli::program::ProgramArgs;
use clap::{Args, ValueHint};
use std::path::PathBuf;

const EXAMPLES: &str = "Examples:
  ouro opt --lang while -e 'x := 2 + 3; if 1 < 2 then y := x end'
  ouro opt slow.alloc -o fast.alloc";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Opt {
    #[command(flatten)]
    program: ProgramArgs,
    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
}

impl Opt {
    pub fn execute(self, json: bool) -> Result<Exit> {
        let program = self.program.load()?;
        let source = program.source("opt")?;
        let file = listing::output_file(self.output.as_deref(), &program)?;
        listing::deliver(&source.optimise()?, file, json)
    }
}
