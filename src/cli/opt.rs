//! `opt`.

use super::failure::{Failure, Result};
use super::program::{ProgramArgs, refusal};
use super::{Exit, compile};
use bumpalo::Bump;
use clap::{Args, ValueHint};
use ouro::Language;
use ouro_compiler::imperative::Dialect;
use ouro_compiler::{alloc, imperative};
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
        let file = compile::output_file(self.output.as_deref(), &program)?;
        let (arena, text) = (&Bump::new(), source.text());
        let fold = |dialect| {
            imperative::parse(arena, text)
                .map(|parsed| imperative::print(&imperative::opt(arena, &parsed, dialect)))
        };
        let optimised = match source.language() {
            Language::While => fold(Dialect::While),
            Language::Imp => fold(Dialect::Imp),
            Language::Alloc => {
                alloc::parse(arena, text).map(|parsed| alloc::print(&alloc::opt(arena, &parsed)))
            }
            _ => {
                return Err(Failure::usage("opt applies only to .while, .imp and .alloc programs"));
            }
        };
        compile::deliver(&optimised.map_err(refusal(source))?, file, json)
    }
}
