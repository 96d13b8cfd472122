//! Making objects, telling them apart, and reading their fields.

use super::agenda::Topic;
use super::sets::{ObjectId, Set};
use super::state::{Flow, Kind, Object, Question, Stop, Variants};
use hashbrown::HashSet;
use ouro_fallible::{TryGrow, TryPush, try_collect, try_repeat};

impl Flow<'_> {
    /// An object without fields.
    pub(super) fn atom(&mut self, kind: Kind) -> Set {
        if kind == Kind::Integer { Set::USUAL } else { self.make(kind, 0, Vec::new()) }
    }

    /// The object that the instruction at `site` makes of these fields.
    pub(super) fn make(&mut self, kind: Kind, site: u32, fields: Vec<Set>) -> Set {
        self.work += fields.len();
        let is_plain = kind.function().is_none()
            && kind != Kind::Foreign
            && fields.iter().all(|&field| field == Set::USUAL);
        if is_plain && self.question == Question::Calls {
            return Set::USUAL;
        }
        let key = (kind, fields);
        if let Some(&known) = self.exact_objects.get(&key) {
            return self.object(known).alone;
        }
        let (fields, mut depth) = (key.1, 0);
        if !fields.is_empty() {
            for &field in &fields {
                self.sets.work += self.sets.members(field).len();
                let members = self.sets.members(field).iter();
                depth = members.map(|&id| self.object(id).depth + 1).fold(depth, u32::max);
            }
            let variants =
                self.object_variants.try_grow(1).entry((kind, site)).or_insert(Variants::NONE);
            if depth > self.precision.depth || variants.exact >= self.precision.variants {
                return self.merge(kind, site, &fields);
            }
            variants.exact += 1;
        }
        let id = self.add_object(kind, try_collect(fields.iter().copied()), depth);
        self.exact_objects.try_grow(1).insert((kind, fields), id);
        self.object(id).alone
    }

    /// Adds these fields to the merged object of `site`.
    pub(super) fn merge(&mut self, kind: Kind, site: u32, fields: &[Set]) -> Set {
        self.has_merged = true;
        let known = self.object_variants.get(&(kind, site)).and_then(|variants| variants.merged);
        let id = known.unwrap_or_else(|| {
            let id = self.add_object(kind, try_repeat(Set::EMPTY, fields.len()), 0);
            self.objects[id.0 as usize].is_merged = true;
            let variants = self.object_variants.try_grow(1).entry((kind, site));
            variants.or_insert(Variants::NONE).merged = Some(id);
            id
        });
        for (own, &added) in self.objects[id.0 as usize].fields.iter_mut().zip(fields) {
            let joined = self.sets.union(*own, added);
            if std::mem::replace(own, joined) != joined {
                self.agenda.announce(Topic::Fields(id));
            }
        }
        self.object(id).alone
    }

    pub(super) fn add_object(&mut self, kind: Kind, fields: Vec<Set>, depth: u32) -> ObjectId {
        let id = ObjectId(self.objects.len() as u32);
        let alone = self.sets.of(try_collect([id]));
        let object = Object { kind, fields, alone, depth, is_merged: false, has_escaped: false };
        self.objects.try_push(object);
        id
    }

    pub(super) fn fields(&mut self, id: ObjectId) -> &[Set] {
        if self.object(id).is_merged {
            self.agenda.watch(Topic::Fields(id));
        }
        &self.object(id).fields
    }

    /// The field at `index` of any of these objects.
    pub(super) fn field(&mut self, set: Set, index: u32) -> Set {
        let found = try_collect(self.sets.list(set).into_iter().map(|id| match self.object(id) {
            object if object.kind.is_vague() => object.alone,
            _ => self.fields(id).get(index as usize).copied().unwrap_or(Set::EMPTY),
        }));
        self.sets.union_of(found)
    }

    /// Those that may fit, and those that may not.
    pub(super) fn split(&mut self, set: Set, fits: impl Fn(Kind) -> bool) -> [Set; 2] {
        [true, false].map(|wanted| {
            let is_kept = |id: ObjectId| {
                let kind = self.objects[id.0 as usize].kind;
                kind.is_vague() || fits(kind) == wanted
            };
            self.sets.filter(set, is_kept)
        })
    }

    /// Those that fit, for an instruction that crashes on the others.
    pub(super) fn demand(&mut self, set: Set, fits: impl Fn(Kind) -> bool) -> Result<Set, Stop> {
        let [fitting, others] = self.split(set, fits);
        if others != Set::EMPTY {
            self.risk()?;
        }
        Ok(fitting)
    }

    /// For an instruction that crashes on anything but a list of such items.
    pub(super) fn demand_list_of(&mut self, mut lists: Set, item: Kind) -> Result<(), Stop> {
        let mut seen = HashSet::new();
        while seen.try_grow(1).insert(lists) {
            self.spend(1)?;
            self.demand(lists, Kind::is_list)?;
            let [cells, _] = self.split(lists, |kind| kind == Kind::Cons);
            let items = self.field(cells, 0);
            self.demand(items, |kind| kind == item)?;
            lists = self.field(cells, 1);
        }
        Ok(())
    }

    /// Any list of integers.
    pub(super) fn integers(&mut self, site: u32) -> Set {
        if self.question == Question::Calls {
            return Set::USUAL;
        }
        let nil = self.atom(Kind::Nil);
        let cell = self.merge(Kind::Cons, site, &[Set::USUAL, nil]);
        self.merge(Kind::Cons, site, &[Set::USUAL, cell]);
        self.sets.union(nil, cell)
    }
}
