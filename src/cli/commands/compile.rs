//! `compile`.

use crate::cli::exit::Exit;
use crate::cli::failure::{Failure, Result};
use crate::cli::listing::{deliver, output_file, write_file};
use crate::cli::program::{Program, ProgramArgs, refusal, require_main};
use crate::cli::terminal::out::Out;
use clap::{Args, ValueEnum, ValueHint};
use ouro::internal::compiler_tail_calls;
use ouro::{ErrorKind, Language};
use ouro_bytecode::MAX_FILE_BYTES;
use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

const EXAMPLES: &str = "Examples:
  ouro compile sort.lam -o sort.obc
  ouro compile rules.lam --strip -o rules.obc
  ouro compile factorial.lam --emit secd
  ouro compile go.lam --emit model --tail-calls none";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Compile {
    #[command(flatten)]
    program: ProgramArgs,
    /// The file to write, or - for standard output, where text goes by default
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
    /// What to compile to
    #[arg(long, value_enum, value_name = "FORM", default_value_t, ignore_case = true)]
    emit: Emit,
    /// Leave the source text and its comments out of the bytecode; crashes then have no lines
    #[arg(long)]
    strip: bool,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
enum Emit {
    /// An .obc file
    #[default]
    Bytecode,
    /// SECD assembly, from a typed .lam expression
    Secd,
    /// The code of the paper's stack machine, from .lam
    Model,
}

impl Compile {
    pub fn execute(self, json: bool) -> Result<Exit> {
        let mut program = self.program.load()?;
        let output = self.output.as_deref();
        let file = output_file(output, &program)?;
        if self.emit != Emit::Bytecode {
            if self.strip {
                return Err(Failure::usage("--strip applies only to bytecode"));
            }
            return deliver(&self.listing(&program)?, file, json);
        }
        let module = program.compile()?;
        let bytes = if self.strip { module.stripped()? } else { module }.try_to_bytes()?;
        if bytes.len() > MAX_FILE_BYTES {
            let message = "the bytecode would be larger than the limit of 64 MiB";
            return Err(Failure::new(ErrorKind::TooLarge, message));
        }
        match file {
            Some(file) => write_file(&bytes, file, json),
            None if output.is_none() => {
                Err(Failure::usage("name the bytecode file with -o, such as -o program.obc"))
            }
            None if json || io::stdout().is_terminal() => {
                Err(Failure::usage("bytecode is not text; name a file with -o"))
            }
            None => Ok(Out.write_all(&bytes).map(|()| Exit::Done)?),
        }
    }

    fn listing(&self, program: &Program) -> Result<String> {
        let flag = if self.emit == Emit::Secd { "--emit secd" } else { "--emit model" };
        let source = program.source(flag)?;
        if source.language() != Language::Lam {
            return Err(Failure::usage(format!("{flag} applies only to .lam programs")));
        }
        require_main(&program.module()?)?;
        if self.emit == Emit::Secd {
            return Ok(source.to_secd()?);
        }
        ouro_reference::model_listing(source.text(), compiler_tail_calls(program.tail_calls))
            .map_err(refusal(source))
    }
}
