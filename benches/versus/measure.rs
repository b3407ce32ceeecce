//! Runs one workload three ways, in turns, and takes the median times.

use crate::memory::peak_bytes;
use crate::timing::{medians, seconds};
use std::fmt;
use std::hint::black_box;

const ROUNDS: usize = 31;
const BUILD_ROUNDS: usize = 7;

/// Both trees are built from the arena, as a parser would build them from its input.
pub trait Workload {
    type Arena;
    type Boxed;
    type Root: treesem::__private::Grammar;
    /// What evaluation leaves behind, in a form that can be compared.
    type Outcome: PartialEq;

    fn arena(scale: usize) -> Self::Arena;
    fn boxed(arena: &Self::Arena) -> Self::Boxed;
    fn tree(arena: &Self::Arena) -> treesem::Tree<Self::Root>;

    /// Each evaluates, and returns a closure that converts the results outside the timing.
    fn generated(tree: &treesem::Tree<Self::Root>) -> impl FnOnce() -> Self::Outcome;
    fn visitor(tree: &mut Self::Boxed) -> impl FnOnce() -> Self::Outcome;
    fn by_arena(arena: &Self::Arena) -> impl FnOnce() -> Self::Outcome;

    fn measure() -> Figures {
        let arena = Self::arena(1);
        let (tree, mut boxed) = (Self::tree(&arena), Self::boxed(&arena));
        let expected = Self::visitor(&mut boxed)();
        assert!(Self::generated(&tree)() == expected && Self::by_arena(&arena)() == expected);
        drop(expected);

        let [generated, visitor, by_arena] = medians(ROUNDS, || {
            [
                seconds(|| Self::generated(black_box(&tree))),
                seconds(|| Self::visitor(black_box(&mut boxed))),
                seconds(|| Self::by_arena(black_box(&arena))),
            ]
        });
        drop((tree, boxed));

        let building = medians(BUILD_ROUNDS, || {
            [seconds(|| Self::tree(&arena)), seconds(|| Self::boxed(&arena))]
        });
        let peaks = [
            peak_bytes(|| drop(black_box(Self::generated(&Self::tree(&arena))))),
            peak_bytes(|| drop(black_box(Self::visitor(&mut Self::boxed(&arena))))),
        ];
        let arena = Self::arena(10);
        let (tree, mut boxed) = (Self::tree(&arena), Self::boxed(&arena));
        let tenfold = medians(BUILD_ROUNDS, || {
            [
                seconds(|| Self::generated(black_box(&tree))),
                seconds(|| Self::visitor(black_box(&mut boxed))),
            ]
        });
        Figures { evaluating: [generated, visitor, by_arena], building, peaks, tenfold }
    }
}

/// Each array starts with the generated code's figure, then the visitor's.
pub struct Figures {
    evaluating: [f64; 3],
    building: [f64; 2],
    peaks: [usize; 2],
    tenfold: [f64; 2],
}

impl Figures {
    pub fn against_visitor(&self) -> f64 {
        self.evaluating[0] / self.evaluating[1]
    }

    pub fn against_arena(&self) -> f64 {
        self.evaluating[0] / self.evaluating[2]
    }
}

impl fmt::Display for Figures {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [generated, visitor, arena] = self.evaluating.map(|time| time * 1e3);
        writeln!(
            f,
            "  evaluate: generated {generated:.2} ms, visitor {visitor:.2} ms, arena {arena:.2} ms"
        )?;
        let [ours, theirs] = self.building.map(|time| time * 1e3);
        let both = (ours + generated) / (theirs + visitor);
        writeln!(
            f,
            "  build: generated {ours:.2} ms, visitor {theirs:.2} ms; with evaluation, ratio \
             {both:.2}"
        )?;
        let [ours, theirs] = self.peaks.map(|bytes| bytes as f64 / 1e6);
        writeln!(
            f,
            "  peak memory: generated {ours:.1} MB, visitor {theirs:.1} MB, ratio {:.2}",
            ours / theirs
        )?;
        let [ours, theirs] = [0, 1].map(|which| self.tenfold[which] / self.evaluating[which]);
        writeln!(
            f,
            "  ten times the nodes: generated {ours:.1} times the time, visitor {theirs:.1}"
        )
    }
}
