//! A machine's values as Python's, without recursion.

use crate::errors::{Result, no_room};
use ouro::binding::{View, held};
use ouro::{Error, Machine, Value, ValueKind};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBytes, PyInt, PyList, PyString, PyTuple, PyType};
use pyo3::{IntoPyObjectExt, intern};
use std::collections::HashMap;

/// A list that a value has twice becomes two lists, which can be changed apart. That can take
/// exponential time, so past this many parts it becomes one.
const UNSHARED_PARTS: usize = 1 << 20;
/// A string of over so many bytes, or an integer of over so many limbs, is always converted once.
const LONG_LEAF: usize = 256;

/// The class `ouro_vm.Data`.
pub fn data_class(py: Python<'_>) -> PyResult<&Bound<'_, PyType>> {
    static DATA: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    DATA.import(py, "ouro_vm._data", "Data")
}

/// Does `work` whatever the memory limit, and then releases the values that it made.
pub fn unlimited<T>(
    machine: &mut Machine,
    work: impl FnOnce(&mut Machine) -> Result<T>,
) -> Result<T> {
    let (limit, mark) = (machine.max_memory(), machine.mark());
    machine.set_max_memory(u64::MAX);
    let result = work(machine);
    machine.set_max_memory(limit);
    machine.release_since(mark)?;
    result
}

/// The value that `fetch` gives. `owner` is the Python machine, which function values belong to.
pub fn read<'py>(
    owner: &Bound<'py, PyAny>,
    machine: &mut Machine,
    fetch: impl FnOnce(&mut Machine) -> std::result::Result<Value, Error>,
) -> Result<Bound<'py, PyAny>> {
    // Python's lists share no tails, so a small value can have a vast number of parts. Each takes
    // at least a word, and the limit counts a word twice.
    let words = (machine.max_memory() / 16).max(machine.memory() / 8);
    let most_parts = 2 * UNSHARED_PARTS + words as usize;
    // With no limit, new handles cause no collection, so the values keep their identities.
    unlimited(machine, |machine| {
        let value = fetch(machine)?;
        let (open, seen) = (Vec::new(), HashMap::new());
        Reader { owner, machine, open, seen, parts: 0, most_parts }.read(value)
    })
}

/// The arguments of the `extern` that the machine waits for, and its name.
pub fn host_call<'py>(
    owner: &Bound<'py, PyAny>,
    machine: &mut Machine,
) -> Result<(String, Vec<Bound<'py, PyAny>>)> {
    let waiting = machine.module().externs().nth(machine.host_function()?);
    let (name, count) = waiting.map(|(name, count)| (name.to_owned(), count)).unwrap_or_default();
    let argument = |index| read(owner, machine, |machine| machine.host_argument(index));
    Ok((name, (0..count).map(argument).collect::<Result<_>>()?))
}

/// A list, a tuple or constructed data whose items are still being read.
struct Open<'py> {
    /// For a list, what is left of it.
    value: Value,
    kind: ValueKind,
    identity: u64,
    items: Vec<Bound<'py, PyAny>>,
}

struct Reader<'a, 'py> {
    owner: &'a Bound<'py, PyAny>,
    machine: &'a mut Machine,
    open: Vec<Open<'py>>,
    seen: HashMap<u64, Bound<'py, PyAny>>,
    parts: usize,
    most_parts: usize,
}

impl<'py> Reader<'_, 'py> {
    fn read(&mut self, value: Value) -> Result<Bound<'py, PyAny>> {
        let mut finished = self.begin(value)?;
        while let Some(mut top) = self.open.pop() {
            top.items.try_reserve(1).map_err(Error::from)?;
            top.items.extend(finished);
            finished = match self.next_item(&mut top)? {
                Some(item) => {
                    self.open.push(top);
                    self.begin(item)?
                }
                None => Some(self.close(top)?),
            };
        }
        Ok(finished.expect("the outermost value is the last to be finished"))
    }

    /// Converts a value that has no items to read, and opens any other.
    fn begin(&mut self, value: Value) -> Result<Option<Bound<'py, PyAny>>> {
        let (py, kind) = (self.owner.py(), self.machine.kind(value)?);
        self.parts += 1;
        if self.parts.is_multiple_of(1 << 12) {
            py.check_signals()?;
        }
        if self.parts > self.most_parts {
            return Err(no_room(
                "as Python's lists, which share no tails, the value passes max_memory",
            ));
        }
        let part = held(self.machine, value)?;
        let identity = part.identity();
        let (object, is_long) = match (self.seen.get(&identity), part.view()) {
            (Some(object), _) => (object.clone(), false),
            (_, View::Small(integer)) => (integer.into_bound_py_any(py)?, false),
            (_, View::Bool(truth)) => (truth.into_bound_py_any(py)?, false),
            (_, View::Big(negative, limbs)) => {
                (big_integer(py, negative, limbs)?, limbs.len() > LONG_LEAF)
            }
            (_, View::String(text)) => {
                (PyString::from_bytes(py, text.as_bytes())?.into_any(), text.len() > LONG_LEAF)
            }
            _ if kind == ValueKind::Function => {
                let function = self.owner.call_method0(intern!(py, "_new_function"))?;
                let name: String = function.getattr(intern!(py, "_name"))?.extract()?;
                self.machine.keep(&name, value)?;
                (function, true)
            }
            _ => {
                self.open.push(Open { value, kind, identity, items: Vec::new() });
                return Ok(None);
            }
        };
        if is_long {
            self.seen.insert(identity, object.clone());
        }
        self.machine.release(value)?;
        Ok(Some(object))
    }

    fn next_item(&mut self, open: &mut Open) -> Result<Option<Value>> {
        if open.kind == ValueKind::List {
            let Some((head, tail)) = self.machine.uncons(open.value)? else { return Ok(None) };
            self.machine.release(std::mem::replace(&mut open.value, tail))?;
            return Ok(Some(head));
        }
        if open.items.len() == self.machine.field_count(open.value)? {
            return Ok(None);
        }
        Ok(Some(self.machine.field(open.value, open.items.len())?))
    }

    fn close(&mut self, mut open: Open<'py>) -> Result<Bound<'py, PyAny>> {
        let (py, is_empty) = (self.owner.py(), open.items.is_empty());
        let object = match open.kind {
            ValueKind::List => PyList::new(py, open.items)?.into_any(),
            ValueKind::Data => {
                let name = PyString::new(py, self.machine.constructor(open.value)?);
                open.items.insert(0, name.into_any());
                data_class(py)?.call1(PyTuple::new(py, open.items)?)?
            }
            _ => PyTuple::new(py, open.items)?.into_any(),
        };
        if self.parts > UNSHARED_PARTS && !is_empty {
            self.seen.try_reserve(1).map_err(Error::from)?;
            self.seen.insert(open.identity, object.clone());
        }
        self.machine.release(open.value)?;
        Ok(object)
    }
}

/// Through bytes, since Python refuses to read many decimal digits.
fn big_integer<'py>(py: Python<'py>, negative: bool, limbs: &[u64]) -> PyResult<Bound<'py, PyAny>> {
    let bytes = PyBytes::new_with(py, size_of_val(limbs), |bytes| {
        for (chunk, limb) in bytes.chunks_exact_mut(size_of::<u64>()).zip(limbs) {
            chunk.copy_from_slice(&limb.to_le_bytes());
        }
        Ok(())
    })?;
    let magnitude = py.get_type::<PyInt>().call_method1("from_bytes", (bytes, "little"))?;
    if negative { magnitude.neg() } else { Ok(magnitude) }
}
