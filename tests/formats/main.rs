//! The bytecode and snapshot formats: their rules, their manuals, stored files, and hostile ones.

mod exercise;
mod fixtures;
mod generate;
mod hostile;
mod manuals;
#[path = "../../bytecode-spec/tests/rules/programs.rs"]
mod programs;
mod random;
mod snapshot_rules;
