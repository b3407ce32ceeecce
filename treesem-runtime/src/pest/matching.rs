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

/// What a pair is to the node around it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Part {
    Child(u16),
    Field(u16),
    Stray,
}

/// What becomes of a pair if each child takes what it can in turn, as is right most often.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub part: Part,
    /// The first child that has not had its turn afterwards.
    pub next: u16,
    /// No name or tag speaks for another child.
    pub is_sure: bool,
}

impl Step {
    /// The children before `next` have had their turn.
    pub fn in_turn(children: &[ChildShape], next: u16, fit: impl Fn(&ChildShape) -> Fit) -> Step {
        let is_passed = |it: &&ChildShape| it.arity != Arity::One && fit(it) == Fit::No;
        let child = next + children[next.into()..].iter().take_while(is_passed).count() as u16;
        let Some(own) = children.get(usize::from(child)).filter(|it| fit(it) != Fit::No) else {
            return Step { part: Part::Stray, next, is_sure: false };
        };
        // A required first child takes the first pair, unless another was meant.
        let is_settled =
            next > 0 && children[0].arity == Arity::One && fit(&children[0]) < Fit::Meant;
        Step {
            part: Part::Child(child),
            next: child + u16::from(own.arity != Arity::List),
            is_sure: children[is_settled.into()..].iter().all(|other| fit(other) <= fit(own))
                && !has_rival(children, child.into(), |other| fit(&children[other])),
        }
    }
}

/// Whether a list has another beside it that suits a pair as well, so that order cannot tell them
/// apart.
pub(super) fn has_rival(children: &[ChildShape], list: usize, fit: impl Fn(usize) -> Fit) -> bool {
    let may_be_empty = |&it: &usize| children[it].arity != Arity::One;
    let mut beside = (0..list)
        .rev()
        .take_while(may_be_empty)
        .chain((list + 1..children.len()).take_while(may_be_empty));
    children[list].arity == Arity::List
        && beside.any(|other| children[other].arity == Arity::List && fit(other) == fit(list))
}

/// How well a node that is built already suits a child of its operator.
pub(super) fn operand_fit(symbol: u32, child: &ChildShape) -> Fit {
    if child.symbol == symbol && child.arity == Arity::One { Fit::Name } else { Fit::No }
}

/// For each pair, its child. The pairs keep their order if that puts none where another was meant.
pub(super) fn share_out(
    children: &[ChildShape],
    pairs: usize,
    fit: &dyn Fn(usize, usize) -> Fit,
) -> Option<Vec<usize>> {
    let best = |pair| (0..children.len()).map(|child| fit(pair, child)).max().unwrap_or(Fit::No);
    let all_pairs = Vec::from_iter(0..pairs);
    let all_children = Vec::from_iter(0..children.len());
    let ordered = in_order(children, &all_pairs, &all_children, fit);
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
    // For the pairs and children from these on: the best score, and whether the child takes the
    // pair.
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
    let mut found = Vec::new();
    let mut child = 0;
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
