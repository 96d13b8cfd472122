//! Recording which inlined call an instruction belongs to, for backtraces.

use super::builder::{Builder, bytes_of};
use crate::Span;
use ouro_bytecode::{Inlined, List};
use ouro_fallible::TryPush;

/// A place in the source, within one inlined copy of its function.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    inlined: u32,
    pub span: Span,
}

impl Builder {
    /// `span`, in the code that is being emitted.
    pub fn here(&self, span: Span) -> Place {
        Place { inlined: self.current.inlined, span }
    }

    /// Makes what follows belong to `place`, and gives the place before.
    pub fn move_to(&mut self, place: Place) -> Place {
        let before = self.here(self.current.span);
        (self.current.inlined, self.current.span) = (place.inlined, place.span);
        before
    }

    /// The inlined call that waits for the code being emitted, if one does.
    pub fn waiting_call(&self) -> Option<Place> {
        let own = self.current.inlined.checked_sub(1)?;
        let (inlined, List { start, length }) = self.program.inlined[own as usize].caller?;
        Some(Place { inlined, span: Span { start, end: start + length } })
    }

    /// Makes what follows a copy of `function`, for which `caller` waits.
    pub fn enter_inlined(&mut self, function: u32, caller: Option<Place>) {
        let caller = caller.map(|place| (place.inlined, bytes_of(place.span)));
        self.program.inlined.try_push(Inlined { function, caller });
        self.current.inlined = self.program.inlined.len() as u32;
    }
}
