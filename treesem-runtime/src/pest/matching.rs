//! Shares the inner pairs of a node out among its children, as a whole.

use super::names::{Arity, ChildShape};
use alloc::vec;
use alloc::vec::Vec;

/// How well a pair suits a child.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fit {
    No,
    /// It can become a node of the child's symbol.
    Symbol,
    /// It also has the child's name, which may be chance, as with `name: Name`.
    Name,
    /// Its tag or its name was chosen for this child.
    Meant,
}

/// For each pair, its child. The pairs keep their order if that puts none where another was meant.
pub(super) fn share_out(
    children: &[ChildShape],
    pairs: usize,
    fit: &dyn Fn(usize, usize) -> Fit,
) -> Option<Vec<usize>> {
    let best = |pair| (0..children.len()).map(|child| fit(pair, child)).max().unwrap_or(Fit::No);
    let all: (Vec<usize>, Vec<usize>) = ((0..pairs).collect(), (0..children.len()).collect());
    let ordered = in_order(children, &all.0, &all.1, fit);
    let is_as_meant = |found: &Vec<usize>| {
        (0..pairs).all(|pair| best(pair) < Fit::Meant || fit(pair, found[pair]) == Fit::Meant)
    };
    if ordered.as_ref().is_some_and(is_as_meant) {
        return ordered;
    }
    let by_name = |least: Fit| {
        let mut found = vec![None; pairs];
        let mut is_taken = vec![false; children.len()];
        for (pair, found) in found.iter_mut().enumerate() {
            let is_free = |child: usize| !is_taken[child] || children[child].arity == Arity::List;
            *found = (0..children.len())
                .find(|&child| fit(pair, child) >= least.max(best(pair)) && is_free(child));
            found.iter().for_each(|&child| is_taken[child] = true);
        }
        let rest: Vec<usize> = (0..pairs).filter(|&pair| found[pair].is_none()).collect();
        let free: Vec<usize> = (0..children.len()).filter(|&child| !is_taken[child]).collect();
        let mut others = in_order(children, &rest, &free, fit)?.into_iter();
        found
            .into_iter()
            .map(|child| child.or_else(|| others.next()))
            .collect::<Option<Vec<usize>>>()
    };
    by_name(Fit::Meant).or(ordered).or_else(|| by_name(Fit::Name))
}

/// The best way that keeps the order. Among equals, earlier children take as much as they can.
fn in_order(
    shapes: &[ChildShape],
    pairs: &[usize],
    children: &[usize],
    fit: &dyn Fn(usize, usize) -> Fit,
) -> Option<Vec<usize>> {
    let width = children.len() + 1;
    // For the pairs and children from these on: the best score, and whether the child takes the pair.
    let mut table: Vec<Option<(u64, bool)>> = vec![None; (pairs.len() + 1) * width];
    table[pairs.len() * width + children.len()] = Some((0, false));
    let after = |child: usize| child + usize::from(shapes[children[child]].arity != Arity::List);
    for pair in (0..=pairs.len()).rev() {
        for child in (0..children.len()).rev() {
            let is_required = shapes[children[child]].arity == Arity::One;
            let passed = table[pair * width + child + 1]
                .filter(|_| !is_required)
                .map(|(score, _)| (score, false));
            let taken = pairs.get(pair).and_then(|&it| {
                let worth = match fit(it, children[child]) {
                    Fit::No => return None,
                    Fit::Symbol => 0,
                    Fit::Name => 1,
                    Fit::Meant => 1 << 32,
                };
                Some((table[(pair + 1) * width + after(child)]?.0 + worth, true))
            });
            table[pair * width + child] = passed.max(taken);
        }
    }
    let (mut found, mut child) = (Vec::new(), 0);
    while found.len() < pairs.len() || child < children.len() {
        if table[found.len() * width + child]?.1 {
            found.push(children[child]);
            child = after(child);
        } else {
            child += 1;
        }
    }
    Some(found)
}
