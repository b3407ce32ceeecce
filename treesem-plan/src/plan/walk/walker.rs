//! The fields of the struct that carries out a walk.

use super::Outline;
use crate::model::*;
use crate::plan::code::{Host, Location, Part, Planner};
use crate::plan::storage::{Column, FirstValue, Home};
use crate::support::id_maps::{IdMap, IdSet};
use std::collections::BTreeMap;

pub struct Walker {
    /// What it has besides the tree, the reports and the context, each with whether it changes it.
    /// It shares the columns that it only reads, so an action may keep a reference into them across
    /// a visit.
    pub parts: BTreeMap<Part, bool>,
    /// The `input` attributes that it assigns.
    pub inputs: Vec<AttrId>,
    pub uses_context: bool,
    /// Some action seems never to come back.
    pub has_unreachable_code: bool,
}

impl Walker {
    pub fn of(
        planner: &Planner<'_>,
        Outline { traversal, watches, storage, openings, .. }: &Outline,
        columns: &IdMap<AttrId, Column>,
    ) -> Walker {
        let spec = planner.spec;
        let statements = || traversal.statements().map(|(_, id)| &spec.statements[id]);
        let locations =
            statements().flat_map(|it| planner.locate(Host::Walk(storage, watches), it));
        let reached = locations.flat_map(|location| Location::parts(&location));
        let others = reached.filter(|part| !matches!(part, Part::Column(_)));
        let mut parts: BTreeMap<Part, bool> = others.map(|part| (part, false)).collect();

        let changed: IdSet<AttrId> = (traversal.accesses(spec))
            .filter(|access| spec.changes_storage(access))
            .flat_map(|access| access.place.attributes())
            .collect();
        for (&id, &home) in storage.homes.iter().filter(|(id, _)| columns.contains_key(id)) {
            if home != (Home::Local { start: FirstValue::Initial, parked_by: None }) {
                parts.insert(Part::Column(id), home != Home::Column || changed.contains(&id));
            }
        }
        parts.extend(openings.values().flatten().map(|&id| (Part::Column(id), true)));
        let assigns = |id| traversal.actions[spec.grammar.top].iter().any(|action| action.1 == id);
        let inputs = spec.input_statements.iter().filter(|(_, statement)| assigns(**statement));
        Walker {
            parts,
            inputs: inputs.map(|(&id, _)| id).collect(),
            uses_context: statements().any(|it| it.effects.context),
            has_unreachable_code: statements().any(Statement::has_unreachable_code),
        }
    }
}
