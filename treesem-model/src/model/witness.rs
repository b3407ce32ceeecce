//! Smallest trees, to show in messages.

use crate::model::*;
use crate::support::ids::IdVec;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

/// Longer trees are cut short in messages.
const MAX_TEXT: usize = 600;

/// Subtrees are shared, so even an exponentially large tree is small in memory.
pub struct Witness {
    pub production: ProductionId,
    /// `None` for an empty list or an absent child.
    pub children: Vec<Option<Tree>>,
    pub size: u64,
}

pub type Tree = Rc<Witness>;

impl Drop for Witness {
    fn drop(&mut self) {
        let mut pending = std::mem::take(&mut self.children);
        while let Some(child) = pending.pop() {
            pending.extend(
                child
                    .and_then(Rc::into_inner)
                    .into_iter()
                    .flat_map(|mut node| std::mem::take(&mut node.children)),
            );
        }
    }
}

pub fn node(production: ProductionId, children: Vec<Option<Tree>>) -> Tree {
    let size =
        children.iter().flatten().fold(1, |size: u64, child| size.saturating_add(child.size));
    Rc::new(Witness { production, children, size })
}

/// The smallest subtree of each symbol that has one.
pub struct Smallest(pub IdVec<SymbolId, Option<Tree>>);

/// The cheapest way down from the top to each symbol, as the last step of that way.
pub struct Paths(IdVec<SymbolId, Option<(u64, ProductionId, Occ)>>);

impl Smallest {
    pub fn new(grammar: &Grammar) -> Smallest {
        let mut smallest = Smallest(grammar.symbols.table());
        let mut queue = BinaryHeap::new();
        let offer = |smallest: &Smallest, id| {
            smallest.complete(grammar, id, None).map(|tree| Reverse((tree.size, id)))
        };
        queue.extend(grammar.productions.ids().filter_map(|id| offer(&smallest, id)));
        while let Some(Reverse((_, id))) = queue.pop() {
            let lhs = grammar.productions[id].lhs;
            if smallest.0[lhs].is_none() {
                smallest.0[lhs] = smallest.complete(grammar, id, None);
                queue.extend(
                    grammar.symbols[lhs]
                        .uses
                        .iter()
                        .filter_map(|&(user, _)| offer(&smallest, user)),
                );
            }
        }
        smallest
    }

    /// The smallest node of a production, perhaps with one child given.
    pub fn complete(
        &self,
        grammar: &Grammar,
        id: ProductionId,
        given: Option<(Occ, Tree)>,
    ) -> Option<Tree> {
        let production = &grammar.productions[id];
        let child = |occ| match &given {
            Some((at, tree)) if *at == occ => Some(Some(tree.clone())),
            _ if production.arity(occ) != Arity::One => Some(None),
            _ => self.0[production.symbol(occ)].clone().map(Some),
        };
        Some(node(id, production.child_occs().map(child).collect::<Option<_>>()?))
    }

    /// The ways down from `start` that take only the steps which `allows` accepts.
    pub fn paths(
        &self,
        grammar: &Grammar,
        start: SymbolId,
        allows: impl Fn(ProductionId, Occ) -> bool,
    ) -> Paths {
        let mut paths = Paths(grammar.symbols.table());
        let mut queue = BinaryHeap::from([Reverse((0, start, grammar.top, Occ::OWN))]);
        while let Some(Reverse((cost, symbol, via, occ))) = queue.pop() {
            if paths.0[symbol].is_some() {
                continue;
            }
            paths.0[symbol] = Some((cost, via, occ));
            for &id in &grammar.symbols[symbol].productions {
                let production = &grammar.productions[id];
                let Some(whole) = self.complete(grammar, id, None) else { continue };
                for (occ, child) in
                    production.child_occs().zip(&whole.children).filter(|&(occ, _)| allows(id, occ))
                {
                    let siblings =
                        whole.size.saturating_sub(child.as_ref().map_or(0, |child| child.size));
                    queue.push(Reverse((
                        cost.saturating_add(siblings),
                        production.symbol(occ),
                        id,
                        occ,
                    )));
                }
            }
        }
        paths
    }

    /// Puts a subtree at the end of the way to its symbol.
    pub fn surround(&self, grammar: &Grammar, paths: &Paths, mut tree: Tree) -> Option<Tree> {
        loop {
            match paths.0[grammar.productions[tree.production].lhs]? {
                (.., Occ::OWN) => return Some(tree),
                (_, via, occ) => tree = self.complete(grammar, via, Some((occ, tree)))?,
            }
        }
    }
}

impl Paths {
    /// How many nodes a tree needs around a node of this symbol.
    pub fn cost(&self, symbol: SymbolId) -> Option<u64> {
        self.0[symbol].map(|(cost, ..)| cost)
    }
}

/// As a tree file for a classic grammar, and with the productions' names otherwise.
pub fn show(grammar: &Grammar, tree: &Witness) -> String {
    enum Step<'a> {
        Node(&'a Witness),
        Text(&'static str),
    }
    let mut out = String::new();
    let mut pending = vec![Step::Node(tree)];
    while let Some(step) = pending.pop() {
        let node = match step {
            _ if out.len() > MAX_TEXT => return out + " ...",
            Step::Text(text) => {
                out.push_str(text);
                continue;
            }
            Step::Node(node) => node,
        };
        let symbol = &grammar.symbols[grammar.productions[node.production].lhs];
        let name =
            if grammar.is_classic { symbol.name.clone() } else { grammar.guard(node.production) };
        if node.production == grammar.top {
            pending.extend(node.children.iter().flatten().map(|root| Step::Node(root)));
        } else if symbol.is_terminal {
            out.push_str(&name);
        } else {
            out.push_str(&format!("[{name}"));
            pending.push(Step::Text("]"));
            pending.extend(
                node.children
                    .iter()
                    .flatten()
                    .rev()
                    .flat_map(|child| [Step::Node(child), Step::Text(", ")]),
            );
        }
    }
    out
}
