//! The prelude, of which a program gets only the parts that it leads to.

use super::ast::Name;
use super::outline::{Heading, Outline};
use ouro_fallible::TryPush;

const TEXT: &str = include_str!("prelude.lam");

/// The prelude's declarations are numbered after the program's own.
pub(super) struct Prelude {
    /// Made when a name is first looked for.
    outline: Option<Outline<'static>>,
    first_def: u32,
    first_type: u32,
    first_constructor: u32,
    /// The `def`s that have been named, in the order of their numbers.
    used_defs: Vec<Heading<'static>>,
    uses_types: bool,
}

impl Prelude {
    pub fn behind(program: &Outline<'_>) -> Self {
        Prelude {
            outline: None,
            first_def: program.defs.len() as u32,
            first_type: program.types.len() as u32,
            first_constructor: program.constructors.len() as u32,
            used_defs: Vec::new(),
            uses_types: false,
        }
    }

    pub fn outline(&mut self) -> &Outline<'static> {
        self.outline.get_or_insert_with(|| Outline::of(TEXT))
    }

    /// The `def` or constructor called `name`, which the program has from now on.
    #[cold]
    pub fn use_name(&mut self, name: &str) -> Option<Name> {
        if let Some((index, _)) = self.use_constructor(name) {
            return Some(Name::Constructor(index));
        }
        let (index, _) = find(&self.used_defs, name).or_else(|| {
            let (_, heading) = find(&self.outline().defs, name)?;
            self.used_defs.try_push(heading);
            Some((self.used_defs.len() as u32 - 1, heading))
        })?;
        Some(Name::Def(self.first_def + index))
    }

    /// The index and the arity of a constructor, which the program has from now on.
    pub fn use_constructor(&mut self, name: &str) -> Option<(u32, u32)> {
        let (index, heading) = find(&self.outline().constructors, name)?;
        self.uses_types = true;
        Some((self.first_constructor + index, heading.arity))
    }

    /// The index and the arity of a type, which the program has from now on.
    pub fn use_type(&mut self, name: &str) -> Option<(u32, u32)> {
        let (index, heading) = find(&self.outline().types, name)?;
        self.uses_types = true;
        Some((self.first_type + index, heading.arity))
    }

    pub fn has_constructor(&mut self, name: &str) -> bool {
        find(&self.outline().constructors, name).is_some()
    }

    /// The text from the name of the `def` numbered `index` on, if the program has that many.
    pub fn def_text(&self, index: usize) -> Option<&'static str> {
        self.used_defs.get(index.checked_sub(self.first_def as usize)?).map(text_from)
    }

    /// The text from the name of the type numbered `index` on, if the program has that many.
    pub fn type_text(&self, index: usize) -> Option<&'static str> {
        let types = &self.outline.as_ref().filter(|_| self.uses_types)?.types;
        types.get(index.checked_sub(self.first_type as usize)?).map(text_from)
    }
}

fn find<'t>(headings: &[Heading<'t>], name: &str) -> Option<(u32, Heading<'t>)> {
    (0..).zip(headings.iter().copied()).find(|(_, heading)| heading.name == name)
}

fn text_from(heading: &Heading<'_>) -> &'static str {
    &TEXT[heading.span.start as usize..]
}
