use crate::shapes::{self, tree};
use treesem::treesem;

#[test]
fn rules_in_any_order_get_the_passes_they_need() {
    treesem! {
        mod m;
        include shapes::binary;
        attributes { pub Root.text: String; Node.text: String; Node.least: i64; Node.global: i64; }
        rules {
            [Root] => { Root.text = top.text; top.global = top.least; }
            [Node::Leaf] => { Node.text = (Node.n - Node.global).to_string(); Node.least = Node.n; }
            [Node::Pair] => {
                Node.text = format!("({} {})", left.text, right.text);
                right.global = left.global;
                left.global = Node.global;
                Node.least = left.least.min(right.least);
            }
        }
    }
    assert_eq!(m::evaluate(&tree!(m: (5 (3 9)))).root().text, "(2 (0 6))");
}

#[test]
fn values_can_flow_from_right_to_left() {
    treesem! {
        mod m;
        include shapes::binary;
        attributes { input Root.end: i64; pub Node.after: i64; Node.with: i64; }
        rules {
            [Root] => { top.after = Root.end; }
            [Node::Leaf] => { Node.with = Node.after + Node.n; }
            [Node::Pair] => {
                right.after = Node.after;
                left.after = right.with;
                Node.with = left.with;
            }
        }
    }
    let tree = tree!(m: ((1 2) 3));
    let evaluated = m::evaluate(&tree, 100);
    let after: Vec<i64> = tree.walk::<m::Node>().map(|node| *evaluated.of(node).after).collect();
    assert_eq!(after, [100, 103, 105, 103, 100]);
}

#[test]
fn copied_threaded_and_collected_attributes_need_only_the_rules_that_differ() {
    struct Prefix(String);
    fn joined(mut first: Vec<String>, second: Vec<String>) -> Vec<String> {
        first.extend(second);
        first
    }
    treesem! {
        mod m;
        include shapes::binary;
        attributes {
            copy Node.prefix: Prefix = Prefix("#".into());
            thread Node.number: u32 = 1;
            pub collect Root.names: Vec<String> = Vec::new() by joined;
            collect Node.names: Vec<String> = Vec::new() by joined;
        }
        rules {
            [Node::Pair] => { right.prefix = Prefix(format!("{}r", Node.prefix.0)); }
            [Node::Leaf] => {
                Node.number = Node.number + 1;
                Node.names += vec![format!("{}{}", Node.prefix.0, Node.number)];
            }
            [Root] => { Root.names += vec!["end".into()]; }
        }
    }
    assert_eq!(m::evaluate(&tree!(m: ((0 0) 0))).into_root().names, ["#1", "#r2", "#r3", "end"]);
}

#[test]
fn rules_can_read_far_away() {
    treesem! {
        mod m;
        include shapes::binary;
        attributes {
            Root.total: i64;
            Node.sum: i64;
            pub Node.percent: i64;
            pub Root.first: Option<i64>;
        }
        rules {
            [Root] => {
                Root.total = top.sum;
                Root.first = #top [Node::Pair, #left]?.percent.copied();
            }
            [Node::Leaf] => { Node.sum = Node.n; }
            [Node::Pair] => { Node.sum = left.sum + right.sum; }
            [Node::*] => { Node.percent = 100 * Node.sum / ^Root.total; }
        }
    }
    assert_eq!(m::evaluate(&tree!(m: ((1 2) 7))).into_root().first, Some(30));
}

#[test]
fn rules_and_traversals_take_turns() {
    treesem! {
        mod m;
        include shapes::binary;
        attributes { Root.leaves: i64; Node.scaled: i64; pub Root.result: i64; }
        traverse { [Node::Leaf] => { ^Root.leaves += 1; } }
        rules {
            [Node::Leaf] => { Node.scaled = Node.n * ^Root.leaves; }
            [Node::_] => { Node.scaled = left.scaled + right.scaled; }
        }
        traverse { [Root] => { self.result = top.scaled; } }
    }
    assert_eq!(*m::evaluate(&tree!(m: ((1 2) 7))).root().result, 30);
}
