//! Traversals: guards, points and statements.

use super::rust::{Declared, Setting, Site};
use super::{Failure, Resolved, Resolver};
use crate::model::*;
use crate::support::diagnostics::error;
use crate::support::id_maps::sort_by_key;
use crate::syntax::{self, Timing};
use std::collections::HashSet;

/// The statements and points of one guard that already have an error in another production.
#[derive(Default)]
pub(super) struct Failed(HashSet<usize>);

impl Failed {
    pub fn once<T, Written>(&mut self, written: &Written, result: Resolved<T>) -> Resolved<T> {
        result.map_err(|failure| {
            let is_first = self.0.insert(std::ptr::from_ref(written).addr());
            Failure(failure.0.filter(|_| is_first))
        })
    }
}

impl Resolver<'_> {
    pub(super) fn traversal(&mut self, block: &syntax::Block, direction: Direction) {
        let empty = Traversal::empty(block.loc, Purpose::Written, &self.spec.grammar);
        let mut traversal = Traversal { direction, must_be_parallel: block.is_parallel, ..empty };
        let guards = self.guards(block.guards.iter());
        for matched in &guards.matched {
            if let [first, _, ..] = &matched.guard.actions[..]
                && let (None, Some(syntax::Statement::Rust(rust))) =
                    (&first.point, first.statements.first())
            {
                let loc = crate::support::diagnostics::Loc::of(&rust.tokens);
                self.sink.report(
                    error(loc, "this statement has no `@` point, but later ones do").help(
                        "write `@self:` to run it on entering the node, or `@end:` on leaving",
                    ),
                );
            }
            let alternatives = guards.alternatives(matched);
            let mut failed = Failed::default();
            for &production in &alternatives {
                let actions =
                    self.actions(matched.guard, production, &alternatives, direction, &mut failed);
                for &(_, id) in actions.iter().filter(|_| block.is_pure) {
                    self.spec.statements[id].effects.assume_pure();
                }
                traversal.actions[production].extend(actions);
            }
        }
        traversal.sort(&self.spec.grammar.productions);
        self.complete_hand_visits(&traversal);
        self.spec.stages.push(Stage::Traversal(traversal));
    }

    fn actions(
        &mut self,
        guard: &syntax::Guard,
        production: ProductionId,
        alternatives: &[ProductionId],
        direction: Direction,
        failed: &mut Failed,
    ) -> Vec<(Point, StatementId)> {
        let mut written = Vec::new();
        for action in &guard.actions {
            let point = action
                .point
                .as_ref()
                .map_or(Ok(Point::Exit), |point| failed.once(point, self.point(production, point)));
            written.extend(self.ok(point).map(|point| (point, action)));
        }
        // A `let` is in scope at the points that come later in time.
        sort_by_key(&mut written, |&(point, _)| {
            direction.time(&self.spec.grammar.productions[production], point)
        });

        let scope = Some(self.scopes.push(()));
        let mut actions = Vec::new();
        let mut declared = Declared::default();
        for same_list in written.chunk_by(|a, b| a.0.each() == b.0.each()) {
            let outer = declared.clone();
            let each = same_list[0].0.each();
            let site = Site { production, alternatives, setting: Setting::Action { each }, scope };
            for &(point, action) in same_list {
                for statement in &action.statements {
                    let resolved = self.statement(&site, &mut declared, statement);
                    let resolved = failed.once(statement, resolved);
                    actions.extend(
                        self.ok(resolved)
                            .map(|statement| (point, self.spec.statements.push(statement))),
                    );
                }
            }
            if each.is_some() {
                declared = outer;
            }
        }
        if actions.len() < guard.actions.iter().map(|action| action.statements.len()).sum() {
            self.spec.damaged_scopes.extend(scope);
        }
        actions
    }

    pub(super) fn statement(
        &mut self,
        site: &Site<'_>,
        declared: &mut Declared,
        written: &syntax::Statement,
    ) -> Resolved<Statement> {
        let statement = match written {
            syntax::Statement::Rust(rust) => {
                let is_action = matches!(site.setting, Setting::Action { .. });
                let runs = if is_action { Runs::Always } else { Runs::IfNeeded };
                Statement { runs, ..self.rust_statement(site, declared, rust)? }
            }
            #[cfg(feature = "classic")]
            syntax::Statement::Classic { loc, text, target, value } => {
                self.classic_statement(site.production, (*loc, text), target, value)?
            }
        };
        Ok(Statement { stage: self.spec.stages.len(), ..statement })
    }

    fn point(&self, id: ProductionId, point: &syntax::Point) -> Resolved<Point> {
        let name = &point.at.name.text;
        let is_end = name == "end" && point.timing == Timing::At && !self.spec.grammar.is_classic;
        if is_end && self.find_occurrence(id, name, point.at.nth).is_none() {
            return Ok(Point::Exit);
        }
        let occ = self.occurrence(id, &point.at)?;
        let is_single = self.spec.grammar.productions[id].arity(occ) == Arity::One;
        match point.timing {
            Timing::BeforeEach | Timing::AfterEach if is_single => Err(error(
                point.loc,
                format!("`each` needs a list or an optional child, and `{name}` is neither"),
            )
            .into()),
            Timing::At | Timing::Before if occ == Occ::OWN => Ok(Point::Enter),
            Timing::After if occ == Occ::OWN => Ok(Point::Exit),
            Timing::At | Timing::After => Ok(Point::After(occ)),
            Timing::Before => Ok(Point::Before(occ)),
            Timing::BeforeEach => Ok(Point::BeforeEach(occ)),
            Timing::AfterEach => Ok(Point::AfterEach(occ)),
        }
    }
}
