//! Decides how the walks run: where each value lives, what is skipped, what becomes a loop and what
//! runs on several threads. The emitter only spells the result out.

mod body;
pub mod flat;
pub mod forks;
pub mod idle;
pub mod inlining;
mod numbering;
pub mod ops;
pub mod storage;

pub use storage::Facts;

use crate::model::*;
use crate::support::diagnostics::Sink;
use crate::walks::{Apart, Walks, Watch};
use inlining::Inlining;
use ops::Bodies;
use std::collections::{BTreeMap, BTreeSet};
use storage::{Column, Storage};

pub struct Plan {
    pub walks: Vec<Walk>,
    /// For each walk but the first, why it is not part of the one before.
    #[cfg_attr(not(feature = "tool"), allow(dead_code))]
    pub reasons: Vec<Option<Apart>>,
    pub columns: BTreeMap<AttrId, Column>,
    /// Statements whose result nothing reads. They are type-checked and never run.
    pub unused: Vec<StatementId>,
    /// The number of alternating passes that the translation needs.
    pub ase_passes: usize,
    /// The walks need nothing of an `extern` tree but its handles.
    pub runs_on_handles: bool,
    pub inlining: Inlining,
}

/// One walk of the tree, for one or more traversals.
pub struct Walk {
    /// Without the unused statements.
    pub traversal: Traversal,
    pub watches: BTreeMap<AttrId, Watch>,
    pub storage: Storage,
    pub bodies: Bodies,
    pub flat: Option<flat::Loop>,
    pub skips: Option<idle::Skips>,
    /// The productions whose visits are inlined.
    pub inlined: BTreeSet<ProductionId>,
    /// The same walk with its independent siblings forked, if that was asked for and is possible.
    pub parallel: Option<Bodies>,
}

impl Walk {
    /// Whether it keeps a flag for each node, to tell when the attribute is final.
    pub fn has_flags(&self, id: AttrId) -> bool {
        self.watches.get(&id).is_some_and(|it| !it.flagged.is_empty())
            && !self.storage.is_settling(id)
    }
}

pub fn plan(facts: &Facts<'_>, walks: Walks, ase_passes: usize, sink: &mut Sink) -> Plan {
    let (spec, Walks { mut traversals, reasons, watches, .. }) = (facts.spec, walks);
    let mut unused = Vec::new();
    for actions in traversals.iter_mut().flat_map(|traversal| traversal.actions.values_mut()) {
        let is_unused = |&mut (_, id): &mut _| !facts.liveness.statements[id];
        unused.extend(actions.extract_if(.., is_unused).map(|(_, id)| id));
    }
    let (storages, columns) = storage::assign(facts, &traversals, &watches);
    let runs_on_handles = spec.header.foreign.is_some() && !numbering::is_needed(spec, &columns);
    let forks = forks::where_asked(spec, &traversals, &storages, sink);
    // Marks are made with the tree, which an entry shares with the whole specification.
    let (can_mark, mut marked) = (spec.header.foreign.is_none() && !spec.is_entry, 0);
    let inlining = Inlining::of(spec);
    let walk =
        |(((traversal, watches), storage), forks): (((Traversal, _), Storage), Option<_>)| {
            let lower = |storage: Storage| {
                let bodies = body::lower_all(spec, &traversal, &storage, &BTreeMap::new());
                let flat = flat::find(spec, &traversal, &storage, &bodies);
                (storage, bodies, flat.filter(|_| !runs_on_handles))
            };
            // A loop needs no stack for values that go to a column anyway.
            let in_columns = forks.is_none().then(|| storage.in_columns(spec)).flatten().map(lower);
            let (storage, bodies, flat) =
                in_columns.filter(|(.., flat)| flat.is_some()).unwrap_or_else(|| lower(storage));
            let parallel = forks.map(|forks| body::lower_all(spec, &traversal, &storage, &forks));
            let skips = (can_mark && flat.is_none())
                .then(|| idle::find(spec, &storage, &bodies, marked))
                .flatten();
            marked += usize::from(skips.is_some());
            let inlined = inlining.productions(spec, &traversal, &bodies);
            Walk { traversal, watches, storage, bodies, flat, skips, inlined, parallel }
        };
    let walks = traversals.into_iter().zip(watches).zip(storages).zip(forks).map(walk).collect();
    Plan { walks, reasons, columns, unused, ase_passes, runs_on_handles, inlining }
}
