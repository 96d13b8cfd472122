//! What a function's body is made of.

use ouro_bytecode::{Arg, Instruction, List, Note};

/// A jump target whose position is not known until assembling.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Label(pub(super) u32);

/// What the builder knows about the jumps to a label.
#[derive(Clone, Copy, Default)]
pub(super) struct LabelState {
    pub uses: u32,
    /// The model's size on arriving.
    pub size: u32,
    /// The next of its edge blocks. Each makes the trace entries of one branch to this label,
    /// and then jumps here.
    pub edge: Option<Label>,
    /// For an edge block, the trace entries that it makes.
    pub entries: List,
}

#[derive(Clone, Copy)]
pub(super) enum Item {
    /// Its target, if it has one, is a [`Label`].
    Instruction(Instruction, Note),
    Label(Label),
    /// The start of a loop, and the registers that it keeps.
    Loop(Label, u32, Note),
}

impl Item {
    /// A move to put in front of it, which stands for nothing in the model.
    pub fn move_before(self, dst: u32, value: Arg) -> Item {
        let note = match self {
            Item::Instruction(_, note) | Item::Loop(.., note) => note,
            Item::Label(_) => Note::default(),
        };
        Item::Instruction(
            Instruction::Move { dst, value },
            Note { entries: List::default(), ..note },
        )
    }
}
