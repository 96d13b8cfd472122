//! `disasm`.

use crate::cli::exit::Exit;
use crate::cli::failure::Result;
use crate::cli::listing;
use crate::cli::native;
use crate::cli::program::ProgramArgs;
use clap::Args;
use ouro::ErrorKind;
use std::fmt;

#[derive(Args)]
#[command(
    after_help = "Examples:\n  ouro disasm go.lam\n  ouro disasm program.obc\n  ouro disasm go.lam --native"
)]
pub struct Disasm {
    #[command(flatten)]
    program: ProgramArgs,
    /// Show the machine code of each instruction too
    #[arg(long)]
    native: bool,
}

impl Disasm {
    pub fn execute(self, json: bool) -> Result<Exit> {
        let module = self.program.load()?.module()?;
        if self.native {
            return listing::print(native::disassemble(&module)?, json);
        }
        let text = fmt::from_fn(|out| match ouro::disassemble(&module, out) {
            // `Display` has no such error. The JSON object, or else the command, catches this.
            Err(error) if error.kind() == ErrorKind::Memory => ouro_fallible::unwind(0),
            written => written.map_err(|_| fmt::Error),
        });
        listing::print(text, json)
    }
}
