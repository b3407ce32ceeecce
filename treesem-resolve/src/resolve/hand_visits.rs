//! What a `visit` means for the other statements of its production.

use super::Resolver;
use crate::model::*;
use crate::support::diagnostics::error;
use crate::support::id_maps::IdSet;

impl Resolver<'_> {
    pub(super) fn complete_hand_visits(&mut self, traversal: &Traversal) {
        let repeated = traversal.repeated(&self.spec);
        for ((production, child), _) in traversal.hand_visits(&self.spec) {
            let actions = &traversal.actions[production];
            let name = self.spec.grammar.occurrence(production, child);
            for (at, &(point, id)) in actions.iter().enumerate() {
                let statement = &self.spec.statements[id];
                let is_visiting = statement.visits.iter().any(|visit| visit.child == child);
                let reads_whole_list = |it: &&Access| match it.place {
                    Place::Whole(_, Some(id)) => self.spec.attributes[id].needs_storage(),
                    _ => false,
                };
                let whole = statement
                    .accesses
                    .iter()
                    .find(reads_whole_list)
                    .filter(|_| !statement.visits.is_empty());
                if point.child() == Some(child) {
                    let message =
                        format!("`{name}` is visited by hand, so the walk has no point at it");
                    self.sink.report(
                        error(statement.loc, message).help("put the statement beside the `visit`"),
                    );
                } else if let Some(whole) = whole {
                    let diagnostic = error(
                        whole.loc,
                        "a statement with a `visit` cannot read the values of a whole list",
                    );
                    self.sink.report(
                        diagnostic.help(
                            "read one element, as in `items[0].name`, or use a later statement",
                        ),
                    );
                } else if is_visiting {
                    self.keep_earlier_values(id, child, &actions[at + 1..], &repeated);
                }
            }
        }
    }

    /// Finds the child's attributes that may be read although the statement has not visited it.
    fn keep_earlier_values(
        &mut self,
        id: StatementId,
        child: Occ,
        later: &[(Point, StatementId)],
        repeated: &IdSet<SymbolId>,
    ) {
        let Spec { statements, attributes, .. } = &self.spec;
        let visit = statements[id].visits.iter().find(|it| it.child == child);
        let at_end = visit.map_or(Visited::Perhaps, |it| it.at_end);
        let own = statements[id].accesses.iter().map(|it| (it, it.visited));
        let later = later.iter().flat_map(|&(_, id)| &statements[id].accesses);
        let mut kept = Vec::new();
        let mut doubted = Vec::new();
        for (access, visited) in own.chain(later.map(|it| (it, it.visited.max(at_end)))) {
            let Place::Local(occ, Some(read)) = access.place else { continue };
            let attribute = &attributes[read];
            match visited {
                _ if occ != child || !access.needs_value() => {}
                Visited::Perhaps => kept.push(read),
                Visited::Apparently if attribute.is_primitive || attribute.initial.is_some() => {
                    kept.push(read);
                }
                Visited::Apparently => {
                    let is_fresh =
                        !repeated.contains(&attribute.symbol) && !self.is_set_before_visit(read);
                    doubted.push((read, is_fresh));
                }
                Visited::Surely => {}
            }
        }
        for visit in self.spec.statements[id].visits.iter_mut().filter(|it| it.child == child) {
            visit.kept.clone_from(&kept);
            visit.doubted.clone_from(&doubted);
        }
    }

    /// Whether an earlier stage assigns the attribute, or a node above its own.
    fn is_set_before_visit(&self, id: AttrId) -> bool {
        self.spec.statements.values().any(|statement| {
            let is_earlier = statement.stage < self.spec.stages.len();
            let mut writes = statement.accesses.iter().filter(|it| it.writes() && it.is_of(id));
            writes.any(|it| is_earlier || it.place.occ().is_some_and(|occ| occ != Occ::OWN))
        })
    }
}
