//! What can be known of a source without running it: its type, and reads of unset variables.

use crate::source::{Language, Source, compile_with_warnings, refusal};
use crate::{Error, ErrorKind};
use bumpalo::Bump;
use ouro_compiler::source::line_and_column;
use ouro_compiler::{self as compiler, Diagnostic, Level, imperative, lam, secd};
use ouro_fallible::{self as fallible, TryPush, try_collect};
use ouro_runtime::front;

/// A way to give `.lam` programs types.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TypeSystem {
    /// Finite types, with polymorphic `let` and `def`.
    Simple,
    /// Also types that contain themselves.
    Recursive,
}

/// What [`Source::check`] looks for and may assume.
#[derive(Clone, Debug, Default)]
pub struct CheckOptions {
    types: Option<TypeSystem>,
    initialised: Vec<String>,
}

impl CheckOptions {
    /// No type for `.lam`, and no variable set ahead of the run.
    pub fn new() -> CheckOptions {
        CheckOptions::default()
    }

    /// Infers the type of a `.lam` program, and warns of missed cases and unreachable arms.
    #[must_use]
    pub fn with_types(self, system: TypeSystem) -> CheckOptions {
        CheckOptions { types: Some(system), ..self }
    }

    /// Counts these variables of `.while` or `.imp` as set before the run.
    #[must_use]
    pub fn with_initialised(
        mut self,
        names: impl IntoIterator<Item = impl Into<String>>,
    ) -> CheckOptions {
        self.initialised.extend(names.into_iter().map(Into::into));
        self
    }
}

/// What is known of a source that passes its check.
#[derive(Clone, Debug)]
pub struct Findings<'s> {
    source: &'s Source,
    is_library: bool,
    inferred_type: Option<String>,
    warnings: Vec<Diagnostic>,
}

impl Findings<'_> {
    /// Whether it has declarations and no `main`. A library has no type of its own.
    pub fn is_library(&self) -> bool {
        self.is_library
    }

    /// The type of a `.secd` program, or of a `.lam` program if it was asked for.
    pub fn inferred_type(&self) -> Option<&str> {
        self.inferred_type.as_deref().filter(|_| !self.is_library)
    }

    /// What may be a mistake, though the program can run.
    pub fn warnings(&self) -> impl ExactSizeIterator<Item = Warning<'_>> {
        self.warnings.iter().map(|diagnostic| Warning { source: self.source, diagnostic })
    }
}

/// A likely mistake, such as a `.while` variable that is read while it still has its default of 0.
#[derive(Clone, Copy, Debug)]
pub struct Warning<'f> {
    source: &'f Source,
    diagnostic: &'f Diagnostic,
}

impl<'f> Warning<'f> {
    /// The cause, in one line.
    pub fn message(&self) -> &'f str {
        &self.diagnostic.message
    }

    /// The line and the column, both from 1.
    pub fn position(&self) -> (usize, usize) {
        line_and_column(self.source.text(), self.diagnostic.span.start)
    }

    /// What to do about it.
    pub fn hint(&self) -> Option<&'f str> {
        self.diagnostic.hint.as_deref()
    }

    /// All of that with the source line, laid out for a terminal.
    pub fn report(&self) -> String {
        self.diagnostic.render(self.source.name(), self.source.text(), Level::Warning)
    }
}

impl Source {
    /// Checks that it compiles, that it has a type, and that it sets each variable before reading it.
    ///
    /// ```
    /// use ouro::{CheckOptions, Language, Source, TypeSystem};
    ///
    /// let twice = Source::new(Language::Lam, "twice.lam", r"\f x. f (f x)")?;
    /// let findings = twice.check(&CheckOptions::new().with_types(TypeSystem::Simple))?;
    /// assert_eq!(findings.inferred_type(), Some("(a -> a) -> a -> a"));
    /// # Ok::<(), ouro::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`Source::compile`], [`ErrorKind::Type`], and for `.imp`
    /// [`ErrorKind::Uninitialised`]. [`ErrorKind::Usage`] if a type system is given for another
    /// language than `.lam`.
    pub fn check(&self, options: &CheckOptions) -> Result<Findings<'_>, Error> {
        if options.types.is_some() && self.language() != Language::Lam {
            let message = "a type system applies only to .lam programs";
            return Err(front::error(ErrorKind::Usage, message, None));
        }
        let (is_library, warnings) = compile_with_warnings(self)
            .map(|(module, warnings)| (module.is_library(), warnings))?;
        check_compiled(self, options, is_library, warnings)
    }
}

/// The rest of [`Source::check`], for a source that has compiled with these `warnings`.
pub fn check_compiled<'s>(
    source: &'s Source,
    options: &CheckOptions,
    is_library: bool,
    warnings: Vec<Diagnostic>,
) -> Result<Findings<'s>, Error> {
    fallible::catch(|| {
        let found = findings(source, options, warnings);
        let found = found.map_err(|fault| refusal(&fault, source.name(), source.text()))?;
        Ok(Findings { is_library, ..found })
    })?
}

fn findings<'s>(
    source: &'s Source,
    options: &CheckOptions,
    mut warnings: Vec<Diagnostic>,
) -> Result<Findings<'s>, Diagnostic> {
    let (arena, text) = (Bump::new(), source.text());
    let mut inferred_type = None;
    match source.language() {
        Language::Lam => {
            if let Some(system) = options.types {
                let system = match system {
                    TypeSystem::Simple => compiler::TypeSystem::Simple,
                    TypeSystem::Recursive => compiler::TypeSystem::Recursive,
                };
                let program = lam::parse(&arena, text)?;
                inferred_type = Some(lam::infer(&program, system)?);
                warnings.try_extend(lam::match_warnings(&program));
            }
        }
        Language::Secd => inferred_type = Some(secd::infer(&secd::parse(&arena, text)?)?),
        language @ (Language::While | Language::Imp) => {
            let given = try_collect(options.initialised.iter().map(String::as_str));
            warnings =
                imperative::uninitialised_reads(&imperative::parse(&arena, text)?, text, &given);
            if language == Language::Imp && !warnings.is_empty() {
                return Err(warnings.swap_remove(0));
            }
        }
        Language::Alloc => {}
    }
    Ok(Findings { source, is_library: false, inferred_type, warnings })
}
