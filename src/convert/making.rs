//! From Rust's types to values.

use super::errors::within;
use ouro_runtime::{Error, Machine, Value, front};

/// A type that a host can pass to a program.
///
/// Integers, `bool`, strings, `()`, tuples of up to twelve, slices, arrays, `Vec` and `Option` have
/// it, and so do references and boxes. A [`Value`] passes as itself, and stays the host's.
///
/// ```
/// use ouro::{Convert, Error, Language, Machine, ToValue, Value};
///
/// struct Point(i32, i32);
///
/// impl ToValue for Point {
///     fn to_value(&self, machine: &mut Machine) -> Result<Value, Error> {
///         machine.make_data("Point", &[&self.0, &self.1])
///     }
/// }
///
/// let mut machine = Machine::new(&ouro::compile(Language::Lam, "0")?)?;
/// let points = machine.make(&[Point(1, 2)])?;
/// assert_eq!(machine.print(points, 100)?.text, "[Point 1 2]");
/// # Ok::<(), Error>(())
/// ```
pub trait ToValue {
    /// Makes a new value, which the caller is to release. It leaves no other handle behind, whether
    /// or not it succeeds.
    ///
    /// # Errors
    ///
    /// Those of the methods of [`Machine`] that make values.
    fn to_value(&self, machine: &mut Machine) -> Result<Value, Error>;
}

/// Lends `work` a handle, and releases it whatever comes of that.
pub(super) fn releasing<T>(
    machine: &mut Machine,
    value: Value,
    work: impl FnOnce(&mut Machine) -> Result<T, Error>,
) -> Result<T, Error> {
    let outcome = work(machine);
    // Only a handle that is already gone can fail to be released.
    _ = machine.release(value);
    outcome
}

/// Lends `work` the values of `parts`. An error calls each a `part`, such as "field".
pub(super) fn with_values<T>(
    machine: &mut Machine,
    (parts, part): (&[&dyn ToValue], &str),
    work: impl FnOnce(&mut Machine, &[Value]) -> Result<T, Error>,
) -> Result<T, Error> {
    let mut values = Vec::new();
    values.try_reserve_exact(parts.len())?;
    let made = parts.iter().enumerate().try_for_each(|(index, item)| {
        values.push(item.to_value(machine).map_err(|error| within(part, index, error))?);
        Ok(())
    });
    let outcome = made.and_then(|()| work(machine, &values));
    values.into_iter().for_each(|value| _ = machine.release(value));
    outcome
}

pub(super) fn make_data(
    machine: &mut Machine,
    constructor: &str,
    fields: &[&dyn ToValue],
) -> Result<Value, Error> {
    with_values(machine, (fields, "field"), |machine, fields| machine.data(constructor, fields))
}

impl ToValue for Value {
    fn to_value(&self, machine: &mut Machine) -> Result<Value, Error> {
        front::hold_again(machine, *self)
    }
}

impl ToValue for bool {
    fn to_value(&self, _: &mut Machine) -> Result<Value, Error> {
        Ok((*self).into())
    }
}

macro_rules! integers {
    ($($integer:ty)*) => {$(
        impl ToValue for $integer {
            #[allow(clippy::unnecessary_fallible_conversions, reason = "the wider types can fail")]
            fn to_value(&self, machine: &mut Machine) -> Result<Value, Error> {
                match i64::try_from(*self).ok() {
                    Some(integer) => machine.integer(integer),
                    None => machine.parse_integer(&self.to_string()),
                }
            }
        }
    )*};
}

integers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

impl ToValue for str {
    fn to_value(&self, machine: &mut Machine) -> Result<Value, Error> {
        machine.string(self)
    }
}

impl<T: ToValue> ToValue for [T] {
    /// It builds from the end, and so holds three handles at most.
    fn to_value(&self, machine: &mut Machine) -> Result<Value, Error> {
        self.iter().enumerate().try_rfold(Value::NIL, |tail, (index, item)| {
            releasing(machine, tail, |machine| {
                let head = item.to_value(machine).map_err(|error| within("item", index, error))?;
                releasing(machine, head, |machine| machine.cons(head, tail))
            })
        })
    }
}

impl<T: ToValue> ToValue for Option<T> {
    fn to_value(&self, machine: &mut Machine) -> Result<Value, Error> {
        match self {
            Some(item) => make_data(machine, "Some", &[item]),
            None => machine.data("None", &[]),
        }
    }
}

macro_rules! as_borrowed {
    ($([$($generics:tt)*] $owner:ty => $borrowed:ty;)*) => {$(
        impl<$($generics)*> ToValue for $owner {
            fn to_value(&self, machine: &mut Machine) -> Result<Value, Error> {
                <$borrowed>::to_value(self, machine)
            }
        }
    )*};
}

as_borrowed! {
    [] String => str;
    [T: ToValue] Vec<T> => [T];
    [T: ToValue, const N: usize] [T; N] => [T];
    [T: ToValue + ?Sized] &T => T;
    [T: ToValue + ?Sized] Box<T> => T;
}

/// Calls a macro with the type parameters and indices of each tuple that the language has.
macro_rules! for_each_tuple {
    ($implement:ident) => {
        $implement!(0:);
        $implement!(2: A 0 B 1);
        $implement!(3: A 0 B 1 C 2);
        $implement!(4: A 0 B 1 C 2 D 3);
        $implement!(5: A 0 B 1 C 2 D 3 E 4);
        $implement!(6: A 0 B 1 C 2 D 3 E 4 F 5);
        $implement!(7: A 0 B 1 C 2 D 3 E 4 F 5 G 6);
        $implement!(8: A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7);
        $implement!(9: A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8);
        $implement!(10: A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8 J 9);
        $implement!(11: A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8 J 9 K 10);
        $implement!(12: A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8 J 9 K 10 L 11);
    };
}
pub(super) use for_each_tuple;

macro_rules! tuple {
    ($length:literal: $($field:ident $index:tt)*) => {
        impl<$($field: ToValue),*> ToValue for ($($field,)*) {
            fn to_value(&self, machine: &mut Machine) -> Result<Value, Error> {
                with_values(machine, (&[$(&self.$index),*], "field"), Machine::tuple)
            }
        }
    };
}

for_each_tuple!(tuple);
