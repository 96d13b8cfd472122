//! The model's frames that an instruction stands for, and their places in the source.

use hashbrown::HashMap;
use ouro_bytecode::Program;
use ouro_fallible::{TryGrow, try_collect, try_repeat};
use std::iter;

/// Far more than the compiler nests. Without a bound, bytecode could make a profile quadratic.
const MAX_INLINED: usize = 64;

/// A place in a function.
#[derive(Clone, Copy)]
pub(super) struct Site {
    pub function: u32,
    /// The inlined copy that it is in, as `Note::inlined` counts.
    pub inlined: u32,
    /// Its first byte in the source.
    pub offset: Option<u32>,
    pub length: u32,
}

/// The model's frames that a real frame at `pc` stands for, innermost first.
pub(super) fn sites_at(program: &Program, pc: u32) -> impl Iterator<Item = Site> {
    let note = &program.notes[pc as usize];
    let mut next = Some((note.inlined, note.span));
    let expand = move || {
        let (inlined, span) = next.take()?;
        let copy = inlined.checked_sub(1).map(|index| program.inlined[index as usize]);
        next = copy.and_then(|copy| copy.caller);
        let function = copy.map_or_else(|| program.function_at(pc), |copy| copy.function);
        let offset = (span.length > 0).then_some(span.start);
        Some(Site { function, inlined, offset, length: span.length })
    };
    iter::from_fn(expand).take(MAX_INLINED)
}

/// A function of the bytecode, as its author knows it.
#[derive(Clone, Copy)]
pub(super) struct Origin {
    /// The first function with its name and line. A `def` that is passed as a value has two.
    pub function: u32,
    /// The line where its code starts, whether or not that was inlined.
    pub line: Option<usize>,
}

pub(super) fn origins(program: &Program) -> Vec<Origin> {
    let mut starts = try_repeat(None, program.functions.len());
    for site in (0..program.code.len() as u32).filter_map(|pc| sites_at(program, pc).next()) {
        let start: &mut Option<u32> = &mut starts[site.function as usize];
        *start = start.iter().copied().chain(site.offset).min();
    }
    let positions = Positions::of(&program.source, starts.iter().flatten().copied());
    let mut firsts = HashMap::new();
    try_collect((0..).zip(&program.functions).zip(starts).map(|((own, function), start)| {
        let line = positions.get(start).map(|(line, _)| line);
        let function = match function.name.as_str() {
            "" => own,
            name => *firsts.try_grow(1).entry((name, line)).or_insert(own),
        };
        Origin { function, line }
    }))
}

/// The lines and columns of some bytes of a source, found in one pass over it.
pub(super) struct Positions(Vec<(u32, (usize, usize))>);

impl Positions {
    pub fn of(source: &str, offsets: impl Iterator<Item = u32>) -> Positions {
        let mut offsets = try_collect(offsets);
        offsets.sort_unstable();
        offsets.dedup();
        let (mut characters, mut line, mut column) = (source.char_indices().peekable(), 1, 1);
        Positions(try_collect(offsets.into_iter().map(|offset| {
            while let Some((_, character)) = characters.next_if(|&(at, _)| at < offset as usize) {
                (line, column) = if character == '\n' { (line + 1, 1) } else { (line, column + 1) };
            }
            (offset, (line, column))
        })))
    }

    pub fn get(&self, offset: Option<u32>) -> Option<(usize, usize)> {
        let offset = offset?;
        self.0.binary_search_by_key(&offset, |known| known.0).ok().map(|index| self.0[index].1)
    }
}
