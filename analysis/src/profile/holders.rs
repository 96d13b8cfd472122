//! Sharing a stack's size among the model's frames.

use super::sites::sites_at;
use hashbrown::HashMap;
use ouro_bytecode::Program;
use ouro_fallible::{TryGrow, try_collect, try_repeat};
use std::cmp::Reverse;

/// A [`Holder`](super::report::Holder) that has no name or line yet.
pub(super) struct Holding {
    pub function: u32,
    pub offset: Option<u32>,
    pub length: u32,
    pub is_running: bool,
    pub frames: u64,
    pub size: u64,
}

/// What the call at `pc` adds to the base of the sizes.
pub(super) fn held_by(program: &Program, pc: u32) -> u32 {
    program.code[pc as usize].call().map_or(0, |call| call.held)
}

/// Who holds a stack of this `size`, whose frames stand at `running` and, so many each, at the
/// `waiting` calls.
pub(super) fn holdings(
    program: &Program,
    size: u64,
    running: u32,
    waiting: impl Iterator<Item = (u32, u64)>,
) -> Vec<Holding> {
    let mut counts = try_repeat(0u64, program.code.len());
    waiting.for_each(|(pc, frames)| counts[pc as usize] += frames);
    let bases = inlined_bases(program);
    let mut places: HashMap<_, (u64, u64)> = HashMap::new();
    let mut share = |pc, frames: u64, mut above: u64, mut is_running| {
        let mut sites = sites_at(program, pc).peekable();
        while let Some(site) = sites.next() {
            let base = sites.peek().and(bases[site.inlined as usize]).map_or(0, u64::from);
            let own = above.saturating_sub(base);
            let place = (site.function, site.offset, site.length, std::mem::take(&mut is_running));
            let sum = places.try_grow(1).entry(place).or_default();
            (*sum, above) = ((sum.0 + frames, sum.1 + frames * own), above - own);
        }
    };
    let mut left = size;
    for (pc, frames) in (0..).zip(counts).filter(|&(_, frames)| frames > 0) {
        // Only bytecode that mixes calls with `shrink` can hold more than its size.
        let each = u64::from(held_by(program, pc)).min(left / frames);
        left -= frames * each;
        share(pc, frames, each, false);
    }
    share(running, 1, left, true);
    let holding = |((function, offset, length, is_running), (frames, size))| Holding {
        function,
        offset,
        length,
        is_running,
        frames,
        size,
    };
    let mut holdings = try_collect(places.into_iter().map(holding));
    holdings.sort_unstable_by_key(|it| {
        (Reverse(it.size), it.is_running, it.offset, it.length, it.function)
    });
    holdings
}

/// The size at which each inlined copy starts, above its real frame's base: its first trace entry,
/// which is that of the call.
fn inlined_bases(program: &Program) -> Vec<Option<u32>> {
    let mut bases = try_repeat(None, program.inlined.len() + 1);
    for (pc, note) in (0..).zip(&program.notes) {
        let base = &mut bases[note.inlined as usize];
        *base = base.or(program.entries_at(pc).first().copied());
    }
    bases
}
