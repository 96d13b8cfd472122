//! The values and environments of `.lam` and `.secd`, for any kind `C` of function code.

mod data;
mod equal;
mod primitive;
mod print;

pub(crate) use data::{Env, Value};
pub(crate) use primitive::Primitive;
