//! `evaluate_parallel` against `evaluate`, with heavy and with light actions.

#[path = "common/timing.rs"]
mod timing;

use std::hint::black_box;
use timing::{medians, seconds};

treesem::treesem! {
    mod m;
    grammar { Node ::= Leaf { seed: u64 } | Pair(left: Node, right: Node); }
    attributes {
        input Node.effort: u32;
        pub collect Node.sum: u64 = 0 by u64::wrapping_add;
    }
    parallel rules {
        [Node::Pair] => { left.effort = self.effort; right.effort = self.effort; }
        [Node::Leaf] => { self.sum += scramble(self.seed, self.effort); }
    }
}

fn scramble(seed: u64, effort: u32) -> u64 {
    (0..effort).fold(seed, |value, _| (value ^ value >> 29).wrapping_mul(0x2545_F491_4F6C_DD1D))
}

fn tree(leaves: usize) -> treesem::Tree<m::Node> {
    fn grow(
        b: &treesem::Builder<m::Node>,
        leaves: usize,
        random: &mut fastrand::Rng,
    ) -> treesem::Id<m::Node> {
        if leaves == 1 {
            return b.add(m::Node::Leaf { seed: random.u64(..) });
        }
        let split = random.usize(1..leaves);
        b.add(m::Node::Pair {
            left: grow(b, split, random),
            right: grow(b, leaves - split, random),
        })
    }
    let builder = m::builder();
    let root = grow(&builder, leaves, &mut fastrand::Rng::with_seed(1));
    builder.finish(root).unwrap()
}

fn main() {
    println!("{} threads", rayon::current_num_threads());
    for (name, leaves, effort, repeats) in [
        ("heavy actions, 100,000 leaves", 100_000, 500, 1),
        ("light actions, 1,000,000 leaves", 1_000_000, 1, 1),
        ("light actions, 5,000 leaves", 5_000, 1, 100),
        ("light actions, 1,000 leaves", 1_000, 1, 500),
        ("light actions, 100 leaves", 100, 1, 5_000),
    ] {
        let tree = tree(leaves);
        assert_eq!(
            m::evaluate(&tree, effort).root().sum,
            m::evaluate_parallel(&tree, effort).root().sum
        );
        let time =
            |evaluate: fn(&treesem::Tree<m::Node>, u32) -> treesem::Evaluated<'_, m::Node>| {
                seconds(|| {
                    (0..repeats).for_each(|_| drop(black_box(evaluate(black_box(&tree), effort))))
                })
            };
        let [alone, together] = medians(21, || [time(m::evaluate), time(m::evaluate_parallel)]);
        println!("{name}: sequential/parallel {:.2}", alone / together);
    }
}
