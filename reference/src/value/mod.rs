//! The values and environments of `.lam` and `.secd`, for any kind `C` of function code.

mod data;
mod equal;
mod primitive;
mod print;
mod text;

pub(crate) use data::{Env, Shape, Value};
pub(crate) use primitive::Primitive;
pub(crate) use print::escaped;
