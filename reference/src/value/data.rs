//! Values and environments, and freeing them without recursion.

use std::mem;
use std::rc::Rc;
use std::sync::Arc;

use ouro_compiler::descend;
use ouro_fallible::try_collect;

use super::text::Text;
use crate::datum::Datum;
use crate::integer::Integer;
use crate::limits::{Charge, Limits};

#[derive(Clone)]
pub(crate) enum Value<C> {
    Int(Integer),
    Bool(bool),
    Nil,
    Cons(Rc<Cell<C>>),
    Pair(Rc<Cell<C>>),
    Closure(C, Env<C>),
    String(Text),
    /// A constructor with its fields, or a tuple that is no pair.
    Data(Rc<Data<C>>),
}

/// All that tells one constructor, or one length of tuple, from another at run time.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Shape {
    /// A tuple has none.
    pub name: Option<Arc<str>>,
    pub fields: usize,
}

pub(crate) struct Data<C> {
    pub shape: Shape,
    pub fields: Vec<Value<C>>,
    holds_function: bool,
    _charge: Charge,
}

/// The two parts of a pair, or the head and the tail of a list.
pub(crate) struct Cell<C> {
    pub first: Value<C>,
    pub second: Value<C>,
    /// Whether a function is among the parts, which makes the cell unequal even to itself.
    holds_function: bool,
    _charge: Charge,
}

impl<C> Value<C> {
    pub fn pair(limits: &Limits<'_>, first: Self, second: Self) -> Self {
        Value::Pair(Cell::new(limits, first, second))
    }

    pub fn cons(limits: &Limits<'_>, head: Self, tail: Self) -> Self {
        Value::Cons(Cell::new(limits, head, tail))
    }

    pub fn data(limits: &Limits<'_>, shape: Shape, fields: Vec<Self>) -> Self {
        let holds_function = fields.iter().any(Self::holds_function);
        let bytes = size_of::<Data<C>>() + size_of_val(&fields[..]) + 2 * Limits::PER_ALLOCATION;
        Value::Data(Rc::new(Data { shape, fields, holds_function, _charge: limits.charge(bytes) }))
    }

    /// The truth of a test, if it is a boolean.
    pub fn truth(&self) -> Option<bool> {
        if let Value::Bool(truth) = *self { Some(truth) } else { None }
    }

    pub fn from_datum(limits: &Limits<'_>, datum: Datum) -> Self {
        let convert = |part| descend(|| Self::from_datum(limits, part));
        match datum {
            Datum::Int(number) => Value::Int(limits.integer(number)),
            Datum::Bool(truth) => Value::Bool(truth),
            Datum::Pair(parts) => Value::pair(limits, convert(parts.0), convert(parts.1)),
            Datum::List(items) => items
                .into_iter()
                .rfold(Value::Nil, |tail, head| Value::cons(limits, convert(head), tail)),
        }
    }

    pub fn holds_function(&self) -> bool {
        match self {
            Value::Int(_) | Value::Bool(_) | Value::Nil | Value::String(_) => false,
            Value::Data(data) => data.holds_function,
            Value::Cons(cell) | Value::Pair(cell) => cell.holds_function,
            Value::Closure(..) => true,
        }
    }
}

impl<C> Cell<C> {
    fn new(limits: &Limits<'_>, first: Value<C>, second: Value<C>) -> Rc<Self> {
        let holds_function = first.holds_function() || second.holds_function();
        let _charge = limits.charge(size_of::<Self>() + Limits::PER_ALLOCATION);
        Rc::new(Cell { first, second, holds_function, _charge })
    }
}

/// A list of values, newest first, indexed in logarithmic time by Myers's skew-binary jumps.
#[derive(Clone)]
pub(crate) struct Env<C>(Option<Rc<Binding<C>>>);

struct Binding<C> {
    value: Value<C>,
    /// The length of the environment that starts here.
    length: usize,
    /// An older environment, which `rest` keeps alive too.
    jump: Env<C>,
    rest: Env<C>,
    _charge: Charge,
}

impl<C: Clone> Env<C> {
    pub const EMPTY: Self = Env(None);

    /// The paper's `v :: ρ`.
    pub fn with(&self, limits: &Limits<'_>, value: Value<C>) -> Self {
        let (once, twice) = (self.jump(), self.jump().jump());
        let even = self.length() - once.length() == once.length() - twice.length();
        Env(Some(Rc::new(Binding {
            value,
            length: self.length() + 1,
            jump: if even { twice.clone() } else { self.clone() },
            rest: self.clone(),
            _charge: limits.charge(size_of::<Binding<C>>() + Limits::PER_ALLOCATION),
        })))
    }

    /// The environment without its newest value.
    pub fn rest(&self) -> Self {
        self.0.as_ref().map_or(Self::EMPTY, |binding| binding.rest.clone())
    }

    /// The values, oldest first.
    pub fn values(&self) -> Vec<Value<C>> {
        try_collect((0..self.length()).rev().map(|index| self.index(index)))
    }

    /// The value `index` places from the newest, which scope checking has shown to exist.
    pub fn index(&self, index: usize) -> Value<C> {
        let length = self.length() - index;
        let mut env = self;
        loop {
            let binding = env.0.as_ref().expect("variables are in scope");
            if binding.length == length {
                return binding.value.clone();
            }
            env = if binding.jump.length() >= length { &binding.jump } else { &binding.rest };
        }
    }

    pub fn length(&self) -> usize {
        self.0.as_ref().map_or(0, |binding| binding.length)
    }

    fn jump(&self) -> &Self {
        self.0.as_ref().map_or(self, |binding| &binding.jump)
    }
}

/// Objects whose last reference is gone, freed in a loop however deeply they nest.
struct Garbage<C> {
    cells: Vec<Cell<C>>,
    data: Vec<Data<C>>,
    bindings: Vec<Binding<C>>,
}

impl<C> Garbage<C> {
    fn new() -> Self {
        Garbage { cells: Vec::new(), data: Vec::new(), bindings: Vec::new() }
    }

    fn take_value(&mut self, value: &mut Value<C>) {
        match mem::replace(value, Value::Nil) {
            Value::Cons(cell) | Value::Pair(cell) => {
                set_aside(&mut self.cells, Rc::into_inner(cell))
            }
            Value::Closure(_, mut env) => self.take_env(&mut env),
            Value::Data(data) => set_aside(&mut self.data, Rc::into_inner(data)),
            Value::Int(_) | Value::Bool(_) | Value::Nil | Value::String(_) => {}
        }
    }

    fn take_env(&mut self, env: &mut Env<C>) {
        set_aside(&mut self.bindings, env.0.take().and_then(Rc::into_inner));
    }

    fn empty_cell(&mut self, cell: &mut Cell<C>) {
        self.take_value(&mut cell.second);
        self.take_value(&mut cell.first);
    }

    fn empty_data(&mut self, data: &mut Data<C>) {
        data.fields.iter_mut().for_each(|field| self.take_value(field));
    }

    fn empty_binding(&mut self, binding: &mut Binding<C>) {
        self.take_env(&mut binding.jump);
        self.take_env(&mut binding.rest);
        self.take_value(&mut binding.value);
    }

    fn free(mut self) {
        loop {
            if let Some(mut cell) = self.cells.pop() {
                self.empty_cell(&mut cell);
            } else if let Some(mut data) = self.data.pop() {
                self.empty_data(&mut data);
            } else if let Some(mut binding) = self.bindings.pop() {
                self.empty_binding(&mut binding);
            } else {
                return;
            }
        }
    }
}

/// Without memory to note it in, an object is leaked: a destructor can neither recurse nor give up.
fn set_aside<T>(garbage: &mut Vec<T>, object: Option<T>) {
    match object {
        Some(object) if garbage.try_reserve(1).is_ok() => garbage.push(object),
        object => mem::forget(object),
    }
}

impl<C> Drop for Cell<C> {
    fn drop(&mut self) {
        let mut garbage = Garbage::new();
        garbage.empty_cell(self);
        garbage.free();
    }
}

impl<C> Drop for Data<C> {
    fn drop(&mut self) {
        let mut garbage = Garbage::new();
        garbage.empty_data(self);
        garbage.free();
    }
}

impl<C> Drop for Binding<C> {
    fn drop(&mut self) {
        let mut garbage = Garbage::new();
        garbage.empty_binding(self);
        garbage.free();
    }
}
