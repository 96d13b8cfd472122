//! Values under names, which a clone and a snapshot have too.

use super::run::Machine;
use crate::error::Error;
use crate::state::Value;
use ouro_fallible::{self as fallible, try_collect};

/// The program never sees these names. They outlast a reset and any release of handles, and count
/// against the memory limit. The methods fail as those on values do.
impl Machine {
    /// Keeps a value under a name, in place of any that had it. The handle may then be released.
    /// A name is any text without a NUL.
    pub fn keep(&mut self, name: &str, value: Value) -> Result<(), Error> {
        if name.contains('\0') {
            return Err(Error::usage("a name may not hold a NUL"));
        }
        self.state.handles.get(value)?;
        self.state.claim(self.state.names.words_to_add(name))?;
        Ok(self.state.names.insert(name, self.state.handles.get(value)?)?)
    }

    /// A new handle on the value that is kept under a name, if there is one.
    pub fn kept(&mut self, name: &str) -> Result<Option<Value>, Error> {
        self.state.names.get(name).map(|word| self.hold(word)).transpose()
    }

    /// Drops a name, and tells whether a value had it.
    pub fn forget(&mut self, name: &str) -> bool {
        self.state.names.remove(name)
    }

    /// The names that values are kept under, sorted.
    pub fn kept_names(&self) -> Result<Vec<&str>, Error> {
        let names = self.state.names.sorted()?.into_iter().map(|(name, _)| name);
        Ok(fallible::catch(|| try_collect(names))?)
    }
}
