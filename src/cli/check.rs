//! `check`.

use super::failure::{Failure, MAX_WARNINGS, Result, say};
use super::out::Out;
use super::program::{ProgramArgs, refusal};
use super::{Exit, flags, json};
use bumpalo::Bump;
use clap::{Args, ValueEnum};
use dashu_int::IBig;
use ouro::{Language, Machine, Source};
use ouro_compiler::{Diagnostic, Level, TypeSystem, imperative, lam, neutralise, secd};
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

/// What is known of a program that passes.
#[derive(Default)]
struct Findings {
    inferred: Option<String>,
    warnings: Vec<Diagnostic>,
}

impl Check {
    pub fn execute(self, json: bool) -> Result<Exit> {
        let program = self.program.load()?;
        if self.types.is_some() && program.source("--types")?.language() != Language::Lam {
            return Err(Failure::usage("--types applies only to .lam programs"));
        }
        let module = program.module()?;
        if !self.presets.is_empty() {
            flags::set_all(&mut Machine::new(&module)?, &self.presets)?;
        }
        drop(module);
        let mut findings = Findings::default();
        if let Ok(source) = program.source("check") {
            findings = self.analyse(source).map_err(refusal(source))?;
            warn(source, &findings.warnings);
        }
        let Findings { inferred, warnings } = findings;
        if json {
            json::object(|object| {
                object.field("ok", true)?;
                object.optional("type", inferred)?;
                Ok(object.field("warnings", warnings.len())?)
            })?;
        } else {
            match inferred {
                Some(inferred) => writeln!(Out, "ok: {inferred}")?,
                None => Out::line("ok")?,
            }
        }
        Ok(Exit::Done)
    }

    fn analyse(&self, source: &Source) -> Result<Findings, Diagnostic> {
        let (arena, text) = (Bump::new(), source.text());
        let mut findings = Findings::default();
        match (source.language(), self.types) {
            (Language::Lam, Some(types)) => {
                let system = match types {
                    Types::Simple => TypeSystem::Simple,
                    Types::Recursive => TypeSystem::Recursive,
                };
                findings.inferred = Some(lam::infer(&lam::parse(&arena, text)?, system)?);
            }
            (Language::Secd, _) => {
                findings.inferred = Some(secd::infer(&secd::parse(&arena, text)?)?)
            }
            (language @ (Language::While | Language::Imp), _) => {
                let given: Vec<&str> = self.presets.iter().map(|(name, _)| name.as_str()).collect();
                let program = imperative::parse(&arena, text)?;
                findings.warnings = imperative::uninitialised_reads(&program, text, &given);
                if language == Language::Imp && !findings.warnings.is_empty() {
                    return Err(findings.warnings.swap_remove(0));
                }
            }
            _ => {}
        }
        Ok(findings)
    }
}

fn warn(source: &Source, warnings: &[Diagnostic]) {
    let (shown, hidden) = warnings.split_at(warnings.len().min(MAX_WARNINGS));
    for warning in shown {
        say(warning.render(source.name(), source.text(), Level::Warning));
    }
    if !hidden.is_empty() {
        say(format_args!("warning: {} more in {}", hidden.len(), neutralise(source.name())));
    }
}
