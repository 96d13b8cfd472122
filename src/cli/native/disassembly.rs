//! A module's x86-64 code as text, beside its bytecode.

use super::symbols::{Symbol, symbols};
use crate::cli::failure::{Failure, Result};
use iced_x86::{
    Decoder, DecoderOptions, Formatter, Instruction, IntelFormatter, Mnemonic, OpKind,
    SymbolResolver, SymbolResult,
};
use ouro::{Module, Native, NativePiece};
use ouro_bytecode::Listing;
use ouro_fallible::{try_collect, try_repeat};
use ouro_runtime::front;
use std::fmt::{self, Display};

/// Compiles all that can be, and gives the listing.
pub fn disassemble(module: &Module) -> Result<impl Display> {
    if !Native::IS_AVAILABLE {
        return Err(Failure::usage(
            "this build has no back end for native code, which needs x86-64 Unix and the feature `native`",
        ));
    }
    ouro::compile_natively(module)?;
    let symbols = symbols(module)?;
    Ok(fmt::from_fn(move |out| {
        let mut writer = Writer::new(module, &symbols);
        let mut written = writer.listing.write_tables(out);
        ouro::visit_native_code(module, |piece| {
            written = written.and_then(|()| writer.write_piece(out, piece));
        })
        .map_err(|_| fmt::Error)?;
        written?;
        let mut is_compiled = try_repeat(false, front::verified(module).program().functions.len());
        symbols.iter().filter_map(|symbol| symbol.function).for_each(|f| is_compiled[f] = true);
        for function in (0..is_compiled.len()).filter(|&function| !is_compiled[function]) {
            writer.listing.write_heading(out, function)?;
            writeln!(out, "  no native code: it is past a limit, or the system refused memory")?;
        }
        Ok(())
    }))
}

struct Writer<'a> {
    listing: Listing<'a>,
    formatter: IntelFormatter,
    /// The symbols still to come, and the address of the one that is being written.
    symbols: &'a [Symbol],
    start: u64,
}

impl<'a> Writer<'a> {
    fn new(module: &'a Module, symbols: &'a [Symbol]) -> Writer<'a> {
        let mut labels = Labels(try_collect(symbols.iter().cloned()));
        labels.0.sort_unstable_by_key(|symbol| symbol.addresses.start);
        let mut formatter = IntelFormatter::with_options(Some(Box::new(labels)), None);
        let options = formatter.options_mut();
        options.set_hex_prefix("0x");
        options.set_hex_suffix("");
        options.set_uppercase_hex(false);
        options.set_signed_immediate_operands(true);
        options.set_space_after_operand_separator(true);
        options.set_show_branch_size(false);
        options.set_first_operand_char_index(7);
        Writer { listing: Listing::new(front::verified(module)), formatter, symbols, start: 0 }
    }

    fn write_piece(&mut self, out: &mut fmt::Formatter, piece: NativePiece) -> fmt::Result {
        let address = piece.bytes().as_ptr().addr() as u64;
        if let [next, rest @ ..] = self.symbols
            && (next.function, next.addresses.start) == (piece.function(), address)
        {
            (self.symbols, self.start) = (rest, address);
            match next.function {
                Some(function) => self.listing.write_heading(out, function)?,
                None => writeln!(out, "\nshared by the functions above")?,
            }
        }
        match piece.instruction() {
            Some(pc) => self.listing.write_instruction(out, pc)?,
            None if piece.bytes().is_empty() || piece.function().is_none() => {}
            None if piece.is_slow_path() => writeln!(out, "  slow paths")?,
            None => writeln!(out, "  entry")?,
        }
        let mut text = String::new();
        let decoder = Decoder::with_ip(64, piece.bytes(), address, DecoderOptions::NONE);
        let is_padding = |it: &Instruction| matches!(it.mnemonic(), Mnemonic::Nop | Mnemonic::Int3);
        for instruction in decoder.into_iter().filter(|instruction| !is_padding(instruction)) {
            text.clear();
            self.formatter.format(&instruction, &mut text);
            writeln!(out, "{:11}{:#06x}  {text}", "", instruction.ip() - self.start)?;
        }
        Ok(())
    }
}

/// Names the places that code jumps to, since their addresses differ from run to run. Its symbols
/// are sorted by address.
struct Labels(Vec<Symbol>);

impl SymbolResolver for Labels {
    fn symbol(
        &mut self,
        instruction: &Instruction,
        _: u32,
        operand: Option<u32>,
        address: u64,
        _: u32,
    ) -> Option<SymbolResult<'_>> {
        let is_place = match instruction.op_kind(operand?) {
            OpKind::Memory => instruction.is_ip_rel_memory_operand(),
            kind => kind == OpKind::NearBranch64,
        };
        let after = self.0.partition_point(|symbol| symbol.addresses.start <= address);
        let Symbol { function, addresses } = self.0[..after].last().filter(|_| is_place)?;
        let offset = address - addresses.start;
        let label = match function {
            // A batch's jump tables follow its code.
            _ if address >= addresses.end => format!("tables+{:#06x}", address - addresses.end),
            _ if addresses.contains(&instruction.ip()) => format!("{offset:#06x}"),
            Some(function) => format!("f{function}+{offset:#06x}"),
            None => format!("shared+{offset:#06x}"),
        };
        Some(SymbolResult::with_string(address, label))
    }
}
