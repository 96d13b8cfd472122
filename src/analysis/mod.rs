//! Measuring and judging programs that may never stop.

#![allow(dead_code)]

mod cycle;
mod state;
