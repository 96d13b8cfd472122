//! The `ouro` binary, as users run it.

#![cfg(unix)]

mod bench;
mod commands;
mod conformance;
mod crashes;
mod data;
mod documents;
mod files;
mod input;
mod matrix;
mod native;
mod numbers;
mod profile;
mod refusals;
mod repl;
mod repl_grammar;
mod repl_terminal;
mod scratch;
mod stack;
#[cfg(target_os = "linux")]
mod starving;
mod stopping;
mod streaming;
mod terminal;
