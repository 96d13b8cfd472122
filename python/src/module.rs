//! Compiling, checking and loading programs.

use crate::errors::{Result, usage};
use crate::signals::on_helper;
use ouro::{CheckOptions, Compiler, Language, Source, TailCalls, TypeSystem, binding};
use pyo3::prelude::*;

/// A shorter source compiles sooner than anyone could ask it to stop.
const SHORT_SOURCE_BYTES: usize = 4096;

#[pyclass(frozen, module = "ouro_vm._native")]
pub struct Module(pub ouro::Module);

#[pymethods]
impl Module {
    #[staticmethod]
    fn load(py: Python, bytecode: &[u8]) -> Result<Module> {
        Ok(Module(py.detach(|| ouro::Module::load(bytecode))?))
    }

    fn to_bytes(&self, py: Python) -> Result<Vec<u8>> {
        Ok(py.detach(|| self.0.try_to_bytes())?)
    }

    fn name(&self) -> &str {
        self.0.name()
    }

    fn source(&self) -> &str {
        self.0.source()
    }

    fn lang(&self) -> Option<&str> {
        binding::language_of(&self.0).map(Language::name)
    }

    fn is_library(&self) -> bool {
        self.0.is_library()
    }

    fn functions(&self) -> Vec<(&str, usize)> {
        self.0.functions().collect()
    }

    fn externs(&self) -> Vec<(&str, usize)> {
        self.0.externs().collect()
    }
}

#[pyfunction]
pub fn compile(
    py: Python,
    text: &[u8],
    lang: &str,
    name: &str,
    tail_calls: &str,
) -> Result<Module> {
    let (language, mut compiler) = (language(lang)?, Compiler::new()?);
    let tail_calls = match tail_calls {
        "none" => TailCalls::None,
        "named" => TailCalls::Named,
        "all" => TailCalls::All,
        other => {
            return Err(usage(&format!("tail_calls must be none, named or all, not {other:?}")));
        }
    };
    let interrupter = compiler.interrupter();
    let mut work = || {
        let source = compiler.decode(language, name, text)?.with_tail_calls(tail_calls);
        compiler.compile(&source)
    };
    if text.len() < SHORT_SOURCE_BYTES {
        return Ok(Module(py.detach(work)?));
    }
    let (module, signalled) = on_helper(py, &interrupter, |_| work())?;
    signalled?;
    Ok(Module(module?))
}

/// The line, the column, the message and the hint.
type Warning = (usize, usize, String, Option<String>);

/// The type, whether it is a library, and the warnings.
#[pyfunction]
pub fn check(
    py: Python,
    text: &[u8],
    lang: &str,
    name: &str,
    types: Option<&str>,
    initialised: Vec<String>,
) -> Result<(Option<String>, bool, Vec<Warning>)> {
    let (language, mut compiler) = (language(lang)?, Compiler::new()?);
    let system = match types {
        None => None,
        Some("simple") => Some(TypeSystem::Simple),
        Some("recursive") => Some(TypeSystem::Recursive),
        Some(other) => {
            return Err(usage(&format!("types must be simple, recursive or None, not {other:?}")));
        }
    };
    let mut options = CheckOptions::new().with_initialised(initialised);
    if let Some(system) = system.filter(|_| language == Language::Lam) {
        options = options.with_types(system);
    }
    let (found, signalled) = on_helper(py, &compiler.interrupter(), |_| {
        let source: Source = compiler.decode(language, name, text)?;
        let findings = compiler.check(&source, &options)?;
        let warnings = findings.warnings().map(|warning| {
            let (line, column) = warning.position();
            (line, column, warning.message().into(), warning.hint().map(String::from))
        });
        let inferred = findings.inferred_type().map(String::from);
        Ok::<_, ouro::Error>((inferred, findings.is_library(), warnings.collect()))
    })?;
    signalled?;
    Ok(found?)
}

fn language(name: &str) -> Result<Language> {
    Language::from_name(name.strip_prefix('.').unwrap_or(name)).ok_or_else(|| {
        let known: Vec<_> = Language::ALL.iter().map(|language| language.name()).collect();
        usage(&format!("lang must be one of {}, not {name:?}", known.join(", ")))
    })
}
