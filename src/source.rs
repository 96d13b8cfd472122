//! Source text, and compiling it.

use ouro_compiler::{self as compiler, Diagnostic, DiagnosticKind, Level};
use ouro_fallible::{self as fallible, try_to_owned};
use ouro_runtime::front::{self, Place};
use ouro_runtime::{Error, ErrorKind, Module};
use std::path::Path;

/// A source language.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Language {
    /// The lambda calculus, `.lam`.
    #[default]
    Lam,
    /// Typed SECD assembly, `.secd`.
    Secd,
    /// While, with total stores, `.while`.
    While,
    /// Imp, with partial stores, `.imp`.
    Imp,
    /// The allocation language, `.alloc`.
    Alloc,
}

impl Language {
    /// Every language.
    pub const ALL: &[Language] = &[Self::Lam, Self::Secd, Self::While, Self::Imp, Self::Alloc];

    /// Its file extension, without the dot.
    pub fn name(self) -> &'static str {
        compiler_language(self).name()
    }

    /// The language with this [name](Language::name), in either case.
    pub fn from_name(name: &str) -> Option<Language> {
        Self::ALL.iter().copied().find(|language| language.name().eq_ignore_ascii_case(name))
    }

    /// The language that a file's extension tells.
    pub fn from_path(path: impl AsRef<Path>) -> Option<Language> {
        Self::from_name(path.as_ref().extension()?.to_str()?)
    }
}

/// Which calls in tail position of a `.lam` program leave the stack as it is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TailCalls {
    /// None do.
    None,
    /// Calls of `def`s, and applications of a name bound by `rec`.
    #[default]
    Named,
    /// Every call and application.
    All,
}

/// A program's text, with the settings for compiling it.
#[derive(Clone, Debug)]
pub struct Source {
    language: Language,
    name: String,
    text: String,
    encoded_bytes: usize,
    tail_calls: TailCalls,
}

impl Source {
    /// Decodes a file's contents: UTF-8, or UTF-16 with a byte-order mark, with any line endings.
    /// `name` is what messages call it.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Syntax`] if it is in another encoding, and [`ErrorKind::TooLarge`] past 64 MiB.
    /// [`ErrorKind::Memory`] if the system has no memory for it.
    pub fn new(
        language: Language,
        name: &str,
        contents: impl AsRef<[u8]>,
    ) -> Result<Source, Error> {
        let bytes = contents.as_ref();
        fallible::catch(|| {
            let text = compiler::source::decode(bytes)
                .map_err(|fault| refusal(&fault, name, &compiler::source::decode_lossy(bytes)))?;
            Ok(Source {
                language,
                name: try_to_owned(name),
                text,
                encoded_bytes: bytes.len(),
                tail_calls: TailCalls::default(),
            })
        })?
    }

    /// Chooses the tail-call policy.
    #[must_use]
    pub fn with_tail_calls(self, tail_calls: TailCalls) -> Source {
        Source { tail_calls, ..self }
    }

    /// Its language.
    pub fn language(&self) -> Language {
        self.language
    }

    /// What messages call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The decoded text, whose lines end in `\n`.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Its size before it was decoded.
    pub(crate) fn encoded_bytes(&self) -> usize {
        self.encoded_bytes
    }

    /// Compiles it. A [`Compiler`](crate::Compiler) does so under limits.
    ///
    /// # Errors
    ///
    /// The first syntax or scope error, a type error in `.secd`, or [`ErrorKind::TooLarge`].
    /// [`ErrorKind::Memory`] if the system has no memory for the work.
    pub fn compile(&self) -> Result<Module, Error> {
        compile_with_warnings(self).map(|(module, _)| module)
    }
}

/// [`Source::compile`], with the likely mistakes that parsing came across.
pub fn compile_with_warnings(source: &Source) -> Result<(Module, Vec<Diagnostic>), Error> {
    let Source { name, text, .. } = source;
    let (language, policy) =
        (compiler_language(source.language), compiler_tail_calls(source.tail_calls));
    fallible::catch(|| {
        compiler::compile_with_warnings(language, name, text, policy)
            .map(|(program, warnings)| (front::module(program), warnings))
            .map_err(|fault| refusal(&fault, name, text))
    })?
}

/// Compiles a text with the default settings.
///
/// # Errors
///
/// Those of [`Source::new`] and [`Source::compile`].
pub fn compile(language: Language, text: &str) -> Result<Module, Error> {
    Source::new(language, "<text>", text)?.compile()
}

/// The compiler's name for a language.
pub fn compiler_language(language: Language) -> compiler::Language {
    match language {
        Language::Lam => compiler::Language::Lam,
        Language::Secd => compiler::Language::Secd,
        Language::While => compiler::Language::While,
        Language::Imp => compiler::Language::Imp,
        Language::Alloc => compiler::Language::Alloc,
    }
}

/// The compiler's name for a policy.
pub fn compiler_tail_calls(tail_calls: TailCalls) -> compiler::lam::TailCalls {
    match tail_calls {
        TailCalls::None => compiler::lam::TailCalls::None,
        TailCalls::Named => compiler::lam::TailCalls::Named,
        TailCalls::All => compiler::lam::TailCalls::All,
    }
}

/// A diagnostic about the file `name` with this `text`, as an error.
pub fn refusal(fault: &Diagnostic, name: &str, text: &str) -> Error {
    let kind = match fault.kind {
        DiagnosticKind::Syntax => ErrorKind::Syntax,
        DiagnosticKind::Scope => ErrorKind::Scope,
        DiagnosticKind::Type => ErrorKind::Type,
        DiagnosticKind::Uninitialised => ErrorKind::Uninitialised,
        DiagnosticKind::TooLarge => ErrorKind::TooLarge,
        DiagnosticKind::Usage => ErrorKind::Usage,
    };
    // Rendering works on an excerpt, in allocations that abort if they fail.
    fallible::require((32 << 10) + 8 * (name.len() + fault.message.len()));
    let place = Place {
        position: compiler::source::line_and_column(text, fault.span.start),
        hint: fault.hint.clone(),
        report: fault.render(name, text, Level::Error),
    };
    front::error(kind, &fault.message, Some(place))
}
