//! Where the native code of each function lies.

use crate::cli::failure::Result;
use ouro::Module;
use ouro_fallible::TryPush;
use std::ops::Range;

/// All the code of one compilation of a function, or what the functions of a batch share.
#[derive(Clone)]
pub struct Symbol {
    pub function: Option<usize>,
    pub addresses: Range<u64>,
}

/// The symbols of the code that a module has so far, in the order that it was made.
pub fn symbols(module: &Module) -> Result<Vec<Symbol>> {
    let mut symbols: Vec<Symbol> = Vec::new();
    ouro::visit_native_code(module, |piece| {
        let (function, start) = (piece.function(), piece.bytes().as_ptr().addr() as u64);
        let end = start + piece.bytes().len() as u64;
        match symbols.last_mut() {
            Some(last) if (last.function, last.addresses.end) == (function, start) => {
                last.addresses.end = end;
            }
            _ => symbols.try_push(Symbol { function, addresses: start..end }),
        }
    })?;
    Ok(symbols)
}
