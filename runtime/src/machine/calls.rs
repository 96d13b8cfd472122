//! The calls that wait on a stack, as the model has them, folded into a list of bounded length.

use crate::state::State;
use ouro_bytecode::{List, Program};
use ouro_fallible::OutOfMemory;
use std::collections::VecDeque;
use std::iter;

/// The most entries that a backtrace has.
pub(super) const MAX_ENTRIES: usize = 100;
/// So many of those are the innermost; the others are the outermost.
const INNERMOST_ENTRIES: usize = 45;
const MAX_CYCLE: usize = 16;
/// How far folding looks ahead to choose the length of a cycle.
const WINDOW: usize = 3 * MAX_CYCLE;
/// Far more than the compiler nests. Without a bound, bytecode could make a crash quadratic.
const MAX_INLINED: usize = 64;

/// A place in a function.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Site {
    pub function: u32,
    pub span: List,
}

/// A site in a backtrace. The counts are those of [`BacktraceFrame`](crate::BacktraceFrame).
#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub site: Site,
    pub cycle: u32,
    pub repeats: u64,
    pub omitted: u64,
}

impl Entry {
    pub fn single(site: Site) -> Entry {
        Entry { site, cycle: 0, repeats: 1, omitted: 0 }
    }

    /// The entries that start here and stand or fall together.
    fn group(&self) -> usize {
        self.cycle.max(1) as usize
    }
}

/// The place where the machine stands, and then each waiting call.
pub(super) fn sites(state: &State) -> impl Iterator<Item = Site> {
    let waiting = state.stack.callers(state.stack.floor(), state.at.frame).map(|(_, call)| call.pc);
    iter::once(state.at.pc.0).chain(waiting).flat_map(|pc| sites_at(state.code.program(), pc))
}

/// The model's frames that one real frame stands for, innermost first.
fn sites_at(program: &Program, pc: u32) -> impl Iterator<Item = Site> {
    let note = &program.notes[pc as usize];
    let mut next = Some((note.inlined, note.span));
    let expand = move || {
        let (inlined, span) = next.take()?;
        let Some(index) = inlined.checked_sub(1) else {
            return Some(Site { function: program.function_at(pc), span });
        };
        let call = &program.inlined[index as usize];
        next = call.caller;
        Some(Site { function: call.function, span })
    };
    iter::from_fn(expand).take(MAX_INLINED)
}

/// Folds the repeats in `sites`, and leaves out the middle of what is still too long.
pub(super) fn fold(sites: impl Iterator<Item = Site>) -> Result<Vec<Entry>, OutOfMemory> {
    let (mut sites, mut entries, mut ahead) = (sites.fuse(), Vec::new(), VecDeque::new());
    ahead.try_reserve_exact(WINDOW)?;
    loop {
        ahead.extend(sites.by_ref().take(WINDOW - ahead.len()));
        if ahead.is_empty() {
            shorten(&mut entries);
            return Ok(entries);
        }
        let (start, length) = (entries.len(), best_cycle(&ahead));
        entries.try_reserve(length)?;
        entries.extend(ahead.drain(..length).map(Entry::single));

        let cycle = &entries[start..];
        let (mut repeats, mut matched) = (1, 0);
        while let Some(site) = ahead.pop_front().or_else(|| sites.next()) {
            if site != cycle[matched].site {
                ahead.push_front(site);
                break;
            }
            matched += 1;
            if matched == length {
                (repeats, matched) = (repeats + 1, 0);
            }
        }
        cycle[..matched].iter().rev().for_each(|entry| ahead.push_front(entry.site));
        if repeats > 1 {
            entries[start] = Entry { cycle: length as u32, repeats, ..entries[start] };
        }
        if entries.len() >= 4 * MAX_ENTRIES {
            shorten(&mut entries);
        }
    }
}

/// The length of the cycle at the front whose folding saves most, or 1.
fn best_cycle(ahead: &VecDeque<Site>) -> usize {
    let saved = |&length: &usize| {
        let repeated = (length..ahead.len()).take_while(|&at| ahead[at] == ahead[at - length]);
        repeated.count() / length * length
    };
    (1..=MAX_CYCLE.min(ahead.len() / 2)).rev().max_by_key(saved).unwrap_or(1)
}

fn shorten(entries: &mut Vec<Entry>) {
    if entries.len() <= MAX_ENTRIES {
        return;
    }
    let mut kept = 0;
    while kept < INNERMOST_ENTRIES {
        kept += entries[kept].group();
    }
    let mut resumed = kept;
    while entries.len() - (resumed - kept) > MAX_ENTRIES {
        let first = entries[resumed];
        entries[kept - 1].omitted += first.repeats * first.group() as u64;
        resumed += first.group();
    }
    entries.drain(kept..resumed);
}
