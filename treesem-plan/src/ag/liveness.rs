//! What the results and effects of a program depend on.

use super::translate::{Translation, Unvisited};
use super::{Ag, AgAttrId, Origin, Role, Value, ValueId};
use crate::assignments::Program;
use crate::model::{AttrId, Occ, Spec, StatementId};
use crate::support::id_maps::{IdMap, IdSet};
use crate::support::ids::IdVec;

/// The reader of a `pub` attribute's final value.
pub const AFTER_ALL_TRAVERSALS: usize = usize::MAX;

#[derive(Default)]
pub struct Liveness {
    /// For each version that is needed, the last traversal that reads it.
    pub last_reader: IdVec<AgAttrId, Option<usize>>,
    /// The traversals that need each attribute's initial value.
    pub initial_readers: IdMap<AttrId, IdSet<usize>>,
    /// By traversal, the attributes whose value is needed on entering their node.
    pub needed_on_entry: IdSet<(usize, AttrId)>,
    pub statements: IdVec<StatementId, bool>,
}

impl Liveness {
    pub fn is_needed(&self, version: AgAttrId) -> bool {
        self.last_reader[version].is_some()
    }
}

/// Starts from the `pub` attributes, and from the statements that must run.
pub fn mark(
    spec: &Spec,
    program: &Program,
    translation: &Translation,
    must_run: &dyn Fn(StatementId) -> bool,
) -> Liveness {
    let ag = &translation.ag;
    let mut marker = Marker {
        ag,
        unvisited: &translation.unvisited,
        definitions: definitions(ag),
        pending: Vec::new(),
        liveness: Liveness {
            last_reader: ag.attributes.table(),
            statements: spec.statements.table(),
            ..Liveness::default()
        },
    };
    for (id, _) in program.attributes.iter().filter(|(_, attribute)| attribute.is_public) {
        marker.read(translation.final_version(id), AFTER_ALL_TRAVERSALS);
    }
    marker.pending.extend(
        ag.values
            .ids()
            .filter(|&value| matches!(ag.values[value], Value::Of(id, _) if must_run(id))),
    );
    let mut is_marked: IdVec<ValueId, bool> = ag.values.table();
    while let Some(value) = marker.pending.pop() {
        if !std::mem::replace(&mut is_marked[value], true) {
            marker.mark(value);
        }
    }
    marker.liveness
}

fn definitions(ag: &Ag) -> IdVec<AgAttrId, Vec<ValueId>> {
    let mut definitions: IdVec<AgAttrId, Vec<ValueId>> = ag.attributes.table();
    ag.rules.values().flatten().for_each(|rule| definitions[rule.attribute].push(rule.value));
    definitions
}

struct Marker<'a> {
    ag: &'a Ag,
    unvisited: &'a IdMap<AgAttrId, Unvisited>,
    definitions: IdVec<AgAttrId, Vec<ValueId>>,
    pending: Vec<ValueId>,
    liveness: Liveness,
}

impl Marker<'_> {
    fn mark(&mut self, id: ValueId) {
        let value = &self.ag.values[id];
        self.pending.extend_from_slice(value.arguments());
        match *value {
            Value::Of(statement, _) => self.liveness.statements[statement] = true,
            Value::Kept(version, traversal) => self.read(version, traversal),
            Value::Attribute(occ, version, traversal) => {
                self.read(version, traversal);
                if let (Occ::OWN, Origin::Attribute(attribute)) =
                    (occ, self.ag.attributes[version].origin)
                {
                    self.liveness.needed_on_entry.insert((traversal, attribute));
                }
            }
            _ => {}
        }
    }

    fn read(&mut self, mut version: AgAttrId, traversal: usize) {
        self.read_one(version, traversal);
        while let Some(earlier) = self
            .unvisited
            .get(&version)
            .filter(|it| traversal > it.traversal || it.is_reached_from_above)
        {
            version = earlier.version;
            self.read_one(version, traversal);
            self.read_one(version, earlier.traversal);
        }
    }

    fn read_one(&mut self, version: AgAttrId, traversal: usize) {
        self.pending.append(&mut self.definitions[version]);
        let last = &mut self.liveness.last_reader[version];
        *last = (*last).max(Some(traversal));
        let attribute = self.ag.attributes[version];
        if let (Role::Input, Origin::Attribute(id)) = (attribute.role, attribute.origin) {
            self.liveness.initial_readers.get_or_default(id).insert(traversal);
        }
    }
}

/// The values that some statement may have computed, rather than being a copy of an initial value.
pub fn may_be_assigned(ag: &Ag) -> impl Fn(ValueId) -> bool + use<'_> {
    let mut copies: IdVec<AgAttrId, Vec<AgAttrId>> = ag.attributes.table();
    let mut pending = Vec::new();
    for rule in ag.rules.values().flatten() {
        match ag.values[rule.value] {
            Value::Attribute(_, source, _) => copies[source].push(rule.attribute),
            _ => pending.push(rule.attribute),
        }
    }
    let mut is_assigned: IdVec<AgAttrId, bool> = ag.attributes.table();
    while let Some(version) = pending.pop() {
        is_assigned[version] = true;
        pending.append(&mut copies[version]);
    }
    move |value| {
        !matches!(
            ag.values[value], Value::Attribute(_, version, _) if !is_assigned[version]
        )
    }
}
