//! A program that is ready to run.

use crate::code::{Code, CodeSpace, Constants};
use crate::error::{Error, ErrorKind};
use crate::tiers::native::{NativeCode, return_to_host_address};
use crate::tiers::threaded::{self, Linking, ThreadedCode};
use ouro_bytecode::{Liveness, MAX_FILE_BYTES, Malformed, Program, Verified};
use ouro_fallible::{self as fallible, OutOfMemory};
use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::{Arc, OnceLock};

/// A verified program. It never changes, so clones are cheap and threads may share it.
#[derive(Clone)]
pub struct Module {
    shared: Arc<Shared>,
}

struct Shared {
    verified: Arc<Verified>,
    linking: Linking,
    /// Made for the first machine: a module that is only checked or stored needs none.
    linked: OnceLock<Linked>,
}

/// Everything that machines share.
pub(crate) struct Linked {
    pub code: Arc<Code>,
    pub threaded: Arc<ThreadedCode>,
    pub native: Arc<NativeCode>,
}

impl Module {
    /// Reads and verifies bytecode. Any bytes are either refused or safe to run.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::TooLarge`] past 64 MiB, and [`ErrorKind::Bytecode`] for anything that is not a
    /// whole, valid file of a version that this release reads. [`ErrorKind::Memory`] if the system
    /// has no room for it.
    pub fn load(bytes: &[u8]) -> Result<Module, Error> {
        if bytes.len() > MAX_FILE_BYTES {
            return Err(Error::new(ErrorKind::TooLarge, "bytecode is limited to 64 MiB"));
        }
        fallible::catch(|| match Verified::decode(bytes) {
            Ok(verified) => {
                Ok(Module::from_verified(fallible::try_arc(verified), Linking::FASTEST))
            }
            Err(fault) => Err(Error::new(ErrorKind::Bytecode, fault.0)),
        })?
    }

    /// Loads a bytecode file.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Io`] if it cannot be read, and those of [`Module::load`].
    pub fn load_file(path: impl AsRef<Path>) -> Result<Module, Error> {
        let path = path.as_ref();
        let unreadable = |cause: io::Error| match cause.kind() {
            io::ErrorKind::OutOfMemory => Error::from(OutOfMemory::System),
            _ => Error::new(ErrorKind::Io, format!("{}: {cause}", path.display())),
        };
        let file = File::open(path).map_err(unreadable)?;
        let most = MAX_FILE_BYTES as u64 + 1;
        // A mapping would kill the process if another one shortened the file meanwhile.
        let mut bytes = Vec::new();
        bytes.try_reserve_exact(file.metadata().map_or(0, |file| file.len().min(most)) as usize)?;
        file.take(most).read_to_end(&mut bytes).map_err(unreadable)?;
        Module::load(&bytes)
    }

    /// The module as bytecode, which every later release can load. Like any `Vec`, it aborts the
    /// process if the system has no room for it.
    pub fn to_bytes(&self) -> Vec<u8> {
        self.program().encode()
    }

    /// As [`Module::to_bytes`].
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Memory`] if the system has no room for it.
    pub fn try_to_bytes(&self) -> Result<Vec<u8>, Error> {
        Ok(fallible::catch(|| self.to_bytes())?)
    }

    /// The same program without its source text, comments included. Names stay, and crashes have
    /// no lines.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Memory`] if the system has no room for it.
    pub fn stripped(&self) -> Result<Module, Error> {
        // Decoding is the one way to copy a program that can be refused memory.
        let strip = || {
            let mut program = Program::decode(&self.to_bytes())?;
            program.strip();
            let verified = fallible::try_arc(Verified::new(program)?);
            Ok(Module::from_verified(verified, self.shared.linking))
        };
        fallible::catch(strip)?.map_err(|Malformed(cause)| Error::new(ErrorKind::Bytecode, cause))
    }

    /// Whether it only declares functions for a host to call. Its own run gives `()` at once.
    pub fn is_library(&self) -> bool {
        self.program().is_library
    }

    /// The name that the source was compiled under.
    pub fn name(&self) -> &str {
        &self.program().name
    }

    /// The source text, which is empty if it was stripped.
    pub fn source(&self) -> &str {
        &self.program().source
    }

    /// The name and the number of parameters of each of the program's own `def`s.
    pub fn functions(&self) -> impl Iterator<Item = (&str, usize)> {
        let exported = self.program().functions.iter().filter(|function| function.exported);
        exported.map(|function| (function.name.as_str(), function.parameters as usize))
    }

    /// The name and the number of parameters of each `extern`.
    pub fn externs(&self) -> impl ExactSizeIterator<Item = (&str, usize)> {
        self.program().externs.iter().map(|import| (import.name.as_str(), import.arity as usize))
    }

    pub(crate) fn from_verified(verified: Arc<Verified>, linking: Linking) -> Module {
        let shared = Shared { verified, linking, linked: OnceLock::new() };
        Module { shared: fallible::try_arc(shared) }
    }

    pub(crate) fn verified(&self) -> &Arc<Verified> {
        &self.shared.verified
    }

    fn program(&self) -> &Program {
        self.shared.verified.program()
    }

    pub(crate) fn linked(&self) -> Result<&Linked, OutOfMemory> {
        let Shared { verified, linking, linked } = &*self.shared;
        let link = || Linked::new(verified.clone(), *linking);
        linked.get().map_or_else(|| fallible::catch(|| linked.get_or_init(link)), Ok)
    }
}

impl fmt::Debug for Module {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Module").field("name", &self.name()).finish_non_exhaustive()
    }
}

impl Linked {
    fn new(verified: Arc<Verified>, linking: Linking) -> Linked {
        let (liveness, constants) = (Liveness::of(&verified), Constants::of(verified.program()));
        let space = CodeSpace::new(verified.program(), return_to_host_address());
        let (space, threaded) = threaded::link(&verified, &liveness, &constants, space, linking);
        let code = Code::new(verified, liveness, constants, space);
        let (code, threaded) = (fallible::try_arc(code), fallible::try_arc(threaded));
        let native = NativeCode::new(code.clone(), threaded.clone(), linking.is_cautious);
        Linked { code, threaded, native: fallible::try_arc(native) }
    }
}
