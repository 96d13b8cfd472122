//! Which tokens continue an expression, and how tightly each binds.

use crate::lexer::Token;
use crate::{Arithmetic, Comparison};

/// The infix operators that do not associate to the left.
#[derive(Clone, Copy)]
pub(super) enum Infix {
    Sequence,
    Choice,
    Or,
    And,
    Compare(Comparison),
    Cons,
    Append,
}

/// What a token does to the operand before it.
#[derive(Clone, Copy)]
pub(super) enum Next {
    Ends,
    Infix(Infix),
    Arithmetic(Arithmetic),
    Argument,
}

impl Next {
    pub fn of(token: Token) -> Next {
        use Token::*;
        match token {
            Name | Integer | String | True | False | Input | OpenParen | OpenBracket | Lambda
            | Fun | Rec => Next::Argument,
            Semicolon => Next::Infix(Infix::Sequence),
            Bar => Next::Infix(Infix::Choice),
            Or => Next::Infix(Infix::Or),
            And => Next::Infix(Infix::And),
            Cons => Next::Infix(Infix::Cons),
            DoublePlus => Next::Infix(Infix::Append),
            _ => match (token.arithmetic(), token.comparison()) {
                (Some(operator), _) => Next::Arithmetic(operator),
                (_, Some(comparison)) => Next::Infix(Infix::Compare(comparison)),
                _ => Next::Ends,
            },
        }
    }

    pub fn precedence(self) -> u8 {
        match self {
            Next::Ends => 0,
            Next::Infix(Infix::Sequence) => 1,
            Next::Infix(Infix::Choice) => 2,
            Next::Infix(Infix::Or) => 3,
            Next::Infix(Infix::And) => 4,
            Next::Infix(Infix::Compare(_)) => 5,
            Next::Infix(Infix::Cons | Infix::Append) => 6,
            Next::Arithmetic(operator) if operator.is_additive() => 7,
            Next::Arithmetic(_) => 8,
            Next::Argument => 9,
        }
    }
}
