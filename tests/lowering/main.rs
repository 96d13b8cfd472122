//! The bytecode that `.lam` is lowered to: that it is tight, and means what the reference says.

mod agreement;
mod code;
mod large;

use ouro::Language;
use ouro_bytecode::Program;
use ouro_runtime::front;

fn lowered(text: &str) -> Program {
    front::verified(&ouro::compile(Language::Lam, text).unwrap()).program().clone()
}
