//! Small random trees.

use super::{Fallible, Message, Specification};
use crate::assignments::Program;
use crate::model::witness::Smallest;
use crate::model::{Kind, ProductionId, SymbolId};
use crate::support::graph::closure;
use crate::support::id_maps::IdSet;
use crate::support::ids::IdVec;
use std::collections::HashMap;

const MAX_NODES: u64 = 1_000_000;
const MAX_DRAWS: u64 = 50;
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
        let can_grow = closure(grammar.recursive(), |symbol| grammar.parents(symbol));
        let least_of = grammar.symbols.ids().map(least_of).collect();
        let random = fastrand::Rng::with_seed(seed);
        let mut sampler = Sampler { program: &program, least, least_of, can_grow, random };
        // A draw may end in a part of the grammar that cannot spend what is left.
        let mut best = sampler.draw(size);
        for _ in 0..(MAX_NODES / size.max(1)).min(MAX_DRAWS) {
            if best.0 < size * 3 / 4 {
                best = best.max(sampler.draw(size));
            }
        }
        Ok(best.1 + "\n")
    }
}

struct Sampler<'a> {
    program: &'a Program,
    /// The sizes of the smallest trees.
    least: IdVec<ProductionId, u64>,
    least_of: IdVec<SymbolId, u64>,
    can_grow: IdSet<SymbolId>,
    random: fastrand::Rng,
}

impl Sampler<'_> {
    /// Returns the number of nodes and the text.
    fn draw(&mut self, size: u64) -> (u64, String) {
        let grammar = &self.program.grammar;
        let mut out = String::new();
        let mut nodes = 0;
        let mut inputs = Inputs::new(self.program);
        let mut tasks = vec![Task::Grow(grammar.root, size, 0)];
        let mut promised = size;
        while let Some(task) = tasks.pop() {
            let Task::Grow(symbol, share, depth) = task else {
                out.push(']');
                continue;
            };
            // What earlier subtrees left unspent goes to this one.
            promised -= share;
            let budget = size.saturating_sub(nodes + promised).max(self.least_of[symbol]);
            let id = self.production(symbol, budget);
            nodes += 1;

            let name = &grammar.symbols[symbol].name;
            let values = inputs.values(id, depth == 0);
            if grammar.symbols[symbol].is_terminal {
                out.push_str(&format!(", {name}{values}"));
                continue;
            }
            let separator = if depth == 0 { "" } else { ",\n" };
            let indent = "  ".repeat(depth.min(MAX_INDENT));
            out.push_str(&format!("{separator}{indent}[{name}{values}"));
            tasks.push(Task::Close);
            for (symbol, share) in self.shares(id, budget).into_iter().rev() {
                promised += share;
                tasks.push(Task::Grow(symbol, share, depth + 1));
            }
        }
        (nodes, out)
    }

    fn production(&mut self, symbol: SymbolId, budget: u64) -> ProductionId {
        let grammar = &self.program.grammar;
        let all = grammar.symbols[symbol].productions.iter().copied();
        let fitting: Vec<ProductionId> = all.filter(|&id| self.least[id] <= budget).collect();
        let grows = |&id: &ProductionId| {
            grammar.productions[id]
                .children
                .iter()
                .any(|child| self.can_grow.contains(&child.symbol))
        };
        let growing: Vec<ProductionId> = fitting.iter().copied().filter(grows).collect();
        // The more there is to spend, the less likely the subtree ends here.
        let goes_on = !growing.is_empty() && self.random.u64(..budget) >= self.least_of[symbol];
        *self
            .random
            .choice(if goes_on { &growing } else { &fitting })
            .expect("every symbol has a smallest tree")
    }

    fn shares(&mut self, id: ProductionId, budget: u64) -> Vec<(SymbolId, u64)> {
        let symbols =
            self.program.grammar.productions[id].children.iter().map(|child| child.symbol);
        let mut weight =
            |symbol| if self.can_grow.contains(&symbol) { self.random.u64(4..16) } else { 0 };
        let weights: Vec<u64> = symbols.clone().map(&mut weight).collect();
        let spare = budget - self.least[id];
        let total = weights.iter().sum::<u64>().max(1);
        symbols
            .zip(weights)
            .map(|(symbol, weight)| (symbol, self.least_of[symbol] + spare * weight / total))
            .collect()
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
