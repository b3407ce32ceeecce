//! How the nodes of an `extern` grammar get their slots.
//!
//! Where it can, a walk runs on the user's handles. It then opens a slot only for a node that
//! stores something or that `^` looks for, and closes it again when the node's parent is left. A
//! value that another walk or any handle may ask for needs the whole tree numbered first.

use super::costs::Cost;
use super::storage::{Column, Filling};
use super::walk::Outline;
use crate::model::*;
use crate::support::diagnostics::Loc;
use crate::support::id_maps::{IdMap, IdSet};
use crate::support::tokens::group;
use proc_macro2::Delimiter;

/// What stands for a node in the walks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Nodes {
    /// An id into the macro's own arenas.
    Own,
    /// An id into arenas of the user's handles.
    Numbered,
    /// The user's handle, with a slot if the walk opens one.
    Handles,
}

pub struct Numbering {
    pub nodes: Nodes,
    /// Why it is [`Nodes::Numbered`].
    pub causes: Vec<Cost>,
    /// The symbols whose slots are never closed, since they have `pub` attributes.
    pub kept: IdSet<SymbolId>,
    /// The symbols for which any walk opens slots.
    pub opened: IdSet<SymbolId>,
    /// The symbols whose lists some code takes as slices of handles.
    pub sliced: IdSet<SymbolId>,
    /// What is kept by handle once `Symbol[handle]` has asked for it, since nothing numbers it.
    pub remembered_fields: IdSet<AttrId>,
    pub remembered_lists: IdSet<(ProductionId, Occ)>,
}

/// The symbols for which one walk opens slots, each with the columns that grow with them.
pub type Openings = IdMap<SymbolId, Vec<AttrId>>;

impl Nodes {
    /// The kind in which every node has an id.
    pub fn numbered(spec: &Spec) -> Nodes {
        if spec.header.foreign.is_some() { Nodes::Numbered } else { Nodes::Own }
    }
}

impl Numbering {
    pub fn whole_tree(spec: &Spec) -> Numbering {
        let mut numbering = Numbering {
            nodes: Nodes::numbered(spec),
            causes: Vec::new(),
            kept: IdSet::new(),
            opened: IdSet::new(),
            sliced: IdSet::new(),
            remembered_fields: IdSet::new(),
            remembered_lists: IdSet::new(),
        };
        if numbering.nodes != Nodes::Own {
            all_code(spec).for_each(|statement| numbering.note_uses(spec, statement));
        }
        numbering
    }

    /// Fills in the outlines' openings.
    pub fn choose(
        spec: &Spec,
        outlines: &mut [Outline],
        columns: &mut IdMap<AttrId, Column>,
    ) -> Numbering {
        let mut numbering = Numbering::whole_tree(spec);
        if numbering.nodes == Nodes::Own {
            return numbering;
        }
        numbering.causes = needs_of_code(spec);
        let mut openings: Vec<Openings> = outlines.iter().map(|it| anchored(spec, it)).collect();
        let mut kept = IdSet::new();
        for &id in
            columns.keys().filter(|&&id| !spec.grammar.has_one_node(spec.attributes[id].symbol))
        {
            let Attribute { symbol, loc, is_public, is_internal, .. } = spec.attributes[id];
            match only_walk(spec, outlines, id, &columns[&id]) {
                Ok(walk) => openings[walk].get_or_default(symbol).push(id),
                Err(_) if is_internal => {}
                Err(reason) => numbering
                    .causes
                    .push(cause(loc, format!("`{}` {reason}", spec.attribute_name(id)))),
            }
            kept.extend(is_public.then_some(symbol));
        }
        for &symbol in &kept {
            if openings.iter().filter(|it| it.contains_key(&symbol)).count() > 1 {
                let Symbol { name, loc, .. } = &spec.grammar.symbols[symbol];
                numbering
                    .causes
                    .push(cause(*loc, format!("several walks need to tell `{name}` nodes apart")));
            }
        }
        if !numbering.causes.is_empty() {
            numbering.remembered_lists.clear();
            return numbering;
        }
        let opened = openings.iter().flat_map(|it| it.keys().copied()).collect();
        for (walk, (outline, openings)) in outlines.iter_mut().zip(openings).enumerate() {
            for id in openings.values().flatten() {
                let column = columns.get_mut(id).expect("it was found among them");
                column.first = walk;
                column.grows = true;
            }
            outline.openings = openings;
        }
        Numbering { nodes: Nodes::Handles, kept, opened, ..numbering }
    }

    fn note_uses(&mut self, spec: &Spec, statement: &Statement) {
        let sliced = statement
            .accesses
            .iter()
            .filter(|it| it.is_sliced && matches!(it.place, Place::Whole(_, None)));
        self.sliced.extend(sliced.map(|it| spec.node_symbol(statement.production, &it.place)));
        for path in statement.paths() {
            self.sliced.extend(
                matches!(path.end, PathEnd::Node { is_sliced: true }).then_some(path.symbol),
            );
            // The tables are for one thread.
            if spec.header.parallel.is_some() {
                continue;
            }
            for step in &path.steps {
                if let &PathStep::Child(id, occ, _) = step
                    && spec.grammar.productions[id].arity(occ) == Arity::List
                {
                    self.remembered_lists.insert((id, occ));
                }
            }
            if let (PathStart::Given(..), [], PathEnd::Value(index, _)) =
                (&path.start, &path.steps[..], &path.end)
            {
                let read = statement.accesses[*index].place.attributes();
                self.remembered_fields.extend(read.filter(|&id| is_computed(spec, id)));
            }
        }
    }
}

pub fn all_code(spec: &Spec) -> impl Iterator<Item = &Statement> {
    spec.statements.values().chain(spec.functions.values().map(|function| &function.body))
}

/// Whether getting the field takes a call, and so may be worth keeping.
pub fn is_computed(spec: &Spec, id: AttrId) -> bool {
    let Attribute { symbol, name, .. } = &spec.attributes[id];
    let symbol = &spec.grammar.symbols[*symbol];
    let has_call = |code: &proc_macro2::TokenStream| {
        code.clone().into_iter().any(|token| {
            group(Some(&token), Delimiter::Parenthesis).is_some()
                || group(Some(&token), Delimiter::Brace).is_some()
        })
    };
    let shapes =
        symbol.productions.iter().filter_map(|&id| spec.grammar.productions[id].shape.as_ref());
    let mut parts = shapes.filter_map(|shape| Some((shape, shape.part(name)?)));
    let subject = symbol.handle.as_ref().and_then(|it| it.subject.as_ref());
    symbol.handle.as_ref().is_some_and(|it| !it.has_kinds)
        && parts.any(|(shape, part)| {
            has_call(part) || shape.binds_part_of(part) && subject.is_some_and(has_call)
        })
}

fn cause(loc: Loc, reason: String) -> Cost {
    Cost { loc, text: format!("the whole tree is numbered first, since {reason}") }
}

fn needs_of_code(spec: &Spec) -> Vec<Cost> {
    let mut causes = Vec::new();
    let mut add = |loc, reason: &str| causes.push(cause(loc, reason.into()));
    spec.header.parallel.into_iter().for_each(|loc| add(loc, "threads share it"));
    let mut symbols = spec.grammar.symbols.values();
    if let Some(symbol) = symbols.find(|it| it.handle.as_ref().is_some_and(|it| it.has_kinds)) {
        add(symbol.loc, "one pass of a cursor is the fastest way to read it");
    }
    for &id in spec.demanded.keys().filter(|&&id| spec.attributes[id].is_read) {
        add(spec.attributes[id].loc, &format!("`{}` is on demand", spec.attribute_name(id)));
    }
    let called = spec.called_functions().into_iter().map(|id| &spec.functions[id].body);
    for access in spec.running().chain(called).flat_map(|it| &it.accesses) {
        match (&access.place, access.via) {
            (Place::Down(..), _) => add(access.loc, "this reaches below a child"),
            (&Place::Referenced(id), Via::Direct) if spec.attributes[id].is_assignable() => {
                add(access.loc, "this may read any node");
            }
            _ => {}
        }
    }
    causes
}

/// The symbols that `^` has to find a slot of.
fn anchored(spec: &Spec, outline: &Outline) -> Openings {
    let owners = outline.storage.anchors.values().flatten().flatten().map(|owner| owner.symbol);
    owners.filter(|&it| !spec.grammar.has_one_node(it)).map(|it| (it, Vec::new())).collect()
}

/// The one walk that can fill the column as it goes, or why there is none.
fn only_walk(
    spec: &Spec,
    outlines: &[Outline],
    id: AttrId,
    column: &Column,
) -> Result<usize, &'static str> {
    let Attribute { symbol, is_public, .. } = spec.attributes[id];
    let reaches_all = |it: &Outline| {
        it.storage.symbols[symbol].is_needed && !it.traversal.skippable(spec).contains(&symbol)
    };
    let users: Vec<usize> =
        (0..outlines.len()).filter(|&it| outlines[it].storage.homes.contains_key(&id)).collect();
    let walk = match users[..] {
        [] => {
            outlines.iter().position(reaches_all).ok_or("is kept on nodes that no walk visits")?
        }
        [only] => only,
        _ => return Err("is kept from one walk to another"),
    };
    let Outline { traversal, storage, .. } = &outlines[walk];
    // A growing column cannot lend a value for longer than one action.
    let usage = usages(spec, traversal, traversal.direction).remove(&id);
    match () {
        () if is_public && !reaches_all(&outlines[walk]) => {
            Err("is kept on nodes that the walk may not visit")
        }
        () if traversal.repeated(spec).contains(&symbol) => {
            Err("is kept from one visit to the next")
        }
        () if !storage.written.contains(&id) && usage.is_some_and(|it| it.is_held) => {
            Err("is borrowed across a visit")
        }
        () if column.filling == Filling::DefaultsIfAny => Err("is an input"),
        () => Ok(walk),
    }
}
