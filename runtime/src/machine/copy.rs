//! Copying plain data from one machine to another.

use super::run::Machine;
use crate::error::Error;
use crate::memory::{Object, Ref, View, WORD, Word, WorkList};
use crate::state::{State, Value};
use hashbrown::HashMap;
use ouro_fallible::OutOfMemory;

/// The distinct parts of a value that cannot pass between machines as they are.
#[derive(Default)]
struct Parts<'s> {
    /// Each comes after those inside it.
    in_order: Vec<Ref<'s>>,
    /// By its identity, what stands for each in the target, once that is made.
    copies: HashMap<u64, Word>,
    /// The size of all their objects.
    words: usize,
    most_fields: usize,
}

impl Machine {
    /// Makes a copy of another machine's value, which may be of any depth but holds no function.
    /// Parts that are shared stay so. The machines' modules may differ: constructors go by their
    /// names and numbers of fields, as in [`Machine::data`].
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Usage`](crate::ErrorKind::Usage) if the value is not `source`'s or holds a
    /// function, and [`ErrorKind::Memory`](crate::ErrorKind::Memory) if the copy does not fit.
    pub fn copy_from(&mut self, source: &Machine, value: Value) -> Result<Value, Error> {
        let root = source.held(value)?;
        let parts = Parts::of(root, (self.max_memory() / WORD as u64) as usize)?;
        let copy = parts.build(&source.state, &mut self.state, root)?;
        self.hold(copy)
    }
}

impl<'s> Parts<'s> {
    /// Gives up past `max_words`, which also bounds the tables that it makes.
    fn of(root: Ref<'s>, max_words: usize) -> Result<Parts<'s>, Error> {
        let (mut parts, mut waiting, mut next) = (Parts::default(), WorkList::new(), Some(root));
        while let Some(part) = next.take().or_else(|| waiting.pop()) {
            if part.callable().is_some() {
                return Err(Error::usage("the value holds a function, which cannot be copied"));
            }
            if !parts.lacks(part) {
                continue;
            }
            let mut inside = part.children().iter().filter(|&&it| parts.lacks(it)).peekable();
            if inside.peek().is_none() {
                parts.add(part)?;
            } else {
                waiting.push(part)?;
                inside.try_for_each(|&child| waiting.push(child))?;
            }
            if parts.words > max_words {
                return Err(OutOfMemory::Limit.into());
            }
        }
        Ok(parts)
    }

    fn lacks(&self, part: Ref) -> bool {
        !part.word().is_portable() && !self.copies.contains_key(&part.identity())
    }

    fn add(&mut self, part: Ref<'s>) -> Result<(), OutOfMemory> {
        self.in_order.try_reserve(1)?;
        self.copies.try_reserve(1)?;
        self.in_order.push(part);
        self.copies.insert(part.identity(), Word::ZERO);
        self.words += part.object().map_or(0, Object::words);
        self.most_fields = self.most_fields.max(part.children().len());
        Ok(())
    }

    /// Makes room once, so that nothing moves while the copies refer to each other.
    fn build(mut self, source: &State, target: &mut State, root: Ref) -> Result<Word, OutOfMemory> {
        let mut fields = Vec::new();
        fields.try_reserve_exact(self.most_fields)?;
        target.make_room(self.words)?;
        let translate = |target: &mut State, number| {
            let constructor = source.constructor(number);
            target.constructor_number(&constructor.name, constructor.arity)
        };
        for &part in &self.in_order {
            fields.clear();
            fields.extend(part.children().iter().map(|&child| self.copy_of(child)));
            let copy = match (part.view(), part.object()) {
                (View::Data(number, []), _) => Word::nullary(translate(target, number)?),
                (View::Data(number, _), _) => {
                    let constructor = translate(target, number)?;
                    target.heap.allocate(Object::Data { constructor, fields: &fields })
                }
                (View::Cons(_), _) => target.heap.allocate(Object::Cons(&[fields[0], fields[1]])),
                (View::Pair(_), _) => target.heap.allocate(Object::Pair(&[fields[0], fields[1]])),
                (View::Big(..) | View::String(_), Some(leaf)) => target.heap.allocate(leaf),
                (View::Big(..) | View::String(_) | View::Closure(..) | View::Partial(_), _)
                | (View::Small(_) | View::Bool(_) | View::Unset | View::Nil | View::Unit, _) => {
                    unreachable!("functions are refused, and portable values are no parts")
                }
            };
            self.copies.get_mut(&part.identity()).into_iter().for_each(|word| *word = copy);
        }
        Ok(self.copy_of(root))
    }

    fn copy_of(&self, part: Ref) -> Word {
        if part.word().is_portable() { part.word() } else { self.copies[&part.identity()] }
    }
}
