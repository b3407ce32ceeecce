//! Attributes on demand, and circular ones.

use std::cell::Cell;
use std::collections::BTreeSet;

treesem::treesem! {
    #[allow(deprecated)] // The tests ask for one node at a time.
    mod links;
    context runs: &Cell<u32>;
    error String;
    grammar { Graph ::= nodes: Node*; token Node { next: Vec<usize> } }
    attributes {
        input Graph.question: (char, usize);
        pub Graph.answer: String;
        Graph.ids: Vec<treesem::Id<links::Node>>;
        lazy Node.length: u64;
        lazy Node.guarded: u64 on cycle { report!("cycle"); 100 };
        lazy Node.siblings: usize;
        circular Node.reached: BTreeSet<usize>;
        circular Node.runaway: u64 = 0 limit 50;
    }
    fn successors(node: Id<Node>) -> Vec<Id<Node>> {
        runs.set(runs.get() + 1);
        Node[node].next.iter().map(|&at| ^Graph.ids[at]).collect()
    }
    traverse { [Graph] => { self.ids = nodes.to_vec(); } }
    rules {
        [Graph] => { nodes.siblings = self.ids.len().checked_sub(2).ok_or("too few")? + 1; }
        [Node] => {
            self.length = 1 + successors(self).iter().map(|&it| Node[it].length).sum::<u64>();
            self.guarded = 1 + successors(self).iter().map(|&it| Node[it].guarded).sum::<u64>();
            self.reached = successors(self).iter().flat_map(|&it| &Node[it].reached).chain(&self.next).copied().collect();
            self.runaway = self.runaway + 1;
        }
    }
    traverse {
        [Graph] => {
            let node = nodes[self.question.1];
            self.answer = match self.question.0 {
                'l' => Node[node].length.to_string(),
                'g' => Node[node].guarded.to_string(),
                's' => Node[node].siblings.to_string(),
                'r' => format!("{:?}", Node[node].reached),
                _ => Node[node].runaway.to_string(),
            };
        }
    }
}

/// The answer, the number of reports, and how many rules ran.
fn ask(
    question: char,
    edges: impl IntoIterator<Item = Vec<usize>>,
) -> Result<(String, usize, u32), String> {
    let (b, runs) = (links::builder(), Cell::new(0));
    let root = b.add(links::Graph {
        nodes: b.list(edges.into_iter().map(|next| b.add(links::Node { next }))),
    });
    let tree = b.finish(root).unwrap();
    let evaluated = links::evaluate(&tree, &runs, (question, 0))?;
    Ok((evaluated.root().answer.clone(), evaluated.diagnostics().len(), runs.get()))
}

#[test]
fn each_value_is_computed_once_and_only_if_it_is_asked_for() {
    assert_eq!(ask('l', [vec![1, 1, 2], vec![2], vec![], vec![3]]), Ok(("6".into(), 0, 3)));
}

#[test]
fn a_million_forward_references_fit_a_small_stack() {
    let chain = (1..=1_000_000).map(|next| Vec::from_iter((next < 1_000_000).then_some(next)));
    let thread = std::thread::Builder::new().stack_size(2 << 20).spawn(|| ask('l', chain)).unwrap();
    assert_eq!(thread.join().unwrap().unwrap().0, "1000000");
}

#[test]
fn a_cycle_gives_the_declared_value_and_one_report() {
    assert_eq!(ask('g', [vec![1, 1], vec![2], vec![1]]), Ok(("201".into(), 1, 3)));
}

#[test]
#[should_panic = "cycle: `Node.length` of node 1 (bytes 0..0), which needs `Node.length` of node 2"]
fn without_one_the_cycle_is_listed() {
    let _ = ask('l', [vec![1], vec![2], vec![1]]);
}

#[test]
fn an_inherited_one_can_stop_the_evaluation() {
    assert_eq!(ask('s', [vec![], vec![], vec![]]).unwrap().0, "2");
    assert_eq!(ask('s', [vec![]]), Err("too few".into()));
}

#[test]
fn a_circular_attribute_reaches_the_least_fixed_point_and_leaves_the_rest_alone() {
    let (answer, _, runs) = ask('r', [vec![1], vec![2], vec![1], vec![4], vec![3]]).unwrap();
    assert_eq!(answer, "{1, 2}");
    assert_eq!(ask('r', [vec![1], vec![2], vec![1]]).unwrap().2, runs);
}

#[test]
#[should_panic = "`Node.runaway` of node 0 (bytes 0..0) reaches no fixed point within the limit of 50"]
fn one_that_keeps_changing_stops_at_its_limit() {
    let _ = ask('x', [vec![]]);
}
