//! Runs one workload three ways, in turns, and takes the median times.

use crate::memory::peak_bytes;
use crate::timing::{medians, seconds};
use std::hint::black_box;

pub const ROUNDS: usize = 21;
/// A round takes this many nodes, on as many trees as that needs.
const NODES_PER_ROUND: usize = 1_000_000;

/// The time of one round, on a tree of that size.
pub fn repeated(size: usize, work: &mut dyn FnMut()) -> f64 {
    seconds(|| (0..NODES_PER_ROUND / size).for_each(|_| work()))
}

/// Both trees are built from the arena, as a parser would build them from its input.
pub trait Workload {
    type Arena;
    type Boxed;
    type Root: treesem::__private::Grammar;
    /// What evaluation leaves behind, in a form that can be compared.
    type Outcome: PartialEq;

    /// With about this many nodes.
    fn arena(size: usize) -> Self::Arena;
    fn boxed(arena: &Self::Arena) -> Self::Boxed;
    fn tree(arena: &Self::Arena) -> treesem::Tree<Self::Root>;

    /// Each evaluates, and returns a closure that converts the results outside the timing.
    fn generated(tree: &treesem::Tree<Self::Root>) -> impl FnOnce() -> Self::Outcome;
    fn visitor(tree: &mut Self::Boxed) -> impl FnOnce() -> Self::Outcome;
    fn by_arena(arena: &Self::Arena) -> impl FnOnce() -> Self::Outcome;

    fn measure(size: usize) -> Figures {
        let arena = Self::arena(size);
        let tree = Self::tree(&arena);
        let mut boxed = Self::boxed(&arena);
        let expected = Self::visitor(&mut boxed)();
        assert!(Self::generated(&tree)() == expected && Self::by_arena(&arena)() == expected);
        drop(expected);

        let [generated, visitor, by_arena] = medians(ROUNDS, || {
            [
                repeated(size, &mut || drop(black_box(Self::generated(black_box(&tree))))),
                repeated(size, &mut || drop(black_box(Self::visitor(black_box(&mut boxed))))),
                repeated(size, &mut || drop(black_box(Self::by_arena(black_box(&arena))))),
            ]
        });
        drop((tree, boxed));
        let [ours, theirs] = medians(ROUNDS / 3, || {
            [
                repeated(size, &mut || drop(black_box(Self::tree(&arena)))),
                repeated(size, &mut || drop(black_box(Self::boxed(&arena)))),
            ]
        });
        let peaks = [
            peak_bytes(|| drop(black_box(Self::generated(&Self::tree(&arena))))),
            peak_bytes(|| drop(black_box(Self::visitor(&mut Self::boxed(&arena))))),
        ];
        Figures {
            visitor: generated / visitor,
            arena: generated / by_arena,
            with_building: (ours + generated) / (theirs + visitor),
            memory: peaks[0] as f64 / peaks[1] as f64,
        }
    }
}

/// Each is the generated code's over the hand-written code's.
pub struct Figures {
    pub visitor: f64,
    pub arena: f64,
    pub with_building: f64,
    pub memory: f64,
}
