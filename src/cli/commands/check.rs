//! `check`.

use crate::cli::exit::Exit;
use crate::cli::failure::{Failure, MAX_WARNINGS, Result, warn};
use crate::cli::flags;
use crate::cli::json;
use crate::cli::numbers::{self, grouped};
use crate::cli::program::ProgramArgs;
use crate::cli::terminal::out::Out;
use clap::{Args, ValueEnum};
use dashu_int::IBig;
use ouro::analysis::{Ceiling, ceiling};
use ouro::internal::{ceiling_of_module, check_compiled, compile_with_warnings};
use ouro::{CheckOptions, ErrorKind, Findings, Language, Machine, TypeSystem};
use ouro_compiler::neutralise;
use serde_json::json;
use std::io::Write;

const EXAMPLES: &str = "Examples:
  ouro check sort.lam --types simple
  ouro check omega.lam --types recursive
  ouro check gcd.imp --set a=12 --set b=18
  ouro check server.lam --stack
  ouro check program.obc --max-stack 100";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Check {
    #[command(flatten)]
    program: ProgramArgs,
    /// Infer the type of a .lam program
    #[arg(long, value_enum, value_name = "SYSTEM", ignore_case = true)]
    types: Option<Types>,
    /// Count a variable of .while or .imp as initialised, or set .alloc's heap or limit (repeatable)
    #[arg(long = "set", value_name = "NAME=N", value_parser = flags::preset)]
    presets: Vec<(String, IBig)>,
    /// Prove a ceiling on the size, or name the calls that may grow the stack
    #[arg(long)]
    stack: bool,
    /// Refuse the program unless its ceiling is at most N
    #[arg(long, value_name = "N", value_parser = numbers::count, allow_negative_numbers = true)]
    max_stack: Option<u64>,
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
        let wants_ceiling = self.stack || self.max_stack.is_some();
        // Bytecode has been verified by loading it.
        let source = program.source("check").ok();
        let (module, warnings) = match source {
            Some(source) => compile_with_warnings(source)?,
            None => (program.module()?, Vec::new()),
        };
        let (is_library, mut machine) = (module.is_library(), None);
        if !self.presets.is_empty() {
            flags::set_all(machine.insert(Machine::new(&module)?), &self.presets)?;
        }
        let module = wants_ceiling.then_some(module);
        let check = |source| check_compiled(source, &self.options(), is_library, warnings);
        let findings = source.map(check).transpose()?;
        if let Some(findings) = &findings {
            warn(&program.name, findings.warnings().map(|warning| warning.report()));
        }
        let inferred = findings.as_ref().and_then(Findings::inferred_type);
        let warnings = findings.as_ref().map_or(0, |findings| findings.warnings().len());
        let prove = |module| machine.as_ref().map_or_else(|| ceiling_of_module(&module), ceiling);
        let ceiling = module.map(prove).transpose()?;
        if let (Some(ceiling), Some(most)) = (&ceiling, self.max_stack) {
            require_within(ceiling, most, &program.name)?;
        }
        if json {
            json::object(|object| {
                object.field("ok", true)?;
                object.optional("type", inferred)?;
                object.optional("library", is_library.then_some(true))?;
                if let Some(ceiling) = &ceiling {
                    object.field("ceiling", ceiling.bound())?;
                    object.name("growth")?.begin_array();
                    for growth in ceiling.growth() {
                        object
                            .item(json!({"line": growth.line(), "message": growth.to_string()}))?;
                    }
                    object.end();
                }
                Ok(object.field("warnings", warnings)?)
            })?;
        } else {
            match inferred {
                Some(inferred) => writeln!(Out, "ok: {inferred}")?,
                None if is_library => Out::line("ok, a library: it has no `main`")?,
                None => Out::line("ok")?,
            }
            if let Some(ceiling) = &ceiling {
                writeln!(Out, "{}", in_words(ceiling))?;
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

fn require_within(ceiling: &Ceiling, most: u64, name: &str) -> Result<()> {
    let finding = match ceiling.bound() {
        Some(bound) if bound <= most => return Ok(()),
        Some(bound) => format!("its ceiling is {}", grouped(bound)),
        None => in_words(ceiling),
    };
    let (name, most) = (neutralise(name), grouped(most));
    Err(Failure::new(ErrorKind::Stack, format!("{name} may pass --max-stack {most}: {finding}")))
}

/// The ceiling, or a line for each of the first few causes of growth.
fn in_words(ceiling: &Ceiling) -> String {
    let growth = match (ceiling.bound(), ceiling.growth()) {
        (Some(bound), _) => return format!("ceiling {}", grouped(bound)),
        (None, []) => return "no ceiling was found within the analysis's budget of work".into(),
        (None, growth) => growth,
    };
    let mut text = String::from("no ceiling was found");
    for cause in growth.iter().take(MAX_WARNINGS) {
        let place = cause.line().map(|line| format!("line {line}: ")).unwrap_or_default();
        text += &format!("\n  {place}{}", neutralise(&cause.to_string()));
    }
    if growth.len() > MAX_WARNINGS {
        text += &format!("\n  and {} more", growth.len() - MAX_WARNINGS);
    }
    text
}
