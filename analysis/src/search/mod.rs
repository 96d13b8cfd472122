//! Following every path of one program, for `explore` and `equiv` alike.
//!
//! A walk takes a subject, the program, and a script, which is all that the world gives it. It draws
//! the graph of what the program can then be observed to do.

pub(crate) mod code;
pub(crate) mod graph;
pub(crate) mod observation;
mod observe;
pub(crate) mod obstacle;
mod path;
mod route;
pub(crate) mod schedule;
pub(crate) mod script;
pub(crate) mod settings;
pub(crate) mod specimen;
pub(crate) mod subject;
pub(crate) mod walk;
pub(crate) mod work;
