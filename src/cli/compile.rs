//! `compile` and `disasm`.

use super::failure::{Failure, Result};
use super::out::Out;
use super::program::{Program, ProgramArgs, is_dash, refusal};
use super::target::Target;
use super::{Exit, json};
use bumpalo::Bump;
use clap::{Args, ValueEnum, ValueHint};
use ouro::internal::compiler_tail_calls;
use ouro::{ErrorKind, Language};
use ouro_bytecode::MAX_FILE_BYTES;
use ouro_compiler::lam;
use ouro_runtime::front;
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

const EXAMPLES: &str = "Examples:
  ouro compile sort.lam -o sort.obc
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
            return deliver(&self.listing(&program)?, file, json);
        }
        let bytes = program.compile()?.try_to_bytes()?;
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
        let listing = match self.emit {
            Emit::Secd => lam::parse(&Bump::new(), source.text()).and_then(|it| lam::to_secd(&it)),
            _ => ouro_reference::model_listing(
                source.text(),
                compiler_tail_calls(program.tail_calls),
            ),
        };
        listing.map_err(refusal(source))
    }
}

#[derive(Args)]
#[command(after_help = "Examples:\n  ouro disasm go.lam\n  ouro disasm program.obc")]
pub struct Disasm {
    #[command(flatten)]
    program: ProgramArgs,
}

impl Disasm {
    pub fn execute(self, json: bool) -> Result<Exit> {
        let module = self.program.load()?.module()?;
        print_listing(ouro_bytecode::disassemble(front::verified(&module)), json)
    }
}

/// The file that `-o` names for what is made from `program`, unless that is standard output.
pub fn output_file(output: Option<&Path>, program: &Program) -> Result<Option<Target>> {
    let path = output.filter(|path| !is_dash(path));
    path.map(|path| Target::new(path, program.path.as_deref())).transpose()
}

/// Sends text to the file, or else to standard output.
pub fn deliver(text: &str, file: Option<Target>, json: bool) -> Result<Exit> {
    match file {
        Some(file) => write_file(text.as_bytes(), file, json),
        None => print_listing(text, json),
    }
}

/// Prints lines of text, or an object that holds them.
pub fn print_listing(text: impl Display, json: bool) -> Result<Exit> {
    if json {
        json::object(|object| {
            object.field("ok", true)?;
            Ok(object.name("text")?.text(text)?)
        })?;
    } else {
        Out::lines_of_text(text)?;
    }
    Ok(Exit::Done)
}

fn write_file(bytes: &[u8], file: Target, json: bool) -> Result<Exit> {
    file.write(bytes)?;
    if json {
        json::object(|object| {
            Ok(object.field("ok", true).and(object.field("bytes", bytes.len()))?)
        })?;
    }
    Ok(Exit::Done)
}
