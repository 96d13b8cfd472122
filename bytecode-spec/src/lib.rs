//! Ouro's instruction table, file format, verifier and disassembler.
