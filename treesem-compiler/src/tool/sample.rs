//! Small random trees.

use super::{Fallible, Message, Specification};
use crate::check::witness::Smallest;
use crate::model::{Kind, ProductionId, SymbolId};
use crate::plain::Program;
use crate::support::ids::IdVec;
use std::collections::HashMap;

const MAX_NODES: u64 = 1_000_000;
const MAX_INDENT: usize = 30;

enum Task {
    /// A subtree of this symbol, with about this many nodes, at this depth.
    Grow(SymbolId, u64, usize),
    Close,
}

impl Specification {
    /// A tree file with about `size` nodes, or as near as the grammar allows. The same seed gives
    /// the same tree.
    pub fn sample(&self, seed: u64, size: u64) -> Fallible<String> {
        let program = self
            .described_rules()
            .map_or_else(|| self.traversal_program(), |rules| self.rule_program(rules))
            .0;
        let grammar = &program.grammar;
        let smallest = Smallest::new(grammar);
        let least_of =
            |symbol: SymbolId| smallest.0[symbol].as_ref().map_or(u64::MAX, |tree| tree.size);
        let least: IdVec<ProductionId, u64> = grammar
            .productions
            .ids()
            .map(|id| smallest.complete(grammar, id, None).map_or(u64::MAX, |tree| tree.size))
            .collect();
        if size.max(least_of(grammar.root)) > MAX_NODES {
            return Err(Message::error(format!(
                "the tree would have more than the limit of {MAX_NODES} nodes"
            )));
        }
        let can_grow =
            crate::support::graph::closure(grammar.recursive(), |symbol| grammar.parents(symbol));
        let grows = |id: &ProductionId| {
            grammar.productions[*id].children.iter().any(|child| can_grow.contains(&child.symbol))
        };

        let (mut random, mut out, mut inputs) =
            (fastrand::Rng::with_seed(seed), String::new(), Inputs::new(&program));
        let mut tasks = vec![Task::Grow(grammar.root, size, 0)];
        while let Some(task) = tasks.pop() {
            let Task::Grow(symbol, budget, depth) = task else {
                out.push(']');
                continue;
            };
            let budget = budget.max(least_of(symbol));
            let fitting: Vec<ProductionId> = grammar.symbols[symbol]
                .productions
                .iter()
                .copied()
                .filter(|&id| least[id] <= budget)
                .collect();
            let growing: Vec<ProductionId> = fitting.iter().copied().filter(grows).collect();
            // The more there is to spend, the less likely the subtree ends here.
            let goes_on = !growing.is_empty()
                && random.u64(..budget) >= least_of(symbol)
                && random.u64(..budget) > 0;
            let id = *random
                .choice(if goes_on { &growing } else { &fitting })
                .expect("every symbol has a smallest tree");

            let (name, values) = (&grammar.symbols[symbol].name, inputs.values(id, depth == 0));
            if grammar.symbols[symbol].is_terminal {
                out.push_str(&format!(", {name}{values}"));
                continue;
            }
            let separator = if depth == 0 { "" } else { ",\n" };
            out.push_str(&format!(
                "{separator}{}[{name}{values}",
                "  ".repeat(depth.min(MAX_INDENT))
            ));
            tasks.push(Task::Close);
            let children = &grammar.productions[id].children;
            let weights: Vec<u64> = children
                .iter()
                .map(|child| if can_grow.contains(&child.symbol) { random.u64(4..16) } else { 1 })
                .collect();
            let (spare, total) = (budget - least[id], weights.iter().sum::<u64>());
            let shares = children.iter().zip(weights).map(|(child, weight)| {
                (child.symbol, least_of(child.symbol) + spare * weight / total)
            });
            tasks
                .extend(shares.rev().map(|(symbol, budget)| Task::Grow(symbol, budget, depth + 1)));
        }
        Ok(out + "\n")
    }
}

/// Makes up a distinct value for each input: `text1`, `text2`, ...
struct Inputs<'a> {
    program: &'a Program,
    counts: HashMap<&'a str, usize>,
}

impl<'a> Inputs<'a> {
    fn new(program: &'a Program) -> Self {
        Inputs { program, counts: HashMap::new() }
    }

    fn values(&mut self, id: ProductionId, is_root: bool) -> String {
        let attributes = &self.program.attributes;
        let fields =
            self.program.grammar.productions[id].fields.iter().map(|&field| &attributes[field]);
        let at_root = attributes
            .values()
            .take_while(|_| is_root)
            .filter(|attribute| attribute.is_input && attribute.kind != Kind::Field);
        let value = |name: &'a String| {
            let count = self.counts.entry(name).or_default();
            *count += 1;
            format!("{name} = {name}{count}")
        };
        let values: Vec<String> =
            fields.chain(at_root).map(|attribute| &attribute.name).map(value).collect();
        if values.is_empty() { String::new() } else { format!("{{{}}}", values.join(", ")) }
    }
}
