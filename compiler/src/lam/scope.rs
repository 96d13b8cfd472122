//! What each name means at the point the parser has reached.

use bumpalo::Bump;
use hashbrown::HashMap;

use super::ast::{Name, Operator, VarId, Variable};
use super::outline::{Heading, Outline};
use super::prelude::Prelude;
use crate::Span;
use crate::names::{Interner, did_you_mean};
use ouro_fallible::{TryGrow, TryPush};

/// An interned name.
#[derive(Clone, Copy)]
pub(super) struct Symbol(u32);

/// How many variables were in scope at some point.
#[derive(Clone, Copy)]
pub(super) struct Mark(u32);

pub(super) struct Scope<'a, 't> {
    interner: Interner<'a>,
    /// The innermost meaning of each symbol.
    meanings: Vec<Option<Name>>,
    /// For each variable in scope, its symbol and the meaning that it hides.
    hidden: Vec<(Symbol, Option<Name>)>,
    /// The index and the arity of each of the file's constructors. No variable hides one from a
    /// pattern.
    constructors: HashMap<&'t str, (u32, u32)>,
    /// Likewise its types.
    types: HashMap<&'t str, (u32, u32)>,
    pub prelude: Prelude,
    pub variables: Vec<Variable<'a>>,
}

impl<'a, 't> Scope<'a, 't> {
    /// Of two declarations of one name, the earlier counts.
    pub fn new(arena: &'a Bump, outline: &Outline<'t>) -> Self {
        let mut scope = Scope {
            interner: Interner::new(arena),
            meanings: Vec::new(),
            hidden: Vec::new(),
            constructors: by_name(&outline.constructors),
            types: by_name(&outline.types),
            prelude: Prelude::behind(outline),
            variables: Vec::new(),
        };
        scope.define_operators();
        for (index, def) in outline.defs.iter().enumerate().rev() {
            scope.define(def.name, Name::Def(index as u32));
        }
        for (index, constructor) in outline.constructors.iter().enumerate().rev() {
            let is_second = matches!(scope.meaning(constructor.name), Some(Name::Def(def))
                if outline.defs[def as usize].span.start < constructor.span.start);
            if !is_second {
                scope.define(constructor.name, Name::Constructor(index as u32));
            }
        }
        scope
    }

    /// Forgets the program's names, which the prelude does not see.
    pub fn enter_prelude(&mut self) {
        self.meanings.fill(None);
        self.constructors.clear();
        self.types.clear();
        self.define_operators();
    }

    fn define_operators(&mut self) {
        for operator in Operator::ALL {
            self.define(operator.name(), Name::Operator(operator));
        }
    }

    fn define(&mut self, name: &str, meaning: Name) {
        let symbol = self.symbol(name);
        self.meanings[symbol.0 as usize] = Some(meaning);
    }

    #[inline]
    pub fn symbol(&mut self, name: &str) -> Symbol {
        let number = self.interner.intern(name);
        if number as usize == self.meanings.len() {
            self.meanings.try_push(None);
        }
        Symbol(number)
    }

    pub fn spelling(&self, symbol: Symbol) -> &'a str {
        self.interner.names[symbol.0 as usize]
    }

    /// The number that the next variable gets.
    pub fn next_variable(&self) -> VarId {
        VarId(self.variables.len() as u32)
    }

    /// A variable that no name refers to.
    pub fn unnamed(&mut self, span: Span) -> VarId {
        self.add(Variable { name: "_", span, is_rec: false })
    }

    /// Brings a new variable into scope, until it is [unbound](Self::unbind).
    pub fn bind(&mut self, symbol: Symbol, span: Span, is_rec: bool) -> VarId {
        let id = self.add(Variable { name: self.spelling(symbol), span, is_rec });
        self.reveal(symbol, id);
        id
    }

    /// Brings a variable back into scope.
    pub fn rebind(&mut self, id: VarId) {
        let symbol = self.symbol(self.variables[id.index()].name);
        self.reveal(symbol, id);
    }

    fn reveal(&mut self, symbol: Symbol, id: VarId) {
        self.hidden.try_push((symbol, self.meanings[symbol.0 as usize].replace(Name::Local(id))));
    }

    fn add(&mut self, variable: Variable<'a>) -> VarId {
        self.variables.try_push(variable);
        VarId(self.variables.len() as u32 - 1)
    }

    pub fn mark(&self) -> Mark {
        Mark(self.hidden.len() as u32)
    }

    /// Ends the scope of the variables bound since `mark`.
    pub fn unbind(&mut self, mark: Mark) {
        for (symbol, meaning) in self.hidden.drain(mark.0 as usize..).rev() {
            self.meanings[symbol.0 as usize] = meaning;
        }
    }

    /// What `name` means so far, without looking in the prelude.
    pub fn meaning(&mut self, name: &str) -> Option<Name> {
        let symbol = self.symbol(name);
        self.meanings[symbol.0 as usize]
    }

    /// The variable that `symbol` names, if that is `first` or a later one.
    pub fn bound_since(&self, symbol: Symbol, first: VarId) -> Option<VarId> {
        let Some(Name::Local(id)) = self.meanings[symbol.0 as usize] else { return None };
        (id >= first).then_some(id)
    }

    #[inline]
    pub fn resolve(&mut self, name: &str) -> Option<Name> {
        let symbol = self.symbol(name);
        let meaning = &mut self.meanings[symbol.0 as usize];
        if meaning.is_none() {
            *meaning = self.prelude.use_name(name);
        }
        *meaning
    }

    /// The index and the arity of the constructor that a pattern means by `name`.
    pub fn constructor(&mut self, name: &str) -> Option<(u32, u32)> {
        if let Some(&own) = self.constructors.get(name) {
            return Some(own);
        }
        let is_hidden = matches!(self.meaning(name), Some(Name::Def(_)));
        if is_hidden { None } else { self.prelude.use_constructor(name) }
    }

    pub fn is_constructor(&mut self, name: &str) -> bool {
        self.constructors.contains_key(name) || self.prelude.has_constructor(name)
    }

    /// The index and the arity of one of the file's own types.
    pub fn own_type(&self, name: &str) -> Option<(u32, u32)> {
        self.types.get(name).copied()
    }

    /// A hint naming the visible name that `name` may be a typo for.
    pub fn guess(&mut self, name: &str) -> Option<String> {
        let names = self.interner.names.iter().zip(&self.meanings);
        let visible = names.filter(|(_, meaning)| meaning.is_some()).map(|(&name, _)| name);
        let prelude = self.prelude.outline();
        let behind = prelude.defs.iter().chain(&prelude.constructors).map(|it| it.name);
        did_you_mean(name, visible.rev().chain(["true", "false", "input"]).chain(behind))
    }
}

fn by_name<'t>(headings: &[Heading<'t>]) -> HashMap<&'t str, (u32, u32)> {
    let mut table = HashMap::new();
    for (index, heading) in (0..).zip(headings) {
        table.try_grow(1).entry(heading.name).or_insert((index, heading.arity));
    }
    table
}
