//! Python's values as a machine's, without recursion.

use crate::errors::{Result, usage};
use crate::to_python::data_class;
use ouro::{Error, Machine, Value, binding};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyInt, PyList, PyString, PyTuple};
use std::collections::HashMap;

/// Gives `work` these objects as values, and then releases them. `owner` is the Python machine.
pub fn with_values<'py, T>(
    owner: &Bound<'py, PyAny>,
    machine: &mut Machine,
    objects: &[Bound<'py, PyAny>],
    work: impl FnOnce(&mut Machine, &[Value]) -> std::result::Result<T, Error>,
) -> Result<T> {
    let mark = machine.mark();
    let mut writer = Writer { owner, machine, open: Vec::new(), seen: HashMap::new(), parts: 0 };
    let values: Result<Vec<_>> = objects.iter().map(|object| writer.write(object)).collect();
    let result = values.and_then(|values| Ok(work(machine, &values)?));
    machine.release_since(mark)?;
    result
}

/// An `int`, or whatever else has `__index__`, such as NumPy's integers.
pub fn integer(machine: &mut Machine, object: &Bound<PyAny>) -> Result<Value> {
    if let Ok(small) = object.extract::<i64>() {
        return Ok(machine.integer(small)?);
    }
    let whole = object.py().import("operator")?.call_method1("index", (object,))?;
    let magnitude = whole.abs()?;
    let bits: usize = magnitude.call_method0("bit_length")?.extract()?;
    let bytes = magnitude.call_method1("to_bytes", (bits.div_ceil(8), "little"))?;
    Ok(binding::integer(machine, whole.lt(0)?, bytes.extract().map_err(PyErr::from)?)?)
}

enum Shape {
    List,
    Tuple,
    Data(String),
}

/// A list, a tuple or constructed data whose items are still being written.
struct Open<'py> {
    object: Bound<'py, PyAny>,
    shape: Shape,
    items: Bound<'py, PyTuple>,
    values: Vec<Value>,
}

struct Writer<'a, 'py> {
    owner: &'a Bound<'py, PyAny>,
    machine: &'a mut Machine,
    open: Vec<Open<'py>>,
    /// By address, which holding the object keeps its own. One that is open has no value yet.
    seen: HashMap<usize, (Bound<'py, PyAny>, Option<Value>)>,
    parts: usize,
}

impl<'py> Writer<'_, 'py> {
    fn write(&mut self, object: &Bound<'py, PyAny>) -> Result<Value> {
        let mut finished = self.begin(object.clone())?;
        while let Some(mut top) = self.open.pop() {
            top.values.extend(finished);
            finished = if top.values.len() < top.items.len() {
                let item = top.items.get_item(top.values.len())?;
                self.open.push(top);
                self.begin(item)?
            } else {
                let value = match &top.shape {
                    Shape::List => self.machine.list(&top.values),
                    Shape::Tuple => self.machine.tuple(&top.values),
                    Shape::Data(name) => self.machine.data(name, &top.values),
                }?;
                self.note(top.object, Some(value))?
            };
        }
        Ok(finished.expect("the outermost value is the last to be finished"))
    }

    /// Converts an object that has no items to write, and opens any other.
    fn begin(&mut self, object: Bound<'py, PyAny>) -> Result<Option<Value>> {
        let py = object.py();
        self.parts += 1;
        if self.parts.is_multiple_of(1 << 12) {
            py.check_signals()?;
        }
        if let Ok(truth) = object.cast::<PyBool>() {
            return Ok(Some(truth.is_true().into()));
        } else if object.is_instance_of::<PyInt>() {
            return integer(self.machine, &object).map(Some);
        } else if object.is_none() {
            return Ok(Some(Value::UNIT));
        } else if let Some((_, value)) = self.seen.get(&object.as_ptr().addr()) {
            let circle = || PyValueError::new_err("a value for Ouro cannot contain itself");
            return Ok(Some(value.ok_or_else(circle)?));
        }
        let (shape, items) = if let Ok(text) = object.cast::<PyString>() {
            let value = self.machine.string(text.to_str()?)?;
            return self.note(object, Some(value));
        } else if let Ok(list) = object.cast::<PyList>() {
            (Shape::List, list.to_tuple())
        } else if let Ok(tuple) = object.cast::<PyTuple>() {
            (Shape::Tuple, tuple.clone())
        } else if object.is_instance(data_class(py)?)? {
            let fields = object.getattr(intern!(py, "fields"))?.cast_into().map_err(PyErr::from)?;
            (Shape::Data(object.getattr(intern!(py, "name"))?.extract()?), fields)
        } else {
            return self.function_or_index(&object).map(Some);
        };
        let mut values = Vec::new();
        values.try_reserve_exact(items.len()).map_err(Error::from)?;
        self.open.push(Open { object: object.clone(), shape, items, values });
        self.note(object, None)
    }

    fn function_or_index(&mut self, object: &Bound<'py, PyAny>) -> Result<Value> {
        let py = object.py();
        let name = self.owner.call_method1(intern!(py, "_name_of_function"), (object,))?;
        if let Some(name) = name.extract::<Option<String>>()? {
            let kept = self.machine.kept(&name)?;
            return kept.ok_or_else(|| usage("the machine no longer has this function"));
        }
        if object.hasattr(intern!(py, "__index__"))? && !object.hasattr(intern!(py, "__len__"))? {
            return integer(self.machine, object);
        }
        let message = format!(
            "Ouro has no value of type {}; give an int, bool, str, tuple, list, Data or Function",
            object.get_type().fully_qualified_name()?
        );
        Err(PyTypeError::new_err(message).into())
    }

    fn note(&mut self, object: Bound<'py, PyAny>, value: Option<Value>) -> Result<Option<Value>> {
        self.seen.try_reserve(1).map_err(Error::from)?;
        self.seen.insert(object.as_ptr().addr(), (object, value));
        Ok(value)
    }
}
