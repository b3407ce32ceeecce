//! What the code of a walk reaches besides its own variables.

use super::names::{Names, local, numbered};
use super::routes::is_recursive;
use crate::model::*;
use crate::plan::storage::{Home, Start};
use crate::plan::{Plan, Walk};
use crate::support::ids::Id;
use crate::support::tokens::code;
use proc_macro2::{Ident, TokenStream};
use std::collections::BTreeSet;

/// A field of the walker. A `move` closure has variables of the same names.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Part {
    Tree,
    Nodes,
    Reports,
    Context,
    /// Where the recursive routes end.
    Targets,
    Column(AttrId),
    /// The value that the nearest owner has lent.
    Slot(AttrId),
    /// The nearest node of these symbols.
    Anchor(Vec<SymbolId>),
    /// For each node, whether the attribute has its final value.
    Flags(AttrId),
    /// What computes the attributes on demand.
    Demand,
    /// The values so far of a circular attribute.
    Guesses(AttrId),
    Rewriter,
    /// In a function: what gives the span of the node whose action called it, and the number of that traversal.
    Caller,
    Stage,
}

impl Part {
    pub fn anchor(owners: &[Owner]) -> Part {
        Part::Anchor(owners.iter().map(|owner| owner.0).collect())
    }

    pub fn name(&self) -> Ident {
        match self {
            Part::Tree => local("tree"),
            Part::Nodes => local("nodes"),
            Part::Reports => local("reports"),
            Part::Context => local("context"),
            Part::Targets => local("targets"),
            Part::Demand => local("demand"),
            Part::Rewriter => local("rewriter"),
            Part::Caller => local("caller"),
            Part::Stage => local("stage"),
            Part::Guesses(id) => numbered("guesses", *id),
            Part::Column(id) => numbered("column", *id),
            Part::Slot(id) => numbered("slot", *id),
            Part::Flags(id) => numbered("is_final", *id),
            Part::Anchor(owners) => local(
                &owners
                    .iter()
                    .fold("nearest".to_owned(), |name, it| format!("{name}_{}", it.index())),
            ),
        }
    }
}

/// The parts that one walk has. It shares the columns that it only reads, so an action may keep a
/// reference into them across a child's visit.
#[derive(Default)]
pub struct Needs {
    pub frozen_columns: BTreeSet<AttrId>,
    pub changing_columns: BTreeSet<AttrId>,
    pub slots: BTreeSet<AttrId>,
    pub anchors: BTreeSet<Part>,
    pub routes: BTreeSet<RouteId>,
    pub flags: BTreeSet<AttrId>,
    pub demands: bool,
}

pub struct Field {
    pub name: Ident,
    pub ty: TokenStream,
    pub value: TokenStream,
}

impl Field {
    pub fn new(part: &Part, ty: TokenStream, value: impl FnOnce(&Ident) -> TokenStream) -> Field {
        let name = part.name();
        Field { ty, value: value(&name), name }
    }

    pub fn declaration(&self) -> TokenStream {
        let Field { name, ty, .. } = self;
        code!(#name: #ty)
    }

    pub fn initializer(&self) -> TokenStream {
        let Field { name, value, .. } = self;
        code!(#name: #value)
    }
}

impl Needs {
    pub fn of(spec: &Spec, plan: &Plan, walk: &Walk) -> Needs {
        let (mut needs, mut changed) = (Needs::default(), BTreeSet::new());
        for access in walk.traversal.statements().flat_map(|(_, id)| &spec.statements[id].accesses)
        {
            needs.demands |= spec.demanded_by(access).is_some();
            let is_whole = matches!(access.place, Place::Whole(..));
            let is_changed =
                |&id: &AttrId| access.writes() || is_whole && !spec.attributes[id].is_primitive;
            changed.extend(access.place.attributes().filter(is_changed));
            match &access.place {
                Place::Up(_) if walk.storage.is_lent(access) => {
                    needs.slots.extend(access.place.attributes())
                }
                Place::Up(owners) => needs.anchors.extend([Part::anchor(owners)]),
                Place::Down(_, route, _) => needs.routes.extend([*route]),
                _ => {}
            }
        }
        for (&id, home) in walk.storage.homes.iter().filter(|(id, _)| plan.columns.contains_key(id))
        {
            match home {
                Home::Column if !changed.contains(&id) => needs.frozen_columns.extend([id]),
                Home::Local { start: Start::Initial, parked_by: None } => {}
                _ => needs.changing_columns.extend([id]),
            }
        }
        needs.flags.extend(walk.watches.keys().filter(|&&id| walk.has_flags(id)));
        needs
    }

    /// The fields that a parallel worker has in the same form.
    pub fn copyable_fields(&self, names: &Names<'_>) -> Vec<Field> {
        let walk = &names.other_lifetime;
        let same = |name: &Ident| code!(#name);
        let mut fields = vec![
            Field::new(&Part::Tree, names.store_type(), same),
            Field::new(&Part::Nodes, names.nodes_reference(), same),
        ];
        fields.extend(self.frozen_columns.iter().map(|&id| {
            let cell = names.own_cell(id);
            Field::new(
                &Part::Column(id),
                code!(__rt::Frozen<#walk, #cell>),
                |name| code!(#name.frozen()),
            )
        }));
        let has_targets = self.routes.iter().any(|&route| is_recursive(names.spec, route));
        fields.extend(
            has_targets.then(|| Field::new(&Part::Targets, code!(&#walk [__rt::Targets]), same)),
        );
        let anchor = |anchor| Field::new(anchor, code!(__rt::AnyId), |_| code!(__rt::NO_NODE));
        fields.extend(self.anchors.iter().map(anchor));
        fields
    }
}
