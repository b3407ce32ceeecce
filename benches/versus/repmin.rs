//! Replaces each leaf by the least of all, and folds the new tree into a digest of its shape.

use crate::measure::Workload;

treesem::treesem! {
    pub mod m;
    grammar {
        Root ::= top: Node;
        Node ::= Leaf { value: u32 } | Pair(left: Node, right: Node);
    }
    attributes { Node.least: u32; copy Node.all: u32; Node.digest: u32; pub Root.digest: u32; }
    rules {
        [Root] => { top.all = top.least; self.digest = top.digest; }
        [Node::Leaf] => { self.least = self.value; self.digest = self.all; }
        [Node::Pair] => {
            self.least = left.least.min(right.least);
            self.digest = mix(left.digest, right.digest);
        }
    }
}

fn mix(left: u32, right: u32) -> u32 {
    left.rotate_left(5).wrapping_add(right) ^ 1
}

pub enum Boxed {
    Leaf(u32),
    Pair(Box<Boxed>, Box<Boxed>),
}

impl Boxed {
    fn least(&self) -> u32 {
        match self {
            Boxed::Leaf(value) => *value,
            Boxed::Pair(left, right) => left.least().min(right.least()),
        }
    }

    fn digest(&self, least: u32) -> u32 {
        match self {
            Boxed::Leaf(_) => least,
            Boxed::Pair(left, right) => mix(left.digest(least), right.digest(least)),
        }
    }
}

/// In post-order, which needs no links.
#[derive(Clone, Copy)]
pub enum Flat {
    Leaf(u32),
    Pair,
}

fn fold<T>(nodes: &[Flat], leaf: impl Fn(u32) -> T, pair: impl Fn(T, T) -> T) -> T {
    let mut below = Vec::with_capacity(64);
    let Flat::Leaf(first) = nodes[0] else { unreachable!() };
    let mut top = leaf(first);
    for &node in &nodes[1..] {
        match node {
            Flat::Leaf(value) => below.push(std::mem::replace(&mut top, leaf(value))),
            Flat::Pair => top = pair(below.pop().unwrap(), top),
        }
    }
    top
}

pub struct Repmin;

impl Workload for Repmin {
    type Arena = Vec<Flat>;
    type Boxed = Boxed;
    type Root = m::Root;
    type Outcome = u32;

    fn arena(size: usize) -> Vec<Flat> {
        fn grow(leaves: usize, random: &mut fastrand::Rng, nodes: &mut Vec<Flat>) {
            if leaves == 1 {
                return nodes.push(Flat::Leaf(random.u32(1000..)));
            }
            grow(leaves / 2, random, nodes);
            grow(leaves - leaves / 2, random, nodes);
            nodes.push(Flat::Pair);
        }
        let mut nodes = Vec::new();
        grow(size / 2, &mut fastrand::Rng::with_seed(1), &mut nodes);
        nodes
    }

    fn boxed(arena: &Vec<Flat>) -> Boxed {
        fold(arena, Boxed::Leaf, |left, right| Boxed::Pair(Box::new(left), Box::new(right)))
    }

    fn tree(arena: &Vec<Flat>) -> treesem::Tree<m::Root> {
        let b = m::builder();
        let leaf = |value| b.add(m::Node::Leaf { value });
        let top = fold(arena, leaf, |left, right| b.add(m::Node::Pair { left, right }));
        let root = b.add(m::Root { top });
        b.finish(root).unwrap()
    }

    fn generated(tree: &treesem::Tree<m::Root>) -> impl FnOnce() -> u32 {
        let evaluated = m::evaluate(tree);
        move || *evaluated.root().digest
    }

    fn visitor(tree: &mut Boxed) -> impl FnOnce() -> u32 {
        let digest = tree.digest(tree.least());
        move || digest
    }

    fn by_arena(arena: &Vec<Flat>) -> impl FnOnce() -> u32 {
        let values =
            arena.iter().map(|node| if let Flat::Leaf(value) = node { *value } else { u32::MAX });
        let least = values.fold(u32::MAX, u32::min);
        let digest = fold(arena, |_| least, mix);
        move || digest
    }
}
