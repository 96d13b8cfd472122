//! From values to Rust's types.

use super::errors::{LONGEST_INTEGER, tuple_of};
use super::making::for_each_tuple;
use super::reader::{FromValue, Reader};
use ouro_runtime::{Error, Value, ValueKind};
use std::str::FromStr;

fn expect(reader: &Reader, value: Value, kind: ValueKind, wanted: &str) -> Result<(), Error> {
    if reader.machine().kind(value)? == kind { Ok(()) } else { Err(reader.mismatch(value, wanted)) }
}

impl FromValue for Value {
    fn from_value(reader: &mut Reader, value: Value) -> Result<Value, Error> {
        reader.keep(value)
    }
}

impl FromValue for bool {
    fn from_value(reader: &mut Reader, value: Value) -> Result<bool, Error> {
        expect(reader, value, ValueKind::Bool, "a boolean")?;
        reader.machine().to_bool(value)
    }
}

/// An integer, unless it is outside the range of `T`.
fn integer<T: TryFrom<i64> + FromStr>(reader: &Reader, value: Value) -> Result<Option<T>, Error> {
    expect(reader, value, ValueKind::Integer, "an integer")?;
    if let Ok(integer) = reader.machine().to_i64(value) {
        return Ok(integer.try_into().ok());
    }
    let digits = reader.machine().print(value, LONGEST_INTEGER)?;
    Ok(digits.text.parse().ok().filter(|_| !digits.cut))
}

macro_rules! integers {
    ($($integer:ty)*) => {$(
        impl FromValue for $integer {
            fn from_value(reader: &mut Reader, value: Value) -> Result<Self, Error> {
                integer(reader, value)?.ok_or_else(|| {
                    let (least, most) = (Self::MIN, Self::MAX);
                    reader.mismatch(value, format_args!("an integer from {least} to {most}"))
                })
            }
        }
    )*};
}

integers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

impl FromValue for String {
    fn from_value(reader: &mut Reader, value: Value) -> Result<String, Error> {
        expect(reader, value, ValueKind::String, "a string")?;
        let (mut copy, length) = (String::new(), reader.machine().to_str(value)?.len());
        reader.spend(length)?;
        copy.try_reserve_exact(length)?;
        copy.push_str(reader.machine().to_str(value)?);
        Ok(copy)
    }
}

impl<T: FromValue> FromValue for Vec<T> {
    fn from_value(reader: &mut Reader, value: Value) -> Result<Vec<T>, Error> {
        expect(reader, value, ValueKind::List, "a list")?;
        reader.items(value)
    }
}

impl<T: FromValue> FromValue for Option<T> {
    fn from_value(reader: &mut Reader, value: Value) -> Result<Option<T>, Error> {
        match reader.constructor(value) {
            Some(("None", 0)) => Ok(None),
            Some(("Some", 1)) => reader.field(value, 0).map(Some),
            _ => Err(reader.mismatch(value, "`None` or `Some`")),
        }
    }
}

impl<T: FromValue> FromValue for Box<T> {
    fn from_value(reader: &mut Reader, value: Value) -> Result<Box<T>, Error> {
        reader.spend(size_of::<T>())?;
        T::from_value(reader, value).map(Box::new)
    }
}

fn expect_tuple(reader: &Reader, value: Value, length: usize) -> Result<(), Error> {
    let is_tuple = matches!(reader.machine().kind(value)?, ValueKind::Pair | ValueKind::Tuple);
    if is_tuple && reader.machine().field_count(value)? == length {
        Ok(())
    } else {
        Err(reader.mismatch(value, tuple_of(length)))
    }
}

macro_rules! tuple {
    ($length:literal: $($field:ident $index:tt)*) => {
        impl<$($field: FromValue),*> FromValue for ($($field,)*) {
            fn from_value(reader: &mut Reader, value: Value) -> Result<Self, Error> {
                expect_tuple(reader, value, $length)?;
                Ok(($(reader.field::<$field>(value, $index)?,)*))
            }
        }
    };
}

for_each_tuple!(tuple);
