//! Cycles among attributes on demand, on seeded random graphs, against reachability computed by hand.

use std::cell::Cell;
use std::collections::BTreeSet;
use treesem::treesem;

treesem! {
    section graph;
    grammar { Graph ::= nodes: Node*; token Node { number: usize, next: Vec<usize> } }
    fn successors(node: Id<Node>) -> Vec<Id<Node>> {
        Node[node].next.iter().map(|&at| ^Graph.nodes[at]).collect()
    }
}

macro_rules! tree {
    ($module:ident, $edges:expr) => {{
        let b = $module::builder();
        let nodes = $edges.to_vec().into_iter().enumerate();
        let nodes = nodes.map(|(number, next)| b.add($module::Node { number, next }));
        let root = b.add($module::Graph { nodes: b.list(nodes) });
        b.finish(root).unwrap()
    }};
}

fn graphs() -> impl Iterator<Item = Vec<Vec<usize>>> {
    (0..300).map(|seed| {
        let mut random = fastrand::Rng::with_seed(seed);
        let size = random.usize(1..12);
        (0..size).map(|_| (0..random.usize(0..3)).map(|_| random.usize(..size)).collect()).collect()
    })
}

/// By one edge or more.
fn reached(edges: &[Vec<usize>], from: usize) -> BTreeSet<usize> {
    let (mut seen, mut open) = (BTreeSet::new(), edges[from].clone());
    while let Some(at) = open.pop() {
        open.extend(seen.insert(at).then(|| &edges[at]).into_iter().flatten());
    }
    seen
}

fn numbers(diagnostics: &[treesem::Diagnostic]) -> Vec<usize> {
    let mut all: Vec<_> = diagnostics.iter().map(|it| it.message.parse().unwrap()).collect();
    all.sort();
    all
}

treesem! {
    mod closure;
    context runs: &Cell<usize>;
    include graph;
    attributes {
        pub circular Node.reached: BTreeSet<usize>;
        circular Node.reaches(target: usize): bool;
        pub Node.reaches_zero: bool;
    }
    rules {
        [Node] => {
            self.reached = {
                runs.set(runs.get() + 1);
                let mut all = BTreeSet::from_iter(self.next.clone());
                for next in successors(self) { all.extend(&Node[next].reached) }
                all
            };
            self.reaches(target) =
                self.next.contains(&target) || successors(self).iter().any(|&it| Node[it].reaches(target));
        }
    }
    traverse { [Node] => { self.reaches_zero = self.reaches(0); } }
}

#[test]
fn circular_attributes_reach_the_least_fixed_point() {
    for edges in graphs() {
        let tree = tree!(closure, edges);
        let evaluated = closure::evaluate(&tree, &Cell::new(0));
        for (at, node) in tree.walk::<closure::Node>().enumerate() {
            let (found, expected) = (evaluated.of(node), reached(&edges, at));
            assert_eq!(
                (found.reached, *found.reaches_zero),
                (&expected, expected.contains(&0)),
                "{edges:?}"
            );
        }
    }
}

#[test]
fn a_rule_off_every_cycle_runs_once() {
    let chain: Vec<Vec<usize>> = (1..=300).map(|next| (next..300).take(1).collect()).collect();
    let runs = Cell::new(0);
    closure::evaluate(&tree!(closure, chain), &runs);
    assert_eq!(runs.get(), 300);
}

#[test]
fn each_member_of_a_cycle_can_be_reported() {
    treesem! {
        mod m;
        include graph;
        attributes { forced lazy Node.height: u32 on cycle each { report!("{}", self.number); 0 }; }
        rules { [Node] => { self.height = successors(self).iter().map(|&it| Node[it].height + 1).max().unwrap_or(0); } }
    }
    for edges in graphs() {
        let members = (0..edges.len()).filter(|&at| reached(&edges, at).contains(&at));
        let found = numbers(m::evaluate(&tree!(m, edges)).diagnostics());
        assert_eq!(found, members.collect::<Vec<_>>(), "{edges:?}");
    }
}

#[test]
fn a_cycle_without_a_fixed_point_gets_the_value_after_else() {
    treesem! {
        mod m;
        include graph;
        attributes { pub circular Node.height: u32 limit 5 else { report!("{}", self.number); 100 }; }
        rules { [Node] => { self.height = successors(self).iter().map(|&it| Node[it].height + 1).max().unwrap_or(0); } }
    }
    let tree = tree!(m, [vec![1], vec![1], vec![3], vec![]]);
    let evaluated = m::evaluate(&tree);
    let heights: Vec<_> = tree.walk::<m::Node>().map(|it| *evaluated.of(it).height).collect();
    assert_eq!((heights, numbers(evaluated.diagnostics())), (vec![101, 100, 1, 0], vec![1]));
}

#[test]
fn an_error_counts_only_at_the_fixed_point() {
    treesem! {
        mod m;
        error usize;
        include graph;
        attributes { pub circular Node.is_grounded: bool; pub circular Node.checked: bool; }
        rules {
            [Node] => {
                self.is_grounded = successors(self).iter().any(|&it| Node[it].is_grounded) || self.number == 1;
                self.checked = self.is_grounded.then_some(true).ok_or(self.number)?;
            }
        }
    }
    assert!(m::evaluate(&tree!(m, [vec![1], vec![0]])).is_ok());
    assert_eq!(m::evaluate(&tree!(m, [vec![1], vec![0], vec![2]])).err(), Some(2));
}
