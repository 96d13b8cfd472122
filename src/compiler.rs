//! Compiling under a host's limits.

use crate::check::{CheckOptions, Findings};
use crate::source::{Language, Source, refusal};
use ouro_compiler::{Diagnostic, DiagnosticKind, Interrupted, Span, interruptible};
use ouro_fallible as fallible;
use ouro_runtime::{Error, ErrorKind, Interrupter, Module, front};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// Compiles sources that the host does not trust: it limits their size, and can be interrupted.
///
/// ```
/// use ouro::{Compiler, ErrorKind, Language};
///
/// let mut compiler = Compiler::new()?;
/// compiler.set_max_source_bytes(8);
/// let long = compiler.decode(Language::Lam, "long", "1 + 2 + 3");
/// assert_eq!(long.unwrap_err().kind(), ErrorKind::TooLarge);
///
/// let short = compiler.decode(Language::Lam, "short", "1 + 2")?;
/// compiler.interrupter().interrupt();
/// assert_eq!(compiler.compile(&short).unwrap_err().kind(), ErrorKind::Interrupted);
/// assert!(compiler.compile(&short).is_ok());
/// # Ok::<(), ouro::Error>(())
/// ```
#[derive(Debug)]
pub struct Compiler {
    max_source_bytes: u64,
    interrupt: Arc<AtomicBool>,
}

impl Compiler {
    /// The limit on a source's size in a new compiler, which is also the highest: 64 MiB.
    pub const DEFAULT_MAX_SOURCE_BYTES: u64 = ouro_compiler::source::MAX_BYTES as u64;

    /// A compiler with the default limits.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Memory`] if the system has no memory for it.
    pub fn new() -> Result<Compiler, Error> {
        let interrupt = fallible::catch(|| fallible::try_arc(AtomicBool::new(false)))?;
        Ok(Compiler { max_source_bytes: Self::DEFAULT_MAX_SOURCE_BYTES, interrupt })
    }

    /// The limit on a source's size before decoding, in bytes.
    pub fn max_source_bytes(&self) -> u64 {
        self.max_source_bytes
    }

    /// Sets that limit. One above the default means the default.
    pub fn set_max_source_bytes(&mut self, bytes: u64) {
        self.max_source_bytes = bytes.min(Self::DEFAULT_MAX_SOURCE_BYTES);
    }

    /// A handle that stops the call of [`decode`](Self::decode), [`compile`](Self::compile) or
    /// [`check`](Self::check) in progress, or else the next one. The compiler then works as before.
    pub fn interrupter(&self) -> Interrupter {
        front::interrupter(Arc::clone(&self.interrupt))
    }

    /// [`Source::new`], under this compiler's limits.
    ///
    /// # Errors
    ///
    /// Also [`ErrorKind::TooLarge`] past the limit, before any byte is read, and
    /// [`ErrorKind::Interrupted`].
    pub fn decode(
        &mut self,
        language: Language,
        name: &str,
        contents: impl AsRef<[u8]>,
    ) -> Result<Source, Error> {
        let bytes = contents.as_ref();
        self.within_limits(name, bytes.len(), || Source::new(language, name, bytes))
    }

    /// [`Source::compile`], under this compiler's limits.
    ///
    /// # Errors
    ///
    /// Also [`ErrorKind::TooLarge`] past the limit, before any work, and
    /// [`ErrorKind::Interrupted`].
    pub fn compile(&mut self, source: &Source) -> Result<Module, Error> {
        self.within_limits(source.name(), source.encoded_bytes(), || source.compile())
    }

    /// [`Source::check`], under this compiler's limits.
    ///
    /// # Errors
    ///
    /// Also those of [`compile`](Self::compile).
    pub fn check<'s>(
        &mut self,
        source: &'s Source,
        options: &CheckOptions,
    ) -> Result<Findings<'s>, Error> {
        self.within_limits(source.name(), source.encoded_bytes(), || source.check(options))
    }

    fn within_limits<T>(
        &self,
        name: &str,
        bytes: usize,
        work: impl FnOnce() -> Result<T, Error>,
    ) -> Result<T, Error> {
        /// Making an error allocates, and aborts if it cannot.
        const ERROR_BYTES: usize = 2048;
        let limit = self.max_source_bytes;
        fallible::catch(|| {
            if bytes as u64 > limit {
                fallible::require(ERROR_BYTES);
                let message = format!("the source has {bytes} bytes, and the limit is {limit}");
                let fault = Diagnostic::new(DiagnosticKind::TooLarge, Span::default(), message);
                return Err(refusal(&fault, name, ""));
            }
            interruptible(&self.interrupt, work).unwrap_or_else(|Interrupted| {
                fallible::require(ERROR_BYTES);
                Err(front::error(ErrorKind::Interrupted, "compiling was interrupted", None))
            })
        })?
    }
}
