//! Following downward references.

use crate::tree::grammar::Grammar;
use crate::tree::id::AnyId;
use alloc::vec;
use alloc::vec::Vec;

/// What a route does at one node.
pub enum Step {
    Down(AnyId),
    Found(u32),
    Lost,
}

/// Follows a route whose length the grammar bounds.
#[inline]
pub fn follow(mut node: AnyId, step: impl Fn(AnyId) -> Step) -> Option<u32> {
    loop {
        match step(node) {
            Step::Down(child) => node = child,
            Step::Found(target) => return Some(target),
            Step::Lost => return None,
        }
    }
}

/// Where a recursive route ends from each node, so that using it along a chain stays linear.
#[derive(Default)]
pub struct Targets(Vec<Vec<Target>>);

#[derive(Clone, Copy)]
enum Target {
    Unknown,
    Known(Option<u32>),
}

/// A route's number, the symbols that it passes, and its step.
type Route<'a, G> = (usize, &'a [u32], fn(&<G as Grammar>::Nodes, AnyId) -> Step);

impl Targets {
    /// The routes come in the order of their numbers, which index the result.
    pub fn of_routes<G: Grammar>(nodes: &G::Nodes, routes: &[Route<'_, G>]) -> Vec<Targets> {
        let mut all = Vec::new();
        for &(number, symbols, step) in routes {
            all.resize_with(number, Targets::default);
            all.push(Targets::new::<G>(nodes, symbols, |node| step(nodes, node)));
        }
        all
    }

    fn new<G: Grammar>(nodes: &G::Nodes, symbols: &[u32], step: impl Fn(AnyId) -> Step) -> Self {
        let mut targets = vec![Vec::new(); G::SYMBOLS.len()];
        for &symbol in symbols {
            targets[symbol as usize] = vec![Target::Unknown; G::any_arena(nodes, symbol).count()];
        }
        let mut path = Vec::new();
        for &symbol in symbols {
            for index in 0..G::any_arena(nodes, symbol).count() as u32 {
                let mut node = AnyId { symbol, index };
                let found = loop {
                    // Nodes that the root does not reach were never checked, and may lead anywhere.
                    match targets[node.symbol as usize].get_mut(node.index as usize) {
                        None => break None,
                        Some(Target::Known(found)) => break *found,
                        Some(unknown) => *unknown = Target::Known(None),
                    }
                    path.push(node);
                    match step(node) {
                        Step::Down(child) => node = child,
                        Step::Found(target) => break Some(target),
                        Step::Lost => break None,
                    }
                };
                for node in path.drain(..) {
                    targets[node.symbol as usize][node.index as usize] = Target::Known(found);
                }
            }
        }
        Targets(targets)
    }

    #[inline]
    pub fn from(&self, node: AnyId) -> Option<u32> {
        match self.0[node.symbol as usize][node.index as usize] {
            Target::Known(found) => found,
            Target::Unknown => None,
        }
    }
}
