//! `check`.

use crate::cli::exit::Exit;
use crate::cli::failure::{Failure, Result, warn};
use crate::cli::flags;
use crate::cli::json;
use crate::cli::program::ProgramArgs;
use crate::cli::terminal::out::Out;
use clap::{Args, ValueEnum};
use dashu_int::IBig;
use ouro::{CheckOptions, Findings, Language, Machine, TypeSystem};
use std::io::Write;

const EXAMPLES: &str = "Examples:
  ouro check sort.lam --types simple
  ouro check omega.lam --types recursive
  ouro check gcd.imp --set a=12 --set b=18
  ouro check program.obc";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Check {
    #[command(flatten)]
    program: ProgramArgs,
    /// Infer the type of a .lam program
    #[arg(long, value_enum, value_name = "SYSTEM", ignore_case = true)]
    types: Option<Types>,
    /// Count a variable of .while or .imp as initialised (repeatable)
    #[arg(long = "set", value_name = "NAME=N", value_parser = flags::preset)]
    presets: Vec<(String, IBig)>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Types {
    /// Finite types, with polymorphic let and def
    Simple,
    /// Also types that contain themselves
    Recursive,
}

impl Check {
    pub fn execute(self, json: bool) -> Result<Exit> {
        let program = self.program.load()?;
        if self.types.is_some() && program.source("--types")?.language() != Language::Lam {
            return Err(Failure::usage("--types applies only to .lam programs"));
        }
        if !self.presets.is_empty() {
            flags::set_all(&mut Machine::new(&program.module()?)?, &self.presets)?;
        }
        // Bytecode has been verified by loading it.
        let findings = match program.source("check") {
            Ok(source) => {
                let findings = source.check(&self.options())?;
                warn(source.name(), findings.warnings().map(|warning| warning.report()));
                Some(findings)
            }
            Err(_) => None,
        };
        let inferred = findings.as_ref().and_then(Findings::inferred_type);
        let warnings = findings.as_ref().map_or(0, |findings| findings.warnings().len());
        let is_library = match &findings {
            Some(findings) => findings.is_library(),
            None => program.module()?.is_library(),
        };
        if json {
            json::object(|object| {
                object.field("ok", true)?;
                object.optional("type", inferred)?;
                object.optional("library", is_library.then_some(true))?;
                Ok(object.field("warnings", warnings)?)
            })?;
        } else {
            match inferred {
                Some(inferred) => writeln!(Out, "ok: {inferred}")?,
                None if is_library => Out::line("ok, a library: it has no `main`")?,
                None => Out::line("ok")?,
            }
        }
        Ok(Exit::Done)
    }

    fn options(&self) -> CheckOptions {
        let options =
            CheckOptions::new().with_initialised(self.presets.iter().map(|(name, _)| name));
        match self.types {
            Some(Types::Simple) => options.with_types(TypeSystem::Simple),
            Some(Types::Recursive) => options.with_types(TypeSystem::Recursive),
            None => options,
        }
    }
}
