//! Values of which only a part is known.

use super::linear::Linear;
use super::work::{Doubt, Work};
use ouro_bytecode::Program;
use std::collections::{BTreeMap, BTreeSet};

/// The outer layer of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Tag {
    /// Stands for every other tag, with any fields.
    Anything,
    Integer,
    Bool(bool),
    Unset,
    Unit,
    String,
    Nil,
    Cons,
    Pair,
    Data {
        constructor: u32,
        fields: u32,
    },
    /// A closure that has been given so many arguments. With none its fields are the captures, and
    /// otherwise the closure before the last argument, and that argument.
    Closure {
        function: u32,
        given: u32,
    },
}

impl Tag {
    pub fn data(program: &Program, constructor: u32) -> Tag {
        Tag::Data { constructor, fields: program.constructors[constructor as usize].arity }
    }

    pub fn fields(self, program: &Program) -> u32 {
        match self {
            Tag::Closure { function, given: 0 } => program.functions[function as usize].captures,
            Tag::Cons | Tag::Pair | Tag::Closure { .. } => 2,
            Tag::Data { fields, .. } => fields,
            Tag::Anything
            | Tag::Integer
            | Tag::Bool(_)
            | Tag::Unset
            | Tag::Unit
            | Tag::String
            | Tag::Nil => 0,
        }
    }
}

/// The values that have one of some tags, and fields as [`Fields`] allows.
pub(super) type Sort = BTreeSet<Tag>;

/// The index of a term among those of its path.
pub(super) type TermId = usize;

#[derive(Clone, Debug)]
pub(super) enum Term {
    Integer(Linear),
    Node(Tag, Vec<TermId>),
    OneOf(Sort),
}

impl Term {
    pub fn sort(&self) -> Sort {
        match self {
            Term::Integer(_) => Sort::from([Tag::Integer]),
            Term::Node(tag, _) => Sort::from([*tag]),
            Term::OneOf(sort) => sort.clone(),
        }
    }
}

/// The sort of each field of each tag, in all the values that are known only by their sort. It
/// describes data of any depth, such as lists of integers.
#[derive(Clone, Debug, Default)]
pub(super) struct Fields {
    sorts: BTreeMap<(Tag, u32), Sort>,
    /// Rises whenever a sort grows.
    pub version: u64,
}

impl Fields {
    pub fn get(&self, tag: Tag, index: u32) -> Sort {
        self.sorts.get(&(tag, index)).cloned().unwrap_or_else(|| Sort::from([Tag::Anything]))
    }

    pub fn allow(&mut self, tag: Tag, index: u32, sort: Sort) {
        let known = self.sorts.entry((tag, index)).or_default();
        let before = known.len();
        known.extend(sort);
        self.version += (known.len() - before) as u64;
    }

    /// Allows lists of any length with such items.
    pub fn allow_lists(&mut self, item: Tag) {
        self.allow(Tag::Cons, 0, Sort::from([item]));
        self.allow(Tag::Cons, 1, Sort::from([Tag::Nil, Tag::Cons]));
    }

    /// Allows all that lies in these terms, so that their sorts describe them.
    pub fn fold(
        &mut self,
        terms: &[Term],
        mut pending: Vec<TermId>,
        work: &Work,
    ) -> Result<(), Doubt> {
        let mut seen = BTreeSet::new();
        while let Some(id) = pending.pop() {
            if let Term::Node(tag, fields) = &terms[id]
                && seen.insert(id)
            {
                work.charge(1 + fields.len())?;
                for (index, &field) in (0..).zip(fields) {
                    self.allow(*tag, index, terms[field].sort());
                }
                pending.extend(fields);
            }
        }
        Ok(())
    }
}
