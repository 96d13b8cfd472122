//! What each name means at the point the parser has reached.

use bumpalo::Bump;

use super::ast::{Name, Operator, VarId, Variable};
use crate::Span;
use crate::names::{Interner, did_you_mean};
use ouro_fallible::TryPush;

pub(super) struct Scope<'a> {
    interner: Interner<'a>,
    /// The innermost meaning of each interned name.
    meanings: Vec<Option<Name>>,
    /// For each variable in scope, its interned name and the meaning that it hides.
    hidden: Vec<(u32, Option<Name>)>,
    pub variables: Vec<Variable<'a>>,
}

impl<'a> Scope<'a> {
    pub fn new(arena: &'a Bump) -> Self {
        let interner = Interner::new(arena);
        let mut scope = Scope { interner, meanings: vec![], hidden: vec![], variables: vec![] };
        for operator in Operator::ALL {
            let symbol = scope.symbol(operator.name());
            scope.meanings[symbol] = Some(Name::Operator(operator));
        }
        scope
    }

    #[inline]
    fn symbol(&mut self, name: &str) -> usize {
        let symbol = self.interner.intern(name) as usize;
        if symbol == self.meanings.len() {
            self.meanings.try_push(None);
        }
        symbol
    }

    /// Makes a `def` visible everywhere, unless an earlier one has its name.
    pub fn declare(&mut self, name: &str, index: u32) {
        let symbol = self.symbol(name);
        if !matches!(self.meanings[symbol], Some(Name::Def(_))) {
            self.meanings[symbol] = Some(Name::Def(index));
        }
    }

    /// A variable that no name refers to.
    pub fn unnamed(&mut self, span: Span) -> VarId {
        self.add(Variable { name: "_", span, is_rec: false })
    }

    /// Brings a new variable into scope, until it is [unbound](Self::unbind).
    pub fn bind(&mut self, name: &str, span: Span, is_rec: bool) -> VarId {
        let symbol = self.symbol(name);
        let id = self.add(Variable { name: self.interner.names[symbol], span, is_rec });
        self.hidden.try_push((symbol as u32, self.meanings[symbol].replace(Name::Local(id))));
        id
    }

    fn add(&mut self, variable: Variable<'a>) -> VarId {
        self.variables.try_push(variable);
        VarId(self.variables.len() as u32 - 1)
    }

    /// Ends the scope of the innermost `count` variables.
    pub fn unbind(&mut self, count: usize) {
        for (symbol, meaning) in self.hidden.drain(self.hidden.len() - count..).rev() {
            self.meanings[symbol as usize] = meaning;
        }
    }

    #[inline]
    pub fn resolve(&mut self, name: &str) -> Option<Name> {
        let symbol = self.symbol(name);
        self.meanings[symbol]
    }

    /// Advice about a name that means nothing here.
    pub fn hint(&self, name: &str) -> String {
        let names = self.interner.names.iter().zip(&self.meanings);
        let visible = names.filter(|(_, meaning)| meaning.is_some()).map(|(&name, _)| name);
        let known = match name {
            "fun" | "fn" | "lambda" | "function" => Some("a function is written `\\x. body`"),
            "print" => Some("`output v` emits a value"),
            "nil" => Some("the empty list is written `[]`"),
            "and" | "or" => Some("the boolean operators are `&&` and `||`"),
            "mod" | "div" => Some("division is `/`, and the remainder `%`"),
            "end" | "fi" => Some("an `if` or a `let` needs no closing word"),
            _ => None,
        };
        let guess = || did_you_mean(name, visible.rev().chain(["true", "false", "input"]));
        known.map(str::to_owned).or_else(guess).unwrap_or_else(|| {
            "a name is bound by `\\`, `rec`, `let`, `def` or `extern`".to_owned()
        })
    }
}
