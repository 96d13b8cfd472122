//! A program that is ready to run.

use crate::link::{BARRIER, Code, Linking, SCRATCH};
use crate::memory::Word;
use crate::threaded::{CallSite, Op};
use crate::{Error, ErrorKind};
use hashbrown::HashMap;
use ouro_bytecode::{Liveness, MAX_FILE_BYTES, Program, Verified};
use ouro_fallible::{self as fallible, OutOfMemory, TryGrow, try_collect, try_to_owned};
use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::{Arc, OnceLock};

/// Threaded code runs at most this many steps between looks at the interrupt flag.
const STEPS_PER_SLICE: u64 = 1 << 14;
/// One step may unpack all the arguments of a curried function, so those shorten the slices.
const ARGUMENTS_PER_SLICE: u64 = 1 << 20;

/// A verified program. It never changes, so clones are cheap and threads may share it.
#[derive(Clone)]
pub struct Module {
    shared: Arc<Shared>,
}

struct Shared {
    verified: Arc<Verified>,
    linking: Linking,
    /// Made for the first machine: a module that is only checked or stored needs none.
    linked: OnceLock<Arc<Linked>>,
}

/// Everything that machines share.
#[derive(Debug)]
pub(crate) struct Linked {
    pub verified: Arc<Verified>,
    pub liveness: Liveness,
    pub code: Code,
    /// The stack words that any function may use, but for the first.
    pub largest_frame: usize,
    pub first_frame: usize,
    pub steps_per_slice: u64,
    pub exports: HashMap<String, u32>,
    pub variables: HashMap<String, u32>,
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
        let most = MAX_FILE_BYTES + 1;
        // SAFETY: another process may change the file, so the mapping is only copied, at once; the
        // checksum and the verifier then see bytes that stay as they are.
        let bytes = match unsafe { memmap2::Mmap::map(&file) } {
            Ok(mapping) if !mapping.is_empty() => {
                fallible::catch(|| try_collect(mapping.iter().copied().take(most)))?
            }
            // A pipe cannot be mapped.
            _ => {
                let mut bytes = Vec::new();
                file.take(most as u64).read_to_end(&mut bytes).map_err(unreadable)?;
                bytes
            }
        };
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

    /// The name that the source was compiled under.
    pub fn name(&self) -> &str {
        &self.program().name
    }

    /// The source text.
    pub fn source(&self) -> &str {
        &self.program().source
    }

    /// The name and the number of parameters of each `def`.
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

    pub(crate) fn linked(&self) -> Result<&Arc<Linked>, OutOfMemory> {
        let Shared { verified, linking, linked } = &*self.shared;
        let link = || fallible::try_arc(Linked::new(verified.clone(), *linking));
        linked.get().map_or_else(|| fallible::catch(|| linked.get_or_init(link)), Ok)
    }
}

impl fmt::Debug for Module {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Module").field("name", &self.name()).finish_non_exhaustive()
    }
}

fn by_name<'a>(named: impl Iterator<Item = (&'a String, u32)>) -> HashMap<String, u32> {
    let mut indices = HashMap::new();
    for (name, index) in named {
        indices.try_grow(1).insert(try_to_owned(name), index);
    }
    indices
}

impl Linked {
    fn new(verified: Arc<Verified>, linking: Linking) -> Linked {
        let liveness = Liveness::of(&verified);
        let code = Code::link(&verified, &liveness, linking);
        let program = verified.program();
        let frame = |function: u32| (verified.frame(function) + SCRATCH) as usize;
        let exported = (0..).zip(&program.functions).filter(|(_, function)| function.exported);
        let parameters = program.functions[1..].iter().map(|function| function.parameters);
        let most_parameters = u64::from(parameters.fold(1, u32::max));
        Linked {
            steps_per_slice: (ARGUMENTS_PER_SLICE / most_parameters).clamp(1, STEPS_PER_SLICE),
            largest_frame: (1..program.functions.len() as u32).map(frame).max().unwrap_or(0),
            first_frame: frame(0),
            exports: by_name(exported.map(|(index, function)| (&function.name, index))),
            variables: by_name(program.store.iter().zip(0..)),
            verified,
            liveness,
            code,
        }
    }

    #[inline(always)]
    pub fn program(&self) -> &Program {
        self.verified.program()
    }

    /// An operation's address, which reads as a small integer.
    #[inline(always)]
    pub fn address(&self, op: usize) -> Word {
        Word::pointer(&raw const self.code.ops[op], 0)
    }

    #[inline(always)]
    pub fn index_of(&self, op: *const Op) -> usize {
        (op.addr() - self.code.ops.as_ptr().addr()) / size_of::<Op>()
    }

    #[inline(always)]
    pub fn barrier(&self) -> Word {
        self.address(BARRIER)
    }

    /// The return address of the call at `pc`.
    #[inline(always)]
    pub fn return_address(&self, pc: u32) -> Word {
        self.address(self.code.resumptions[pc as usize] as usize)
    }

    /// The position and the site of the call that a return address belongs to.
    #[inline(always)]
    pub fn call_before(&self, address: Word) -> (u32, &CallSite) {
        let call = self.index_of(address.untag(0)) - 1;
        // SAFETY: frames return only to operations that follow a call, whose operands start with
        // its site.
        (self.code.sides[call].pc, unsafe { Op::operands(&self.code.ops[call]) })
    }

    /// Visits the registers in use while the call at `pc` waits.
    #[inline(always)]
    pub fn waiting(&self, pc: u32, visit: impl FnMut(u32)) {
        self.liveness.waiting(&self.verified, pc, visit);
    }

    /// Visits the registers in use on arriving at `pc`.
    #[inline(always)]
    pub fn arriving(&self, pc: u32, visit: impl FnMut(u32)) {
        self.liveness.arriving(&self.verified, pc, visit);
    }
}
