//! How a search ends cleanly when the system runs out of memory.

use ouro_fallible as fallible;
use ouro_runtime::{Error, ErrorKind, stepping};

/// Gives up a search unless the system has room for its next small pieces, such as paths and
/// scripts, whose allocation would abort if it failed.
pub(crate) fn keep_headroom() {
    fallible::require(2 << 20);
}

/// Does a search, which ends in an error if the system has no memory for its tables.
pub(crate) fn catch_out_of_memory<T>(
    search: impl FnOnce() -> Result<T, Error>,
) -> Result<T, Error> {
    let message = "the system has not enough memory for the search";
    fallible::catch(|| {
        keep_headroom();
        search()
    })
    .unwrap_or_else(|_| Err(stepping::error(ErrorKind::Memory, message)))
}
