//! A module's machine code, for disassemblers and profilers.

use crate::{Error, Module};
use ouro_runtime::front::{self, MachineCode, Part};

/// A stretch of a module's native code. How code is divided may change in any release.
#[derive(Clone, Copy, Debug)]
pub struct NativePiece<'a> {
    code: MachineCode<'a>,
    function_name: Option<&'a str>,
}

impl<'a> NativePiece<'a> {
    /// The code, at the address where it runs for as long as the module lives.
    pub fn bytes(&self) -> &'a [u8] {
        self.code.bytes
    }

    /// Its function's number, as in [`disassemble`](crate::disassemble), unless several share it.
    pub fn function(&self) -> Option<usize> {
        self.code.function.map(|index| index as usize)
    }

    /// That function's name, if it has one. It can hold any character.
    pub fn function_name(&self) -> Option<&'a str> {
        self.function_name
    }

    /// The position of the bytecode instruction that it runs, of which there may be several copies.
    pub fn instruction(&self) -> Option<usize> {
        match self.code.part {
            Part::Instruction(pc) => Some(pc as usize),
            Part::Start | Part::SlowPaths => None,
        }
    }

    /// Whether it only deals with rare cases, and hands over to the interpreter.
    pub fn is_slow_path(&self) -> bool {
        self.code.part == Part::SlowPaths
    }
}

/// Makes native code now for each function that can have any, which is none without a back end.
/// Only machines that have it [turned on](crate::Machine::set_native) run it.
///
/// # Errors
///
/// [`ErrorKind::Memory`](crate::ErrorKind::Memory) if the system has no room to link the module.
pub fn compile_natively(module: &Module) -> Result<(), Error> {
    Ok(front::compile_natively(module)?)
}

/// Shows `visit` the native code that a module has so far, in the order that it was made. The
/// module's compiler is locked meanwhile, so `visit` must not run, compile or list that module.
///
/// ```
/// use ouro::{Language, Native};
///
/// let module = ouro::compile(Language::Lam, "def go n = go (n + 1)  main = go 0")?;
/// ouro::compile_natively(&module)?;
/// let mut bytes = 0;
/// ouro::visit_native_code(&module, |piece| bytes += piece.bytes().len())?;
/// assert_eq!(bytes > 0, Native::IS_AVAILABLE);
/// # Ok::<(), ouro::Error>(())
/// ```
///
/// # Errors
///
/// As for [`compile_natively`].
pub fn visit_native_code(module: &Module, mut visit: impl FnMut(NativePiece)) -> Result<(), Error> {
    let functions = &front::verified(module).program().functions;
    Ok(front::native_code(module, |code| {
        let name = code.function.map(|index| functions[index as usize].name.as_str());
        visit(NativePiece { code, function_name: name.filter(|name| !name.is_empty()) });
    })?)
}
