//! Exact identities for values and machines, whatever their addresses and sharing.
//!
//! Each distinct layer of a value is stored once, as its kind and the [`Id`]s of its parts. Keys
//! are compared in full, so a hash only ever finds candidates.

use hashbrown::{DefaultHashBuilder, HashMap, HashTable};
use ouro_runtime::Machine;
use ouro_runtime::inspect::{self, Ref, View};
use ouro_runtime::stepping;
use std::hash::BuildHasher;

/// Two `Id`s from one [`Interner`] are equal exactly if what they stand for is. A closure is its
/// function's number and its captures, so closures compare only within one module. A
/// constructor is its name and its number of fields, whatever number a machine gives it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Id(u64);

/// The interner has used up its memory or its work. The `Id`s that it gave stay valid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Exhausted;

/// The first word of a key.
#[derive(Clone, Copy)]
enum KeyKind {
    Big,
    Bool,
    Unset,
    Nil,
    Cons,
    Pair,
    Closure,
    Partial,
    Frame,
    Machine,
    Tuple,
    Plain,
    Function,
    Unit,
    String,
    Data,
}

impl KeyKind {
    fn with(self, detail: u32) -> u64 {
        u64::from(detail) << 8 | self as u64
    }
}

/// What a value's outer layer holds besides other values: a label, some plain words and a text.
fn layer<'m>(machine: &'m Machine, view: View<'m>) -> (u64, &'m [u64], &'m str) {
    let bare = |label| (label, &[][..], "");
    match view {
        View::Small(_) => bare(u64::MAX),
        View::Big(negative, limbs) => (KeyKind::Big.with(negative.into()), limbs, ""),
        View::Bool(truth) => bare(KeyKind::Bool.with(truth.into())),
        View::Unset => bare(KeyKind::Unset.with(0)),
        View::Nil => bare(KeyKind::Nil.with(0)),
        View::Unit => bare(KeyKind::Unit.with(0)),
        View::Cons(_) => bare(KeyKind::Cons.with(0)),
        View::Pair(_) => bare(KeyKind::Pair.with(0)),
        View::Closure(function, _) => bare(KeyKind::Closure.with(function)),
        View::Partial(_) => bare(KeyKind::Partial.with(0)),
        View::String(text) => (KeyKind::String.with(0), &[], text),
        View::Data(number, _) => {
            let constructor = inspect::constructor(machine, number);
            (KeyKind::Data.with(constructor.arity), &[], &constructor.name)
        }
    }
}

/// The function that a value's outer layer names by its number, which holds only within one module.
fn function_of(view: View<'_>) -> Option<u32> {
    match view {
        View::Closure(function, _) => Some(function),
        View::Small(_)
        | View::Big(..)
        | View::Bool(_)
        | View::Unset
        | View::Nil
        | View::Cons(_)
        | View::Pair(_)
        | View::Partial(_)
        | View::Unit
        | View::String(_)
        | View::Data(..) => None,
    }
}

/// Gives the function with an index an identity, or none to make all functions alike.
pub(crate) type Naming<'a> = dyn FnMut(&mut Interner, u32) -> Result<Option<Id>, Exhausted> + 'a;

/// Gives out [`Id`]s, in time linear in the objects that it meets and without recursion.
pub(crate) struct Interner {
    /// Every key, each after its length.
    keys: Vec<u64>,
    /// Where each key starts.
    table: HashTable<usize>,
    hasher: DefaultHashBuilder,
    /// The objects already met, by address.
    known: HashMap<u64, Id>,
    max_bytes: usize,
    /// The words of keys that it may still build. There is no limit at first.
    pub work: u64,
}

impl Interner {
    /// An interner that holds about `max_bytes` at most.
    pub fn new(max_bytes: usize) -> Interner {
        Interner {
            keys: Vec::new(),
            table: HashTable::new(),
            hasher: DefaultHashBuilder::default(),
            known: HashMap::new(),
            max_bytes,
            work: u64::MAX,
        }
    }

    /// Frees everything; earlier `Id`s then mean nothing.
    pub fn clear(&mut self) {
        *self = Interner { work: self.work, ..Interner::new(self.max_bytes) };
    }

    /// The bytes that count against its limit.
    pub fn bytes(&self) -> usize {
        let tables = self.table.allocation_size() + self.known.allocation_size();
        // A table that grows holds its old and its new entries for a moment.
        size_of_val(&self.keys[..]) + tables + tables / 2
    }

    /// Changes its limit.
    pub fn set_max_bytes(&mut self, max_bytes: usize) {
        self.max_bytes = max_bytes;
    }

    /// The identity of a row of identities.
    pub fn tuple(&mut self, parts: &[Id]) -> Result<Id, Exhausted> {
        self.intern(&[&[KeyKind::Tuple.with(0)], &try_gather(parts.iter().map(|id| Ok(id.0)))?])
    }

    /// The identity of a row of numbers.
    pub fn plain(&mut self, words: impl IntoIterator<Item = u64>) -> Result<Id, Exhausted> {
        self.intern(&[&[KeyKind::Plain.with(0)], &try_gather(words.into_iter().map(Ok))?])
    }

    /// The identity of a text.
    pub fn text(&mut self, text: &str) -> Result<Id, Exhausted> {
        self.intern_with_text(&[&[KeyKind::String.with(0)]], text)
    }

    /// An identity of a value that compares across modules, since `naming` stands in for the
    /// numbers of its functions.
    pub fn value_naming(
        &mut self,
        machine: &Machine,
        value: Ref,
        naming: &mut Naming,
    ) -> Result<Id, Exhausted> {
        self.forget_addresses();
        let id = self.walk(machine, value, Some(naming));
        self.forget_addresses();
        id
    }

    /// The identity of an unfinished machine's state: its frames, the values that they still use
    /// and an `.alloc` heap's size. Steps, the peak, settings and queued inputs are left out.
    pub fn machine(&mut self, machine: &Machine) -> Result<Id, Exhausted> {
        self.forget_addresses();
        let mut above =
            self.row(machine, &[KeyKind::Machine.with(0), stepping::base(machine) as u64], [])?;
        let mut values = Vec::new();
        for frame in stepping::frames(machine) {
            let mut pushed = Ok(());
            frame.values(|value| pushed = pushed.and_then(|()| try_push(&mut values, value)));
            pushed?;
            above =
                self.row(machine, &[KeyKind::Frame.with(frame.pc), above.0], values.drain(..))?;
        }
        Ok(above)
    }

    /// Must come between calls of [`Interner::unmoved_value`] that a collection separates.
    pub fn forget_addresses(&mut self) {
        // Clearing takes time for the capacity, which one large value must not leave behind.
        if self.known.capacity() > 4 * self.known.len() + 64 {
            self.known = HashMap::new();
        }
        self.known.clear();
    }

    /// The identity of a value within its module. It skips the objects met since [`Interner::forget_addresses`]. They
    /// must all be of one machine, which has not collected since.
    pub fn unmoved_value(&mut self, machine: &Machine, value: Ref) -> Result<Id, Exhausted> {
        self.walk(machine, value, None)
    }

    fn walk(
        &mut self,
        machine: &Machine,
        value: Ref,
        mut naming: Option<&mut Naming>,
    ) -> Result<Id, Exhausted> {
        if let Some(id) = self.recall(value) {
            return Ok(id);
        }
        // Each object on the way down, and where the `Id`s of its children start.
        let (mut pending, mut ids) = (Vec::new(), Vec::new());
        try_push(&mut pending, (value, 0))?;
        while let Some(&(object, first)) = pending.last() {
            let name = match (&mut naming, function_of(object.view())) {
                (Some(naming), Some(function)) => Some(naming(self, function)?),
                _ => None,
            };
            let children = if name == Some(None) { &[] } else { object.children() };
            if let Some(&child) = children.get(ids.len() - first) {
                match self.recall(child) {
                    Some(id) => try_push(&mut ids, id.0)?,
                    None => {
                        self.spend(1, 2 * (size_of_val(&pending[..]) + size_of_val(&ids[..])))?;
                        try_push(&mut pending, (child, ids.len()))?;
                    }
                }
                continue;
            }
            let (label, plain, text) = layer(machine, object.view());
            let any_function = [KeyKind::Function.with(0)];
            let id = match (name, object.view()) {
                (Some(None), _) => self.intern(&[&any_function])?,
                (Some(Some(name)), _) => {
                    self.intern(&[&[KeyKind::Function.with(1), name.0], &ids[first..]])?
                }
                // Any function with one more argument is still any function.
                (_, View::Partial(_)) if self.key(Id(ids[first])) == any_function => Id(ids[first]),
                _ => self.intern_with_text(&[&[label], plain, &ids[first..]], text)?,
            };
            self.known.try_reserve(1).map_err(|_| Exhausted)?;
            self.known.insert(object.identity(), id);
            pending.pop();
            ids.truncate(first);
            try_push(&mut ids, id.0)?;
        }
        Ok(Id(ids[0]))
    }

    /// The key of anything but a small integer.
    fn key(&self, id: Id) -> &[u64] {
        key_at(&self.keys, (id.0 >> 1) as usize)
    }

    fn recall(&self, value: Ref) -> Option<Id> {
        if let View::Small(integer) = value.view() {
            return Some(Id((integer << 1) as u64));
        }
        self.known.get(&value.identity()).copied()
    }

    fn row<'m>(
        &mut self,
        machine: &'m Machine,
        head: &[u64],
        values: impl IntoIterator<Item = Ref<'m>>,
    ) -> Result<Id, Exhausted> {
        let ids = values.into_iter().map(|value| Ok(self.unmoved_value(machine, value)?.0));
        let ids = try_gather(ids)?;
        self.intern(&[head, &ids])
    }

    fn spend(&mut self, work: usize, more_bytes: usize) -> Result<(), Exhausted> {
        self.work = self.work.checked_sub(work as u64).ok_or(Exhausted)?;
        if self.bytes() + more_bytes > self.max_bytes { Err(Exhausted) } else { Ok(()) }
    }

    fn intern(&mut self, parts: &[&[u64]]) -> Result<Id, Exhausted> {
        self.intern_with_text(parts, "")
    }

    /// The `Id` of the key that `parts` and `text` make up. It is odd, and a small integer's is even.
    /// If there is a text, the first word must tell where the parts end.
    fn intern_with_text(&mut self, parts: &[&[u64]], text: &str) -> Result<Id, Exhausted> {
        let packed = text.as_bytes().chunks(size_of::<u64>()).map(|bytes| {
            // UTF-8 never has the byte 0xff, so a short word is like no full one.
            bytes.iter().fold(u64::MAX, |word, &byte| word << 8 | u64::from(byte))
        });
        let length = packed.len() + parts.iter().map(|part| part.len()).sum::<usize>();
        self.spend(length, length * size_of::<u64>())?;
        let Interner { keys, table, hasher, .. } = self;
        keys.try_reserve(length + 1).map_err(|_| Exhausted)?;
        table.try_reserve(1, |&at| hasher.hash_one(key_at(keys, at))).map_err(|_| Exhausted)?;

        let end = keys.len();
        keys.push(length as u64);
        parts.iter().for_each(|part| keys.extend_from_slice(part));
        keys.extend(packed);
        let key = key_at(keys, end);
        let entry = table.entry(
            hasher.hash_one(key),
            |&at| key_at(keys, at) == key,
            |&at| hasher.hash_one(key_at(keys, at)),
        );
        let at = *entry.or_insert(end).get();
        if at != end {
            keys.truncate(end);
        }
        Ok(Id((at as u64) << 1 | 1))
    }
}

/// `push`, for work that can do without the memory.
#[inline]
pub(crate) fn try_push<T>(items: &mut Vec<T>, item: T) -> Result<(), Exhausted> {
    items.try_reserve(1).map(|()| items.push(item)).map_err(|_| Exhausted)
}

fn try_gather(
    mut words: impl Iterator<Item = Result<u64, Exhausted>>,
) -> Result<Vec<u64>, Exhausted> {
    let mut gathered = Vec::new();
    gathered.try_reserve(words.size_hint().0).map_err(|_| Exhausted)?;
    words.try_for_each(|word| try_push(&mut gathered, word?)).map(|()| gathered)
}

fn key_at(keys: &[u64], at: usize) -> &[u64] {
    &keys[at + 1..][..keys[at] as usize]
}
