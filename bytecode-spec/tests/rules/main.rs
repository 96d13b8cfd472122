//! One refused file or program for each rule of the decoder and the verifier.

mod decoder;
mod verifier;
