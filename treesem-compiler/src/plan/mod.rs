//! Decides how the traversals run: which fuse, where each value lives, what is skipped, what
//! becomes a loop and what runs on several threads. The emitter only spells the result out.

mod body;
pub mod flat;
mod fuse;
mod lists;
pub mod ops;
mod own;
pub mod parallel;
mod statements;
pub mod storage;

use crate::ag::{ase, liveness, translate};
use crate::assignments;
use crate::check::warnings;
use crate::model::*;
use crate::support::diagnostics::Sink;
use crate::support::ids::IdVec;
use crate::support::limits::OutOfWork;
use ops::Body;
use std::collections::BTreeMap;
use storage::{Column, Storage};

pub struct Plan {
    pub walks: Vec<Walk>,
    pub columns: BTreeMap<AttrId, Column>,
    /// Statements whose result nothing reads. They are type-checked and never run.
    pub unused: Vec<StatementId>,
    /// The number of alternating passes that the translation needs.
    pub ase_passes: usize,
}

/// One walk of the tree, for one or more traversals.
pub struct Walk {
    /// Without the unused statements.
    pub traversal: Traversal,
    pub storage: Storage,
    pub bodies: Bodies,
    pub flat: Option<flat::Loop>,
    /// The same walk with its independent siblings forked, if that was asked for and is possible.
    pub parallel: Option<Bodies>,
}

/// `None` where a production has nothing to do.
pub type Bodies = IdVec<ProductionId, Option<Body>>;

pub fn plan(
    spec: &mut Spec,
    mut traversals: Vec<Traversal>,
    sink: &mut Sink,
) -> Result<Plan, OutOfWork> {
    pass_inputs(spec, &mut traversals);
    let spec = &*spec;
    let traversals = fuse::fuse(spec, traversals);

    let program = assignments::traversals(spec, &traversals, &assignments::anonymous());
    let mut translation = translate::translate(&program)?;
    warnings::check(spec, &translation, sink);
    let mut liveness = liveness::prune(spec, &program, &mut translation, true);
    let passes = ase::passes(&translation.ag)?;
    assert!(
        passes.conflicts.is_empty() && passes.count <= 4 * program.traversals.len(),
        "traversals are ASE"
    );

    let mut unused = Vec::new();
    let mut traversals = traversals;
    for actions in traversals.iter_mut().flat_map(|traversal| traversal.actions.values_mut()) {
        unused.extend(
            actions.extract_if(.., |&mut (_, id)| !liveness.statements[id]).map(|(_, id)| id),
        );
    }
    let may_be_seen = own::may_see_initial_value(spec, &traversals);
    liveness.initial_readers.retain(|id, _| may_be_seen.contains(id));
    let facts =
        storage::Facts { spec, program: &program, translation: &translation, liveness: &liveness };
    let (storages, columns) = storage::assign(&facts, &traversals);
    let mut walks = Vec::new();
    for (traversal, storage) in traversals.into_iter().zip(storages) {
        let bodies = body::lower_all(spec, &traversal, &storage, &BTreeMap::new());
        let flat = flat::find(spec, &traversal, &storage, &bodies);
        walks.push(Walk { traversal, storage, bodies, flat, parallel: None });
    }
    parallel::add_where_asked(spec, &mut walks, sink);
    Ok(Plan { walks, columns, unused, ase_passes: passes.count })
}

/// Assigns each `input` attribute of the root just before the first traversal that mentions it.
fn pass_inputs(spec: &mut Spec, traversals: &mut Vec<Traversal>) {
    let top = spec.grammar.top;
    for (id, attribute) in spec.attributes.iter().filter(|(_, attribute)| attribute.is_input) {
        if traversals.is_empty() {
            let actions = spec.grammar.productions.table();
            traversals.push(Traversal {
                loc: attribute.loc,
                direction: Direction::LeftToRight,
                actions,
                must_be_parallel: false,
                numbers: vec![1],
            });
        }
        let mentions = |traversal: &Traversal| {
            let mut accesses = traversal
                .statements()
                .flat_map(|(_, statement)| &spec.statements[statement].accesses);
            accesses.any(|access| access.place.attributes().any(|other| other == id))
        };
        let first = traversals.iter().position(mentions).unwrap_or(0);
        let root = Place::Local(Occ::child(0), Some(id));
        let statement =
            Statement::implicit(top, attribute.loc, format!("the input {}", attribute.name), root);
        let statement =
            spec.statements.push(Statement { code: vec![Piece::Input(id)], ..statement });
        traversals[first].actions[top].insert(0, (Point::Enter, statement));
    }
}
