//! Calling the program while it waits for the host, and giving up on a call.

use super::run::Machine;
use crate::error::Error;
use crate::state::Phase;
use crate::status::Crash;

const ABANDONED: &str = "abandoned";

impl Machine {
    /// After [`Status::NeedsHost`](crate::Status::NeedsHost), sets the waiting run aside until
    /// [`Machine::end_callback`]. The machine then stands as if a call had just given `()`, and takes
    /// any number of calls and applications. Those may begin callbacks of their own, as deep as the
    /// memory limit allows.
    ///
    /// Meanwhile every status, size, backtrace and verdict is about the callback alone. Steps and
    /// the peak are the whole machine's.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Usage`](crate::ErrorKind::Usage) in any other state, and
    /// [`ErrorKind::Memory`](crate::ErrorKind::Memory) if there is no room for another frame.
    #[inline]
    pub fn begin_callback(&mut self) -> Result<(), Error> {
        self.host_call()?;
        self.check_has_functions()?;
        Ok(self.state.suspend()?)
    }

    /// Goes back to the run that the latest [`Machine::begin_callback`] set aside. It waits as it
    /// did, with the same arguments, however the callback ended.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Usage`](crate::ErrorKind::Usage) if no callback has begun, or its call is still
    /// under way.
    #[inline]
    pub fn end_callback(&mut self) -> Result<(), Error> {
        if self.callback_depth() == 0 {
            return Err(Error::usage("no callback has begun"));
        }
        if self.ending().is_none() {
            return Err(Error::usage("the callback is under way; finish it, or abandon it"));
        }
        self.state.resume();
        self.failure.clear();
        self.calls.clear();
        Ok(())
    }

    /// How many callbacks have begun and not ended.
    #[inline]
    pub fn callback_depth(&self) -> usize {
        self.state.suspended.runs().len()
    }

    /// Ends the innermost run where it stands, with [`Crash::Host`] and the reason `abandoned`, so
    /// that its backtrace tells where that was. All else stays: the runs that wait for it, steps,
    /// inputs and values. If no run is under way, nothing happens.
    pub fn abandon(&mut self) {
        if matches!(self.state.at.phase, Phase::Fresh | Phase::Finished(_)) {
            return;
        }
        // This is how a host gets memory back, so a lack of it only costs the reason.
        if self.failure.try_reserve(ABANDONED.len()).is_ok() {
            self.failure.replace_range(.., ABANDONED);
        }
        self.finish(Crash::Host.into());
        self.state.review_after_drop();
    }
}
