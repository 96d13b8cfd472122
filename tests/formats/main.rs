//! The bytecode and snapshot formats: their rules, their manuals, stored files, and hostile ones.

mod fixtures;
mod hostile;
mod linked;
mod manuals;
mod random;
mod snapshot_rules;
