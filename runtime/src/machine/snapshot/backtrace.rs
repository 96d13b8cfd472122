//! The backtrace that ends the snapshot of a run which ended badly.

use crate::machine::calls::{Entry, MAX_ENTRIES, Site};
use ouro_bytecode::codec::{Reader, Writer};
use ouro_bytecode::{List, Malformed, Program};
use ouro_fallible::TryPush;

pub(super) fn write_backtrace(out: &mut Writer, entries: &[Entry]) {
    out.count(entries.len());
    for &Entry { site: Site { function, span }, cycle, repeats, omitted } in entries {
        [function, span.start, span.length, cycle].into_iter().for_each(|n| out.unsigned(n));
        out.unsigned(repeats);
        out.unsigned(omitted);
    }
}

pub(super) fn read_backtrace(
    input: &mut Reader,
    program: &Program,
) -> Result<Vec<Entry>, Malformed> {
    let count = input.count()?;
    if count > MAX_ENTRIES {
        return Err(input.fault("the backtrace is too long"));
    }
    let (mut entries, mut cycle_end) = (Vec::new(), 0);
    for index in 0..count {
        let (function, start, length) = (input.index()?, input.index()?, input.index()?);
        let (cycle, repeats, omitted) = (input.index()?, input.unsigned()?, input.unsigned()?);
        let span = List { start, length };
        if function as usize >= program.functions.len()
            || program.source.get(span.range()).is_none()
        {
            return Err(input.fault("a frame of the backtrace is not in the program"));
        }
        let is_whole = match cycle as usize {
            0 => repeats == 1,
            frames => repeats > 1 && index >= cycle_end && frames <= count - index,
        };
        if !is_whole {
            return Err(input.fault("a cycle of the backtrace is not valid"));
        }
        cycle_end = cycle_end.max(index + cycle as usize);
        entries.try_push(Entry { site: Site { function, span }, cycle, repeats, omitted });
    }
    Ok(entries)
}
