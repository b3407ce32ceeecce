//! Which versions a traversal adds.

use super::{NewVersions, Translation, Variable};
use crate::ag::{Origin, Role};
use crate::assignments::{Path, Program, Traversal};
use crate::model::{Ancestor, Occ, SymbolId};
use crate::support::graph::closure;
use crate::support::id_maps::{IdMap, IdSet, Key};
use crate::support::ids::IdVec;
use crate::support::limits::{OutOfWork, Work};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Phase {
    Before,
    During,
    After,
}

impl Key for Phase {
    const BITS: u32 = 2;

    fn pack(self) -> u128 {
        self as u128
    }
}

/// Nothing happens inside these, so their parents' last word is the only version they need.
pub fn terminals_without_actions(program: &Program) -> IdVec<SymbolId, bool> {
    let has_actions =
        |&id: &_| program.traversals.iter().any(|traversal| !traversal.assignments[id].is_empty());
    program
        .grammar
        .symbols
        .values()
        .map(|symbol| symbol.is_terminal && !symbol.productions.iter().any(has_actions))
        .collect()
}

pub fn declare(
    program: &Program,
    traversal: &Traversal,
    unvisited: &IdVec<SymbolId, bool>,
    translation: &mut Translation,
    work: &mut Work,
) -> Result<NewVersions, OutOfWork> {
    let grammar = &program.grammar;
    let views = &translation.views;
    let mut written = Vec::new();
    // By target: the symbols that mention it, and those that write it.
    let mut upward: IdMap<_, [IdSet<SymbolId>; 2]> = IdMap::new();
    traversal.for_each_place(|id, place, written_at| {
        let production = &grammar.productions[id];
        let (occ, variable) = match place.path {
            Path::Local(occ) => (occ, Variable::of(program, place.attribute)),
            Path::Down(occ, route) => (
                occ,
                Variable::View(views.starting_at(production.symbol(occ), route, place.attribute)),
            ),
            Path::Up(among) => {
                let [users, writers] = upward.get_or_default((place.attribute, among));
                users.insert(production.lhs);
                writers.extend(written_at.map(|_| production.lhs));
                (Occ::OWN, Variable::of(program, place.attribute))
            }
        };
        let Some(at) = written_at else { return };
        let visit = |child| traversal.direction.visit(production, child);
        let phase = match () {
            () if occ == Occ::OWN => Phase::During,
            () if at == Occ::OWN || visit(at) < visit(occ) => Phase::Before,
            () => Phase::After,
        };
        written.push((variable, phase));
        if traversal.is_visited_by_hand(id, occ) {
            written.extend([(variable, Phase::Before), (variable, Phase::After)]);
        }
    });

    // A write through a view also changes the views that it meets, and all further down.
    let mut needed = closure(written, |(variable, phase)| {
        let view =
            if let Variable::View(view) = variable { Some(&views.views[view]) } else { None };
        let next = view
            .into_iter()
            .flat_map(|view| view.next.values())
            .map(|&(_, next)| Variable::of_next(program, next));
        let met =
            view.into_iter().flat_map(|view| &view.meets).map(|&(other, _)| Variable::View(other));
        next.chain(met).map(move |variable| (variable, phase))
    });
    work.spend(views.views.len())?;
    for (id, view) in views.views.iter() {
        let target = Variable::of(program, view.attribute);
        if [Phase::Before, Phase::During, Phase::After]
            .iter()
            .any(|&it| needed.contains(&(target, it)))
        {
            needed.insert((Variable::View(id), Phase::During));
        }
    }

    let symbol_of = |variable| match variable {
        Variable::View(id) => views.views[id].symbol,
        Variable::Attribute(id) | Variable::ProductionLocal(id) | Variable::Above(id, _) => {
            program.attributes[id].symbol
        }
    };
    let mut needed: Vec<_> = needed
        .into_iter()
        .map(|(variable, phase)| (symbol_of(variable), variable, phase))
        .collect();
    for (&(attribute, among), [users, _]) in &upward {
        // `^S` and `^S::P` may find one node, so a write through either is seen through both.
        let same = upward.iter_from((attribute, None)).take_while(|it| it.0.0 == attribute);
        let writers: IdSet<_> = same.flat_map(|(_, [_, writers])| writers).copied().collect();
        let users = users.union(&writers);

        let owner = Ancestor { symbol: program.attributes[attribute].symbol, among };
        for (symbols, phase) in [(users, Phase::Before), (writers, Phase::During)] {
            let between = grammar.below_owners(symbols, &[owner]);
            work.spend(between.iter().map(|&symbol| 1 + grammar.symbols[symbol].uses.len()).sum())?;
            needed.extend(
                between
                    .into_iter()
                    .map(|symbol| (symbol, Variable::Above(attribute, among), phase)),
            );
        }
    }

    let mut new = NewVersions::default();
    for (symbol, variable, phase) in needed {
        let versions = new.versions.get_or_default((symbol, variable));
        let (version, role) = match phase {
            Phase::Before if !unvisited[symbol] => (&mut versions.before, Role::Inherited),
            Phase::During => (&mut versions.during, Role::Synthesized),
            Phase::Before | Phase::After => (&mut versions.after, Role::Inherited),
        };
        let origin = match variable {
            Variable::Attribute(id) | Variable::ProductionLocal(id) => Origin::Attribute(id),
            Variable::View(id) => Origin::Below(id),
            Variable::Above(id, _) => Origin::Above(id),
        };
        version.get_or_insert_with(|| translation.ag.attribute(symbol, role, origin));
    }
    Ok(new)
}
