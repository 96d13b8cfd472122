//! The library's errors as the package's exceptions.

use ouro::{Machine, binding};
use pyo3::exceptions::PyException;
use pyo3::prelude::*;

/// An exception, which `?` also makes from an [`ouro::Error`].
pub struct Raised(PyErr);

pub type Result<T> = std::result::Result<T, Raised>;

impl From<ouro::Error> for Raised {
    fn from(error: ouro::Error) -> Raised {
        let (kind, position) = (error.kind().name(), error.position());
        refusal((kind, error.message(), error.report(), position, error.hint()))
    }
}

impl From<PyErr> for Raised {
    fn from(error: PyErr) -> Raised {
        Raised(error)
    }
}

impl From<Raised> for PyErr {
    fn from(raised: Raised) -> PyErr {
        raised.0
    }
}

/// A request that makes no sense.
pub fn usage(message: &str) -> Raised {
    refusal(("usage", message, message, None, None))
}

/// A request that would pass the memory limit.
pub fn no_room(message: &str) -> Raised {
    refusal(("memory", message, message, None, Some("raise max_memory")))
}

/// Adds the line that called an `extern` to its exception, unless that came through here before.
pub fn note_extern(machine: &Machine, exception: &Bound<PyAny>, name: &str) -> PyResult<()> {
    if !exception.is_instance_of::<PyException>() {
        return Ok(());
    }
    let (report, _) = binding::report(machine, &format!("in the extern `{name}`"), None);
    let note = report.strip_prefix("error: ").unwrap_or(&report).trim_end();
    if !exception.getattr_opt("__notes__")?.map_or(Ok(false), |notes| notes.contains(note))? {
        // An exception that cannot be changed is better passed on as it is.
        exception.call_method1("add_note", (note,)).ok();
    }
    Ok(())
}

/// The kind, the message, the report, the position and the hint.
type Details<'a> = (&'a str, &'a str, &'a str, Option<(usize, usize)>, Option<&'a str>);

fn refusal(details: Details) -> Raised {
    Python::attach(|py| {
        let made = py.import("ouro_vm._errors").and_then(|it| it.call_method1("refusal", details));
        Raised(made.map_or_else(|failure| failure, PyErr::from_value))
    })
}
