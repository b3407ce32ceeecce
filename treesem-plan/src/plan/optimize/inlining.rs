//! What is copied into its callers. rustc's own choice counts the code for reports and panics,
//! which hardly ever runs, and so leaves calls that cost more than the work in them.
//!
//! Inlining changes no result. It could skip a check of the stack, so nothing that can recurse is
//! inlined.

use crate::model::*;
use crate::plan::code::{CopyId, FunctionCopy};
use crate::plan::walk::Walk;
use crate::plan::walk::ops::{Bodies, Body, Op};
use crate::support::id_maps::{IdSet, sort_by_key};
use crate::support::ids::IdVec;

/// In tokens: the most for one copy, and for all copies of one thing.
const MAX_SIZE: usize = 256;
const MAX_GROWTH: usize = 4096;
/// What a step of our own counts as.
const STEP_SIZE: usize = 4;

pub fn apply(spec: &Spec, walks: &mut [Walk], functions: &mut IdVec<CopyId, FunctionCopy>) {
    let inlining = Inlining::of(spec);
    for copy in functions.values_mut().filter(|copy| !copy.is_only_checked) {
        copy.is_inlined = inlining.functions[copy.function].is_some();
    }
    for walk in walks {
        walk.inlined = inlining.productions(spec, &walk.outline.traversal, &walk.sequential.bodies);
    }
}

struct Inlining {
    /// The size of each function that is inlined, with the calls that are inlined in it.
    functions: IdVec<FunctionId, Option<usize>>,
    bottom_up: Vec<SymbolId>,
}

impl Inlining {
    fn of(spec: &Spec) -> Inlining {
        let mut calls: IdVec<FunctionId, usize> = spec.functions.table();
        let bodies = spec.functions.values().map(|function| &function.body);
        for &id in spec.statements.values().chain(bodies).flat_map(|it| &it.calls) {
            calls[id] += 1;
        }
        let mut plain: Vec<_> =
            spec.functions.iter().filter(|(id, it)| !it.callees.contains(id)).collect();
        // Callees first: each has fewer callees than its callers.
        sort_by_key(&mut plain, |(_, function)| function.callees.len());
        let bottom_up = spec.grammar.bottom_up();
        let mut inlining = Inlining { functions: spec.functions.table(), bottom_up };
        for (id, function) in plain.into_iter().filter(|(_, it)| !it.chooses_inlining()) {
            let size = inlining.size(&function.body);
            inlining.functions[id] = is_small(size, calls[id]).then_some(size);
        }
        inlining
    }

    /// The productions of a walk that are inlined where their symbol is visited: the smallest of
    /// those that call no visit, because their children's are inlined too.
    fn productions(
        &self,
        spec: &Spec,
        traversal: &Traversal,
        bodies: &Bodies,
    ) -> IdSet<ProductionId> {
        let grammar = &spec.grammar;
        let mut chosen = IdSet::new();
        // The size of each symbol's visit, if all of it is inlined.
        let mut visits: IdVec<SymbolId, Option<usize>> = grammar.symbols.table();
        for &id in &self.bottom_up {
            let sized = |id: ProductionId, body: &Body| {
                let children = grammar.productions[id].children.iter().map(|it| visits[it.symbol]);
                let below = match body.ops.iter().any(Op::visits_children) {
                    true => children.sum::<Option<usize>>()?,
                    false => 0,
                };
                let actions =
                    traversal.actions[id].iter().map(|it| self.size(&spec.statements[it.1]));
                let steps =
                    body.ops.iter().filter(|op| !matches!(op, Op::Run(_) | Op::Store(..))).count();
                Some((STEP_SIZE * (steps + 2) + actions.sum::<usize>() + below, id))
            };
            let symbol = &grammar.symbols[id];
            let working =
                symbol.productions.iter().filter_map(|&id| Some((id, bodies[id].as_ref()?)));
            let candidates: IdSet<_> =
                working.clone().filter_map(|(id, body)| sized(id, body)).collect();
            let mut total = 0;
            let fitting = candidates.into_iter().take_while(|(size, _)| {
                total += size;
                is_small(total, symbol.uses.len())
            });
            chosen.extend(fitting.map(|(_, id)| id));
            visits[id] = working.clone().all(|(id, _)| chosen.contains(&id)).then_some(total);
        }
        chosen
    }

    fn size(&self, statement: &Statement) -> usize {
        let mut size = statement.calls.iter().filter_map(|&id| self.functions[id]).sum();
        for_each_piece(&statement.code, &mut |_| size += 1);
        size
    }
}

fn is_small(size: usize, copies: usize) -> bool {
    size <= MAX_SIZE && size * copies <= MAX_GROWTH
}
