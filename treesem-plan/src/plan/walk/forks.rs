//! Finds the siblings whose subtrees can be visited side by side with the same results.

use crate::model::*;
use crate::plan::storage::{Home, Storage};
use crate::support::diagnostics::{Loc, Sink, error};
use crate::support::id_maps::IdMap;
use std::collections::{BTreeMap, HashSet};

/// The forks of one production.
pub struct Forks {
    /// The actions between two forked children have moved before the first or after the second.
    pub actions: Vec<(Point, StatementId)>,
    /// The child that each is forked with. A list is forked with itself.
    pub partners: IdMap<Occ, Occ>,
}

/// Why siblings must be visited in turn.
#[derive(Clone)]
pub struct Dependency {
    pub loc: Loc,
    pub reason: String,
}

/// For each walk, its forks, if the user asked for them and it has any.
pub fn where_asked(
    spec: &Spec,
    traversals: &[Traversal],
    storages: &[Storage],
    sink: &mut Sink,
) -> Vec<Option<IdMap<ProductionId, Forks>>> {
    let Some(asked_at) = spec.header.parallel else {
        return traversals.iter().map(|_| None).collect();
    };
    let mut all = Vec::new();
    let mut refusals = Vec::new();
    for (traversal, storage) in traversals.iter().zip(storages) {
        let refuse =
            |dependency| refusals.push((traversal.must_be_parallel, traversal.loc, dependency));
        all.push(forks(spec, traversal, storage).map_err(refuse).ok());
    }
    let all_refuse = all.iter().all(Option::is_none);
    // A pass without any siblings has no dependency to complain of.
    let mut named = refusals
        .into_iter()
        .filter_map(|(must, loc, dependency)| Some((must, loc, dependency?)))
        .peekable();
    if named.peek().is_none() && all_refuse {
        sink.report(error(
            asked_at,
            "nothing can run in parallel: no traversal visits two siblings",
        ));
    }
    let is_general = !traversals.iter().any(|traversal| traversal.must_be_parallel);
    for (_, loc, dependency) in named.filter(|&(must, ..)| must || is_general && all_refuse) {
        sink.report(
            error(dependency.loc, "this keeps the traversal from running in parallel")
                .note(dependency.reason)
                .related(loc, "the traversal")
                .help("a `collect` attribute gathers values from independent subtrees"),
        );
    }
    all
}

/// The error is `None` if the walk never visits two siblings, or is not the user's.
pub fn forks(
    spec: &Spec,
    traversal: &Traversal,
    storage: &Storage,
) -> Result<IdMap<ProductionId, Forks>, Option<Dependency>> {
    if traversal.parts.iter().all(|part| part.purpose == Purpose::InitialValues) {
        return Err(None);
    }
    let mut finder = Finder { spec, traversal, storage, escaping: IdMap::new() };
    finder.survey().map_err(Some)?;
    let mut all = IdMap::new();
    let mut obstacle = None;
    for (id, production) in spec.grammar.productions.iter() {
        let mut forks = Forks { actions: traversal.actions[id].clone(), partners: IdMap::new() };
        let mut waiting = None;
        for child in traversal.direction.order(production) {
            let is_visited = storage.symbols[production.symbol(child)].is_needed;
            let attempt = match (production.arity(child), waiting.take()) {
                (Arity::List, _) if is_visited => finder.list(id, child).map(|()| (child, child)),
                (Arity::One, Some(first)) if is_visited => {
                    finder.pair(id, (first, child), &mut forks.actions).map(|()| (first, child))
                }
                (Arity::One, first) => {
                    waiting = if is_visited { Some(child) } else { first };
                    continue;
                }
                _ => continue,
            };
            match attempt {
                Ok((first, second)) => drop(forks.partners.insert(first, second)),
                Err(dependency) => {
                    obstacle.get_or_insert(dependency);
                    waiting = (production.arity(child) == Arity::One).then_some(child);
                }
            }
        }
        all.extend((!forks.partners.is_empty()).then_some((id, forks)));
    }
    if all.is_empty() { Err(obstacle) } else { Ok(all) }
}

struct Finder<'a> {
    spec: &'a Spec,
    traversal: &'a Traversal,
    storage: &'a Storage,
    /// For each symbol whose subtree may write above itself, a statement that does.
    escaping: IdMap<SymbolId, StatementId>,
}

impl Finder<'_> {
    fn blame(&self, id: StatementId, what: &str) -> Dependency {
        Dependency {
            loc: self.spec.statements[id].loc,
            reason: format!("{} {what}", self.spec.cite(id)),
        }
    }

    /// Looks for what rules out any fork in this walk.
    fn survey(&mut self) -> Result<(), Dependency> {
        let spec = self.spec;
        let mut writers: BTreeMap<Vec<Ancestor>, IdMap<SymbolId, StatementId>> = BTreeMap::new();
        for (_, id) in self.traversal.statements() {
            let statement = &spec.statements[id];
            let effects = statement.effects;
            if effects.demands {
                return Err(
                    self.blame(id, "reads an attribute on demand, which one thread computes")
                );
            } else if !statement.visits.is_empty() {
                return Err(self.blame(id, "visits a child itself, and so chooses the order"));
            } else if effects.exits
                || effects.unknown
                || effects.jump.is_some()
                || effects.context && spec.header.context_is_mut()
            {
                return Err(self.blame(id, "has an effect, and effects keep their order"));
            }
            for access in &statement.accesses {
                for attribute in access.place.attributes() {
                    if self.storage.homes.get(&attribute) == Some(&Home::Column)
                        && spec.changes_storage(access)
                    {
                        let name = spec.attribute_name(attribute);
                        return Err(self.blame(
                            id,
                            &format!(
                                "needs to change `{name}`, which is kept in one place for the \
                                 whole tree"
                            ),
                        ));
                    }
                }
                if let Place::Up(owners) = &access.place
                    && access.writes()
                    && !spec.is_discarded(access)
                {
                    let lhs = spec.grammar.productions[statement.production].lhs;
                    writers.entry(ancestors(owners)).or_default().get_or_insert(lhs, id);
                }
            }
        }
        for (owners, writers) in writers {
            let first = writers.values().next().copied();
            for symbol in spec.grammar.below_owners(writers.keys().copied(), &owners) {
                self.escaping
                    .extend(writers.get(&symbol).copied().or(first).map(|writer| (symbol, writer)));
            }
        }
        Ok(())
    }

    fn is_self_contained(&self, id: ProductionId, child: Occ) -> Result<(), Dependency> {
        match self.escaping.get(&self.spec.grammar.productions[id].symbol(child)) {
            Some(&writer) => {
                Err(self.blame(writer, "assigns an ancestor's attribute, which its siblings share"))
            }
            None => Ok(()),
        }
    }

    fn lent(&self, id: ProductionId, child: Occ) -> Vec<Place> {
        let loans = self.storage.lent.get(&(id, child)).into_iter().flatten();
        loans.map(|loan| Place::Local(Occ::OWN, Some(loan.attribute))).collect()
    }

    /// The first of the statements that cannot change places with a visit: it has effects, writes
    /// upward, or has an access that `conflicts` objects to.
    fn immovable(
        &self,
        statements: &[StatementId],
        conflicts: impl Fn(&Access) -> bool,
    ) -> Option<StatementId> {
        statements.iter().copied().find(|&id| {
            let statement = &self.spec.statements[id];
            let writes_upward =
                |access: &Access| access.writes() && matches!(access.place, Place::Up(_));
            statement.effects.reports
                || statement
                    .accesses
                    .iter()
                    .any(|access| writes_upward(access) || conflicts(access))
        })
    }

    /// Whether the access changes or may move one of the places.
    fn disturbs(&self, access: &Access, places: &[Place]) -> bool {
        let is_copied = access.place.attributes().all(|id| self.spec.attributes[id].is_primitive);
        places.contains(&access.place) && (access.writes() || !is_copied)
    }

    fn list(&self, id: ProductionId, list: Occ) -> Result<(), Dependency> {
        self.is_self_contained(id, list)?;
        let at = |point| {
            self.traversal.actions[id]
                .iter()
                .filter(|action| action.0 == point)
                .map(|action| action.1)
                .collect::<Vec<_>>()
        };
        let before = at(Point::BeforeEach(list));
        let after = at(Point::AfterEach(list));
        let lent = self.lent(id, list);
        for (statements, others) in [(&after, &before), (&before, &after)] {
            let shared = others
                .iter()
                .flat_map(|&id| &self.spec.statements[id].accesses)
                .map(|access| &access.place);
            let shared: HashSet<&Place> =
                shared.filter(|place| place.occ() != Some(list)).chain(&lent).collect();
            if let Some(culprit) = self
                .immovable(statements, |access| access.writes() && shared.contains(&&access.place))
            {
                return Err(self.blame(culprit, "must run between one element and the next"));
            }
        }
        Ok(())
    }

    fn pair(
        &self,
        id: ProductionId,
        (first, second): (Occ, Occ),
        actions: &mut [(Point, StatementId)],
    ) -> Result<(), Dependency> {
        self.is_self_contained(id, first)?;
        self.is_self_contained(id, second)?;
        let production = &self.spec.grammar.productions[id];
        let direction = self.traversal.direction;
        let until = |child| {
            actions.partition_point(|action| {
                direction.time(production, action.0) < direction.visit(production, child)
            })
        };
        let range = until(first)..until(second);
        let between: Vec<StatementId> =
            actions[range.clone()].iter().map(|action| action.1).collect();
        let blocked_by = |child: Occ| {
            let lent = self.lent(id, child);
            self.immovable(&between, |access| {
                access.place.occ() == Some(child) || self.disturbs(access, &lent)
            })
        };
        let point = match (blocked_by(first), blocked_by(second)) {
            (None, _) => Point::Before(first),
            (_, None) => Point::After(second),
            (_, Some(culprit)) => {
                let [first, second] =
                    [first, second].map(|occ| self.spec.grammar.occurrence(id, occ));
                return Err(
                    self.blame(culprit, &format!("must run between `{first}` and `{second}`"))
                );
            }
        };
        actions[range].iter_mut().for_each(|action| action.0 = point);
        Ok(())
    }
}
