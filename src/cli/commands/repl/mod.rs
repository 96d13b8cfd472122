//! `repl`: definitions and expressions of `.lam`, one entry at a time.
//!
//! [`lines`] from the [`editor`] or a pipe are gathered into [`entries`]. The [`session`] keeps the
//! [`definitions`] as pieces of [`text`], and joins them with each expression in a [`draft`] of a
//! whole program, which becomes a [`run`].

mod alarm;
mod command;
mod completion;
mod definitions;
mod directives;
mod draft;
mod editor;
mod entries;
mod lines;
mod run;
mod session;
mod text;

pub use command::Repl;
