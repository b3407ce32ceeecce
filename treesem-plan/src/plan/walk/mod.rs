//! One walk of the tree, for one or more traversals.

mod body;
pub mod forks;
pub mod ops;
pub mod visits;
mod walker;
pub mod watches;

pub use walker::Walker;

use super::code::Planner;
use super::storage::{Column, Storage, Watches};
use crate::model::*;
use crate::support::id_maps::{IdMap, IdSet};
use crate::walks::Apart;
use forks::Forks;
use visits::{Skips, Visits};

/// What is known of a walk before its steps are.
#[derive(Clone)]
pub struct Outline {
    /// Without the unused statements.
    pub traversal: Traversal,
    /// Why it is not part of the walk before it.
    pub apart: Option<Apart>,
    pub watches: Watches,
    pub storage: Storage,
    pub openings: super::numbering::Openings,
}

pub struct Walk {
    pub outline: Outline,
    pub walker: Walker,
    pub sequential: Visits,
    /// The same with its independent siblings forked, if that was asked for and is possible.
    pub parallel: Option<Visits>,
    pub skips: Option<Skips>,
    /// The productions whose visits are inlined.
    pub inlined: IdSet<ProductionId>,
}

impl Walk {
    pub fn new(
        planner: &mut Planner<'_>,
        outline: Outline,
        columns: &IdMap<AttrId, Column>,
        forks: Option<&IdMap<ProductionId, Forks>>,
    ) -> Walk {
        let spec = planner.spec;
        let mut visits = |forks: Option<_>| {
            let statements = outline.traversal.statements();
            let mut effects = statements.map(|(_, id)| spec.statements[id].effects);
            // A macro that stops the evaluation does not compile in a fork.
            let may_exit = |it: Effects| it.exits || it.calls_macro && forks.is_none();
            Visits {
                bodies: body::lower_all(planner, &outline, forks.unwrap_or(&IdMap::new())),
                can_fail: spec.can_fail() && effects.any(may_exit),
                flat: None,
            }
        };
        let sequential = visits(None);
        let parallel = forks.map(|forks| visits(Some(forks)));
        let walker = Walker::of(planner, &outline, columns);
        Walk { outline, walker, sequential, parallel, skips: None, inlined: IdSet::new() }
    }

    /// The productions whose visits do more than go further down.
    pub fn working(&self, spec: &Spec) -> IdSet<ProductionId> {
        let works = |&(id, production): &(ProductionId, &Production)| {
            let body = self.sequential.bodies[id].as_ref();
            self.outline.storage.symbols[production.lhs].passes_values()
                || body.is_some_and(|body| !body.ops.iter().all(ops::Op::is_descent))
        };
        spec.grammar.productions.iter().filter(works).map(|(id, _)| id).collect()
    }
}
