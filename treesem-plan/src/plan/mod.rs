//! Decides everything about the evaluator, so that the emitter only prints.
//!
//! `storage` says where each attribute lives in each walk. From that, `code` gives each access in
//! each piece of the user's code its location, and `walk` lays out the steps of each visit.
//! `detached` does the same for the code outside the walks. `optimize` then makes a right plan a
//! faster one.

pub mod code;
pub mod costs;
pub mod detached;
mod numbering;
pub mod optimize;
pub mod routes;
pub mod statics;
pub mod storage;
pub mod walk;

pub use numbering::{Nodes, Numbering};
pub use storage::Facts;

use crate::model::*;
use crate::support::diagnostics::Sink;
use crate::support::id_maps::IdMap;
use crate::support::ids::IdVec;
use crate::walks::Walks;
use code::{Code, CopyId, FunctionCopy, Planner};
use detached::{Checks, Demands, Rewriter};
use routes::Routes;
use storage::Column;
use walk::{Outline, Walk, forks, watches};

pub struct Plan {
    pub numbering: Numbering,
    pub functions: IdVec<CopyId, FunctionCopy>,
    pub initial_values: IdMap<AttrId, Code>,
    pub checks: Checks,
    /// `None` if the specification has an error. All its code is then only type-checked.
    pub run: Option<Run>,
}

/// What an evaluation does.
pub struct Run {
    pub walks: Vec<Walk>,
    pub columns: IdMap<AttrId, Column>,
    pub routes: Routes,
    pub demands: Option<Demands>,
    pub rewriters: Vec<Rewriter>,
    /// The statements whose result nothing reads.
    pub unused: Vec<StatementId>,
    /// The number of alternating passes that the translation needs.
    pub ase_passes: usize,
}

pub fn plan(facts: &Facts<'_>, walks: Walks, ase_passes: usize, sink: &mut Sink) -> Plan {
    let spec = facts.spec;
    let Walks { mut traversals, reasons } = walks;
    let unused = remove_unused(facts, &mut traversals);
    let watches = watches::find(spec, &traversals);
    let (storages, mut columns) = storage::assign(facts, &traversals, &watches);
    let forks = forks::where_asked(spec, &traversals, &storages, sink);

    let routes = Routes::used_by(spec, &traversals);

    let decided = traversals.into_iter().zip(reasons).zip(watches).zip(storages);
    let outline = |(((traversal, apart), watches), storage)| Outline {
        traversal,
        apart,
        watches,
        storage,
        openings: IdMap::new(),
    };
    let mut outlines: Vec<Outline> = decided.map(outline).collect();
    optimize::storage(spec, &mut outlines, &mut columns);
    let numbering = Numbering::choose(spec, &mut outlines, &mut columns);

    let mut planner = Planner::new(spec, &routes);
    let walk = |(outline, forks): (_, Option<_>)| {
        Walk::new(&mut planner, outline, &columns, forks.as_ref())
    };
    let mut walks: Vec<Walk> = outlines.into_iter().zip(forks).map(walk).collect();
    optimize::walks(&mut planner, &mut walks, &columns, numbering.nodes);
    let demands = Demands::plan(&mut planner);
    let rewriters = (0..spec.rewrites.len()).map(|it| Rewriter::plan(&mut planner, it)).collect();
    let initial_values = detached::initial_values(&mut planner);
    let checks = Checks::plan(&mut planner, Some(&unused));
    let mut functions = planner.into_functions();
    optimize::calls(spec, &mut walks, &mut functions);

    let run = Run { walks, columns, routes, demands, rewriters, unused, ase_passes };
    Plan { numbering, functions, initial_values, checks, run: Some(run) }
}

/// For a specification with an error.
pub fn checks_only(spec: &Spec) -> Plan {
    let routes = Routes::default();
    let mut planner = Planner::new(spec, &routes);
    let initial_values = detached::initial_values(&mut planner);
    let checks = Checks::plan(&mut planner, None);
    let functions = planner.into_functions();
    Plan { numbering: Numbering::whole_tree(spec), functions, initial_values, checks, run: None }
}

/// Returns the statements that it takes out, and those that never came into a walk.
fn remove_unused(facts: &Facts<'_>, traversals: &mut [Traversal]) -> Vec<StatementId> {
    let left_out = facts.spec.statements.iter().filter(|(_, it)| it.runs == Runs::Never);
    let mut unused: Vec<StatementId> = left_out.map(|(id, _)| id).collect();
    for actions in traversals.iter_mut().flat_map(|traversal| traversal.actions.values_mut()) {
        let is_unused = |&mut (_, id): &mut _| !facts.liveness.statements[id];
        unused.extend(actions.extract_if(.., is_unused).map(|(_, id)| id));
    }
    unused
}
