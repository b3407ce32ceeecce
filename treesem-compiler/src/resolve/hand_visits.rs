//! What a `visit` means for the other statements of its production.

use super::Resolver;
use crate::model::*;
use crate::support::diagnostics::error;

impl Resolver<'_> {
    pub(super) fn complete_hand_visits(&mut self, traversal: &Traversal) {
        for ((production, child), _) in traversal.hand_visits(&self.spec) {
            let actions = &traversal.actions[production];
            let name = self.spec.grammar.occurrence(production, child);
            for (at, &(point, id)) in actions.iter().enumerate() {
                let statement = &self.spec.statements[id];
                let is_visiting = statement.visits.iter().any(|visit| visit.child == child);
                let whole = statement.accesses.iter().find(|it| !statement.visits.is_empty() && matches!(it.place, Place::Whole(_, Some(id)) if self.spec.attributes[id].needs_storage()));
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
                    self.keep_earlier_values(id, child, &actions[at + 1..]);
                }
            }
        }
    }

    /// Finds the child's attributes that may be read although the statement has not visited it.
    fn keep_earlier_values(&mut self, id: StatementId, child: Occ, later: &[(Point, StatementId)]) {
        let statements = &self.spec.statements;
        let is_certain = statements[id].visits.iter().any(|it| it.child == child && it.is_certain);
        let later = later.iter().filter(|_| !is_certain).map(|&(_, id)| id);
        let accesses = [id].into_iter().chain(later).flat_map(|id| &statements[id].accesses);
        let reads = accesses.filter(|it| {
            it.needs_value()
                && !it.is_after_visit
                && matches!(it.place, Place::Local(occ, _) if occ == child)
        });
        let kept: Vec<AttrId> = reads.flat_map(|it| it.place.attributes()).collect();
        for visit in self.spec.statements[id].visits.iter_mut().filter(|it| it.child == child) {
            visit.kept.clone_from(&kept);
        }
    }
}
