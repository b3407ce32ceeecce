//! The storage of one walk.

use super::*;

pub(super) struct WalkFacts<'a> {
    pub facts: &'a Facts<'a>,
    pub traversal: &'a Traversal,
    pub earlier: &'a [Traversal],
    /// The traversal's number in the translation.
    pub number: usize,
    pub by_hand: HandVisits,
    pub downward: &'a IdSet<AttrId>,
    pub initial_readers: &'a IdMap<AttrId, IdSet<usize>>,
}

impl WalkFacts<'_> {
    pub(super) fn storage(&self, watches: &Watches) -> Storage {
        let spec = self.facts.spec;
        let symbols = spec.grammar.symbols.table();
        let mut storage = Storage {
            homes: IdMap::new(),
            written: IdSet::new(),
            symbols,
            lent: IdMap::new(),
            anchors: IdMap::new(),
        };
        let usages = usages(spec, self.traversal, self.traversal.direction);
        let pinned = self.pinned();
        for (id, usage) in usages {
            let home = self.home(id, &usage, pinned.contains(&id));
            storage.homes.insert(id, home);
            storage.written.extend(usage.writes.any().then_some(id));
            if let Home::Local { parked_by, .. } = home {
                self.pass_around(
                    id,
                    &usage,
                    parked_by,
                    &mut storage.symbols[spec.attributes[id].symbol],
                );
            }
        }
        self.mark_needed(&mut storage, watches);
        self.lend(&mut storage);
        storage
    }

    fn versions(&self, id: AttrId) -> Versions {
        let Facts { spec, program, translation, .. } = self.facts;
        translation.traversals[self.number]
            .get(spec.attributes[id].symbol, Variable::of(program, id))
    }

    /// Whether a later walk, or the user, reads the value that this walk leaves.
    fn outlives(&self, id: AttrId) -> bool {
        self.last_reader(id, self.number) > Some(self.number)
    }

    /// The last walk to read the value that the given one leaves.
    fn last_reader(&self, id: AttrId, walk: usize) -> Option<usize> {
        let Facts { spec, program, translation, liveness } = self.facts;
        let mut earlier = translation.traversals[..=walk].iter().rev();
        let version = earlier
            .find_map(|new| new.get(spec.attributes[id].symbol, Variable::of(program, id)).last());
        liveness.last_reader[version.unwrap_or(translation.initial[id])]
    }

    /// The attributes that are reached in a way that only a column allows.
    fn pinned(&self) -> IdSet<AttrId> {
        let spec = self.facts.spec;
        let direction = self.traversal.direction;
        let jumps: IdSet<_> = self.traversal.jumps(spec).map(|(id, list, _)| (id, list)).collect();
        let needs_column = |id: ProductionId, point, access: &Access| match &access.place {
            Place::Local(..) => false,
            Place::Up(_) => access.place.chooses_owner() || access.presence != Presence::Always,
            Place::Whole(list, attribute) => {
                let production = &spec.grammar.productions[id];
                direction.time(production, point) < direction.visit(production, *list)
                    || jumps.contains(&(id, *list))
                    || self.by_hand.contains_key(&(id, *list))
                    || attribute.is_some_and(|id| self.outlives(id))
            }
            Place::Down(..) | Place::Referenced(_) => true,
        };
        let pinning = accesses(spec, self.traversal)
            .filter(|&(id, point, access)| needs_column(id, point, access));
        // A visit that is skipped or cut short stores nothing at its end.
        let mut irregular = self.traversal.skippable(spec);
        irregular.extend(jumps.iter().map(|&(id, list)| spec.grammar.productions[id].symbol(list)));
        let attributes = spec.attributes.iter().filter(|(_, it)| irregular.contains(&it.symbol));
        let outliving = attributes.map(|(id, _)| id).filter(|&id| self.outlives(id));
        // A second visit finds what the first has left.
        let repeated = self.traversal.repeated(spec);
        let revisited = spec.attributes.iter().filter(|&(id, it)| {
            repeated.contains(&it.symbol)
                && it.kind == Kind::Declared
                && self.last_reader(id, self.number - 1) >= Some(self.number)
        });
        pinning
            .flat_map(|(.., access)| access.place.attributes())
            .chain(outliving)
            .chain(revisited.map(|it| it.0))
            .collect()
    }

    fn home(&self, id: AttrId, usage: &Usage, is_pinned: bool) -> Home {
        let readers = self.initial_readers.get(&id);
        let start = if readers.is_some_and(|readers| readers.iter().eq([&self.number])) {
            FirstValue::Initial
        } else {
            FirstValue::Column
        };
        let is_written = usage.writes.any();
        let outlives = self.outlives(id);
        let is_cheap_in_place =
            self.facts.spec.attributes[id].is_primitive && start == FirstValue::Column;
        if is_pinned
            || self.downward.contains(&id)
            || !is_written && (outlives || is_cheap_in_place)
        {
            return Home::Column;
        }
        let own_uses_it = [&usage.reads, &usage.writes]
            .iter()
            .any(|touches| touches.by_own_production || touches.from_below);
        let side = if own_uses_it && !usage.reads.after_visit && !usage.writes.after_visit {
            Side::Own
        } else {
            Side::Parent
        };
        Home::Local { start, parked_by: outlives.then_some(side) }
    }

    fn pass_around(&self, id: AttrId, usage: &Usage, parked_by: Option<Side>, visit: &mut Visit) {
        let liveness = self.facts.liveness;
        visit.parked.extend(parked_by.map(|side| (id, side)));
        let after_visit = usage.reads.after_visit || usage.writes.after_visit;
        if !after_visit && !usage.reads.before_visit && !usage.writes.before_visit {
            return;
        }
        let during = self.versions(id).during;
        let is_needed_on_entry = liveness.needed_on_entry.contains(&(self.number, id));
        let is_parameter = (is_needed_on_entry || parked_by == Some(Side::Own) && during.is_none())
            && !self.may_start_empty(id);
        let comes_back = match during {
            Some(version) => liveness.last_reader[version].is_some(),
            None => is_parameter && (self.is_read_after_visit(id) || parked_by.is_some()),
        };
        visit.parameters.extend(is_parameter.then_some(id));
        visit
            .results
            .extend((comes_back && (after_visit || parked_by == Some(Side::Parent))).then_some(id));
    }

    /// Whether some nodes come to this walk without a value, which they get during their visit.
    fn may_start_empty(&self, id: AttrId) -> bool {
        let spec = self.facts.spec;
        let mut earlier =
            self.earlier.iter().flat_map(Traversal::statements).map(|it| &spec.statements[it.1]);
        let is_mention = |it: &Statement| {
            !matches!(it.code[..], [Piece::Initial(..)])
                && it.accesses.iter().any(|it| it.is_of(id))
        };
        let mut own = self.traversal.statements().map(|it| &spec.statements[it.1]);
        spec.attributes[id].start == Start::BeforehandOrOnVisit
            && !earlier.any(is_mention)
            && own.any(is_mention)
    }

    fn is_read_after_visit(&self, id: AttrId) -> bool {
        let grammar = &self.facts.spec.grammar;
        let direction = self.traversal.direction;
        grammar.symbols[self.facts.spec.attributes[id].symbol].uses.iter().any(|&(user, occ)| {
            let production = &grammar.productions[user];
            let by_hand = self.by_hand.get(&(user, occ));
            if by_hand == Some(&true) {
                return true;
            }
            let after = self.traversal.actions[user].iter().filter(|&&(point, _)| {
                by_hand.is_some()
                    || direction.time(production, point) > direction.visit(production, occ)
            });
            let is_read = |access: &Access| access.place.occ() == Some(occ) && access.is_of(id);
            after
                .flat_map(|&(point, statement)| {
                    self.facts.spec.statements[statement]
                        .accesses
                        .iter()
                        .map(move |access| (point, access))
                })
                .any(|(point, access)| {
                    is_read(access)
                        && (access.needs_value() || point.each().is_some_and(|list| list != occ))
                })
        })
    }

    fn mark_needed(&self, storage: &mut Storage, watches: &Watches) {
        let grammar = &self.facts.spec.grammar;
        let acting = self.traversal.actions.iter().filter(|(_, actions)| !actions.is_empty());
        let marking = watches.values().flat_map(|watch| &watch.marks).map(|mark| mark.production);
        let working = acting.map(|(id, _)| id).chain(marking);
        let mut working: Vec<SymbolId> = working.map(|id| grammar.productions[id].lhs).collect();
        for (symbol, visit) in storage.symbols.iter() {
            let parks = |side| visit.parked.iter().any(|&(_, by)| by == side);
            working.extend((parks(Side::Own) || visit.passes_values()).then_some(symbol));
            working.extend(grammar.parents(symbol).filter(|_| parks(Side::Parent)));
        }
        for symbol in closure(working, |symbol| grammar.parents(symbol)) {
            storage.symbols[symbol].is_needed = true;
        }
    }

    fn lend(&self, storage: &mut Storage) {
        let Facts { spec, program, translation, liveness } = self.facts;
        let mut users: BTreeMap<(Vec<Ancestor>, Option<AttrId>), IdSet<SymbolId>> = BTreeMap::new();
        for (id, _, access) in accesses(spec, self.traversal) {
            if let Place::Up(owners) = &access.place {
                let key = (ancestors(owners), owners[0].1.filter(|_| storage.is_lent(access)));
                users.entry(key).or_default().insert(spec.grammar.productions[id].lhs);
            }
        }
        for ((owners, lent), users) in users {
            let below = spec.grammar.below_owners(users, &owners);
            for &id in owners.iter().flat_map(|&owner| spec.grammar.productions_of(owner)) {
                let production = &spec.grammar.productions[id];
                for occ in
                    production.child_occs().filter(|&occ| below.contains(&production.symbol(occ)))
                {
                    let Some(attribute) = lent else {
                        storage.anchors.get_or_default((id, occ)).push(owners.clone());
                        continue;
                    };
                    // For a list this asks about its helper, which knows that it may be empty.
                    let child = program.grammar.productions[id].symbol(occ);
                    let versions = translation.traversals[self.number]
                        .get(child, Variable::Above(attribute, None));
                    let is_read = versions
                        .before
                        .is_some_and(|version| liveness.last_reader[version].is_some());
                    storage.lent.get_or_default((id, occ)).push(Loan { attribute, is_read });
                }
            }
        }
    }
}
