//! Ouro's threaded interpreter, heap and snapshots.
