//! What is copied into its callers. rustc's own choice counts the code for reports and panics, which
//! hardly ever runs, and so leaves calls that cost more than the work in them.

use super::ops::{Bodies, Body, Op};
use crate::model::*;
use crate::support::ids::IdVec;
use std::collections::BTreeSet;

/// In tokens: the most for one copy, and for all copies of one thing.
const MAX_SIZE: usize = 256;
const MAX_GROWTH: usize = 4096;
/// What a step of our own counts as.
const STEP_SIZE: usize = 4;

pub struct Inlining {
    /// The size of each function that is inlined, with the calls that are inlined in it.
    functions: IdVec<FunctionId, Option<usize>>,
    bottom_up: Vec<SymbolId>,
}

impl Inlining {
    pub fn of(spec: &Spec) -> Inlining {
        let mut calls: IdVec<FunctionId, usize> = spec.functions.table();
        let bodies = spec.functions.values().map(|function| &function.body);
        for &id in spec.statements.values().chain(bodies).flat_map(|it| &it.calls) {
            calls[id] += 1;
        }
        let mut plain: Vec<_> =
            spec.functions.iter().filter(|(id, it)| !it.callees.contains(id)).collect();
        // Callees first: each has fewer callees than its callers.
        plain.sort_by_key(|(_, function)| function.callees.len());
        let bottom_up = spec.grammar.bottom_up();
        let mut inlining = Inlining { functions: spec.functions.table(), bottom_up };
        for (id, function) in plain.into_iter().filter(|(_, it)| !it.chooses_inlining()) {
            let size = inlining.size(&function.body);
            inlining.functions[id] = is_small(size, calls[id]).then_some(size);
        }
        inlining
    }

    pub fn functions(&self) -> impl Iterator<Item = FunctionId> {
        self.functions.iter().filter_map(|(id, size)| size.map(|_| id))
    }

    /// The productions of a walk that are inlined where their symbol is visited: the smallest of
    /// those that call no visit, because their children's are inlined too.
    pub fn productions(
        &self,
        spec: &Spec,
        traversal: &Traversal,
        bodies: &Bodies,
    ) -> BTreeSet<ProductionId> {
        let (grammar, mut chosen) = (&spec.grammar, BTreeSet::new());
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
                Some((STEP_SIZE * (body.ops.len() + 1) + actions.sum::<usize>() + below, id))
            };
            let symbol = &grammar.symbols[id];
            let working =
                symbol.productions.iter().filter_map(|&id| Some((id, bodies[id].as_ref()?)));
            let candidates: BTreeSet<_> =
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
