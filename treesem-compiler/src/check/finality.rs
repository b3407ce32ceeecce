//! An attribute that is read through a node reference must have its final value by then.
//!
//! That holds if only earlier traversals assign it. It also holds in the traversal that assigns it,
//! when each reference is made after the node's last assignment and only ever travels forward: the
//! case of names that are declared before they are used.

use super::order::{Touches, Usages, usages};
use crate::model::*;
use crate::support::diagnostics::{Sink, error};
use crate::support::graph::closure;
use std::collections::{BTreeMap, BTreeSet};

/// A place where a node of some symbol becomes a value.
struct Creation<'a> {
    traversal: usize,
    statement: StatementId,
    point: Point,
    place: &'a Place,
}

/// Something that can hold a reference.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Carrier {
    Attribute(AttrId),
    Context,
}

struct Checker<'a> {
    writers: BTreeMap<Carrier, Vec<StatementId>>,
    spec: &'a Spec,
    traversals: &'a [Traversal],
    usages: Vec<Usages>,
    creations: BTreeMap<SymbolId, Vec<Creation<'a>>>,
}

pub fn check(spec: &Spec, traversals: &[Traversal], sink: &mut Sink) {
    let is_referenced = |access: &Access| matches!(access.place, Place::Referenced(_));
    if !spec.statements.values().flat_map(|statement| &statement.accesses).any(is_referenced) {
        return;
    }
    let usages =
        traversals.iter().map(|traversal| usages(spec, traversal, traversal.direction)).collect();
    let (writers, creations) = (writers(spec), creations(spec, traversals));
    let checker = Checker { spec, traversals, usages, writers, creations };
    for (number, traversal) in traversals.iter().enumerate() {
        check_lists_are_in_place(spec, traversal, sink);
        let mut verdicts = BTreeMap::new();
        for access in traversal.statements().flat_map(|(_, id)| &spec.statements[id].accesses) {
            let Place::Referenced(attribute) = access.place else { continue };
            if let Err(reason) =
                verdicts.entry(attribute).or_insert_with(|| checker.is_final(attribute, number))
            {
                sink.report(
                    error(
                        access.loc,
                        format!(
                            "`{}` may not have its final value here",
                            spec.attribute_name(attribute)
                        ),
                    )
                    .note(reason)
                    .help(
                        "read it in a later traversal, or make the reference only after the \
                         assignment",
                    ),
                );
            }
        }
    }
}

/// An action that has a whole list's values holds them itself, so no reference can reach them.
fn check_lists_are_in_place(spec: &Spec, traversal: &Traversal, sink: &mut Sink) {
    let scope = |action: &(Point, StatementId)| spec.statements[action.1].scope;
    let together = |a: &(Point, StatementId), b: &(Point, StatementId)| {
        a.0 == b.0 && scope(a).is_some() && scope(a) == scope(b)
    };
    for action in traversal.actions.values().flat_map(|actions| actions.chunk_by(together)) {
        let accesses = || action.iter().flat_map(|&(_, id)| &spec.statements[id].accesses);
        for whole in accesses() {
            if let Place::Whole(_, Some(id)) = whole.place
                && spec.attributes[id].needs_storage()
                && !spec.attributes[id].is_primitive
                && accesses().any(|access| access.place == Place::Referenced(id))
            {
                let name = spec.attribute_name(id);
                sink.report(
                    error(
                        whole.loc,
                        format!(
                            "one action cannot read `{name}` both for a whole list and through a \
                             reference"
                        ),
                    )
                    .help(
                        "read the list's values through references too: `list.iter().map(|&node| \
                         &Symbol[node].name)`",
                    ),
                );
            }
        }
    }
}

fn writers(spec: &Spec) -> BTreeMap<Carrier, Vec<StatementId>> {
    let mut writers: BTreeMap<Carrier, Vec<StatementId>> = BTreeMap::new();
    for (id, statement) in spec.statements.iter() {
        let writes = statement.accesses.iter().filter(|access| access.writes());
        let attributes =
            writes.flat_map(|access| access.place.attributes()).map(Carrier::Attribute);
        for carrier in attributes.chain(statement.effects.context.then_some(Carrier::Context)) {
            writers.entry(carrier).or_default().push(id);
        }
    }
    writers
}

fn creations<'a>(
    spec: &'a Spec,
    traversals: &[Traversal],
) -> BTreeMap<SymbolId, Vec<Creation<'a>>> {
    let mut creations: BTreeMap<SymbolId, Vec<Creation<'a>>> = BTreeMap::new();
    for (number, traversal) in traversals.iter().enumerate() {
        for (point, id) in traversal.statements() {
            let statement = &spec.statements[id];
            let mut used = Vec::new();
            used_as_values(&statement.code, &mut used);
            for place in used.into_iter().map(|access| &statement.accesses[access].place) {
                if place.attributes().next().is_none() {
                    let symbol = spec.node_symbol(statement.production, place);
                    creations.entry(symbol).or_default().push(Creation {
                        traversal: number,
                        statement: id,
                        point,
                        place,
                    });
                }
            }
        }
    }
    creations
}

/// The accesses in the code, but for nodes that only lend their span.
fn used_as_values(code: &[Piece], used: &mut Vec<usize>) {
    let unless_bare = |node: &[Piece], used: &mut Vec<usize>| {
        if !matches!(node, [Piece::Access(_)]) {
            used_as_values(node, used);
        }
    };
    for piece in code {
        match piece {
            Piece::Access(access) => used.push(*access),
            Piece::Group(_, _, inner) | Piece::Referenced(_, inner) => used_as_values(inner, used),
            Piece::SpanOf(node) => unless_bare(node, used),
            Piece::Report { node, message, .. } => {
                unless_bare(node, used);
                used_as_values(message, used);
            }
            _ => {}
        }
    }
}

impl Checker<'_> {
    fn writes(&self, traversal: usize, attribute: AttrId) -> Option<&Touches> {
        self.usages[traversal]
            .get(&attribute)
            .map(|usage| &usage.writes)
            .filter(|writes| writes.any())
    }

    fn is_final(&self, attribute: AttrId, reader: usize) -> Result<(), String> {
        if (reader + 1..self.traversals.len()).any(|later| self.writes(later, attribute).is_some())
        {
            return Err("a later traversal assigns it".into());
        } else if self.writes(reader, attribute).is_none() {
            return Ok(());
        }
        let first = self.made_after_writes(attribute, reader, reader)?;
        let carriers = self.carriers(attribute, reader);
        for later in first..=reader {
            for earlier in first..later {
                self.only_forward(&carriers, earlier, later)
                    .map_err(|reason| format!("this traversal assigns it, and {reason}"))?;
            }
        }
        Ok(())
    }

    /// Returns the first traversal that makes a reference.
    fn made_after_writes(
        &self,
        attribute: AttrId,
        writer: usize,
        reader: usize,
    ) -> Result<usize, String> {
        let creations =
            self.creations.get(&self.spec.attributes[attribute].symbol).into_iter().flatten();
        let creations: Vec<&Creation<'_>> =
            creations.filter(|creation| creation.traversal <= reader).collect();
        if let Some(early) =
            creations.iter().find(|creation| !self.is_after_writes(creation, attribute, writer))
        {
            return Err(format!(
                "{} makes a reference to a node before it is assigned",
                self.spec.cite(early.statement)
            ));
        }
        let first = creations.first().map(|creation| creation.traversal);
        first
            .ok_or_else(|| "this traversal assigns it, and the reference comes from outside".into())
    }

    fn is_after_writes(&self, creation: &Creation<'_>, attribute: AttrId, writer: usize) -> bool {
        let Some(writes) = self.writes(writer, attribute) else { return true };
        let id = self.spec.statements[creation.statement].production;
        let (production, traversal) =
            (&self.spec.grammar.productions[id], &self.traversals[writer]);
        let direction = traversal.direction;
        let now = direction.time(production, creation.point);
        let is_read_now = traversal.actions[id].iter().any(|&(point, statement)| {
            let mut accesses = self.spec.statements[statement].accesses.iter();
            direction.time(production, point) == now
                && accesses.any(|access| access.place == Place::Referenced(attribute))
        });
        // Writes at the same point count as done, unless a read could come between.
        let is_done = |occ| {
            writes
                .sites
                .get(&(id, occ))
                .is_none_or(|&(_, last)| last < now || last == now && !is_read_now)
        };
        let is_visited = |child| direction.visit(production, child) < now;
        !writes.from_above
            && match *creation.place {
                Place::Local(Occ::OWN, _) => {
                    is_done(Occ::OWN)
                        && !writes.after_visit
                        && (!writes.from_below || production.child_occs().all(is_visited))
                }
                Place::Local(child, _) | Place::Whole(child, _) => {
                    is_done(child)
                        && (is_visited(child) || !writes.by_own_production && !writes.from_below)
                }
                Place::Up(_) => !writes.after_visit && !writes.from_below && !writes.after_entry,
                Place::Down(..) | Place::Referenced(_) => false,
            }
    }

    /// Whatever may bring a reference to the statements that read the attribute through one.
    fn carriers(&self, attribute: AttrId, reader: usize) -> BTreeSet<Carrier> {
        let spec = self.spec;
        let mentioned = |id: StatementId| {
            let statement = &spec.statements[id];
            let attributes = statement.accesses.iter().flat_map(|access| access.place.attributes());
            let attributes = attributes.filter(|&id| !spec.attributes[id].is_primitive);
            attributes
                .map(Carrier::Attribute)
                .chain(statement.effects.context.then_some(Carrier::Context))
        };
        let reads = |&id: &StatementId| {
            spec.statements[id]
                .accesses
                .iter()
                .any(|access| access.place == Place::Referenced(attribute))
        };
        let readers = self.traversals[reader].statements().map(|(_, id)| id).filter(reads);
        closure(readers.flat_map(mentioned), |carrier| {
            self.writers.get(&carrier).into_iter().flatten().flat_map(|&id| mentioned(id))
        })
    }

    /// Whether a reference can go from one traversal to a later one only forward in the tree.
    fn only_forward(
        &self,
        carriers: &BTreeSet<Carrier>,
        earlier: usize,
        later: usize,
    ) -> Result<(), String> {
        let uses_context = |number: usize| {
            self.traversals[number]
                .statements()
                .any(|(_, id)| self.spec.statements[id].effects.context)
        };
        if self.traversals[earlier].direction != self.traversals[later].direction {
            return Err("the references were made in the other direction".into());
        } else if carriers.contains(&Carrier::Context)
            && uses_context(earlier)
            && uses_context(later)
        {
            return Err("a reference to a later node may arrive through the context".into());
        }
        for (&id, usage) in
            self.usages[later].iter().filter(|&(&id, _)| carriers.contains(&Carrier::Attribute(id)))
        {
            let Some(writes) = self.writes(earlier, id) else { continue };
            let is_forward = writes.precede(&usage.reads) && writes.precede(&usage.writes);
            if !is_forward
                || usage.reads.by_reference && self.made_after_writes(id, earlier, later).is_err()
            {
                return Err(format!(
                    "a reference to a later node may arrive through `{}`",
                    self.spec.attribute_name(id)
                ));
            }
        }
        Ok(())
    }
}
