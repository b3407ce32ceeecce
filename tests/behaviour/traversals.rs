use crate::shapes::{self, tree};
use treesem::treesem;

#[test]
fn points_run_in_the_order_of_the_walk_and_reverse_lasts() {
    treesem! {
        mod m;
        include shapes::binary;
        attributes { pub Root.log: String; }
        traverse preorder {
            [Node::Pair] => {
                @right: ^Root.log += ")";
                @self: ^Root.log += "(";
                @after left: ^Root.log += " ";
            }
            [Node::Leaf] => { ^Root.log += &self.n.to_string(); }
        }
        reverse;
        traverse postorder { [Node::Leaf] => { ^Root.log += &self.n.to_string(); } }
        traverse inorder {
            [Node::Pair] => { @before left: ^Root.log += "<"; @after self: ^Root.log += "."; }
        }
    }
    assert_eq!(m::evaluate(&tree!(m: (1 (2 3)))).root().log, "(1 (2 3))321<.<.");
}

#[test]
fn positional_guards_and_repeated_symbols_name_the_same_nodes() {
    treesem! {
        mod m;
        include shapes::binary;
        attributes { pub Node.value: i64; }
        traverse {
            [Node::Leaf] => { Node.value = Node.n; }
            [Node, Node, Node] => { @Node(3): Node.value = Node(2).value - Node(3).value; }
            [Node::Pair] => { @right: self.value *= 10; }
        }
    }
    let tree = tree!(m: (9 (4 1)));
    let evaluated = m::evaluate(&tree);
    let values: Vec<i64> = tree.walk::<m::Node>().map(|node| *evaluated.of(node).value).collect();
    assert_eq!(values, [-210, 9, 30, 4, 1]);
}

#[test]
fn a_default_guard_takes_the_productions_that_no_other_names() {
    treesem! {
        mod m;
        grammar { Root ::= items: Item*; Item ::= A | B | C | D; }
        attributes { pub Root.log: String; }
        traverse {
            [Item::*] => { ^Root.log += "/"; }
            [Item::_] => { ^Root.log += "other"; }
            [Item::A | Item::C] => { ^Root.log += "named"; }
        }
    }
    let builder = m::builder();
    let items =
        builder.list([m::Item::A, m::Item::B, m::Item::C, m::Item::D].map(|it| builder.add(it)));
    let root = builder.add(m::Root { items });
    let tree = builder.finish(root).unwrap();
    assert_eq!(m::evaluate(&tree).root().log, "/named/other/named/other");
}

#[test]
fn attributes_start_at_their_initial_value_and_can_be_reassigned() {
    treesem! {
        mod m;
        grammar { Root ::= part: Part; Part ::= { weight: u32 }; }
        attributes {
            input Root.factor: u32;
            pub Root.seen: Vec<u32>;
            Part.load: u32 = self.weight + 1;
        }
        traverse {
            [Root] => {
                @self: mut self.seen.push(part.load); part.load = part.load * self.factor;
                @part: mut self.seen.push(part.load);
            }
            [Part] => { self.load += 1; }
        }
        traverse { [Root] => { mut self.seen.push(part.load * 2); } }
    }
    let builder = m::builder();
    let root = builder.add(m::Root { part: builder.add(m::Part { weight: 4 }) });
    let tree = builder.finish(root).unwrap();
    assert_eq!(m::evaluate(&tree, 10).into_root().seen, [5, 51, 102]);
}

#[test]
fn actions_are_ordinary_rust() {
    struct Sides {
        left: i64,
        right: i64,
    }
    fn spread(Sides { left, right }: Sides) -> i64 {
        right - left
    }
    treesem! {
        mod m;
        include shapes::binary;
        attributes { pub Root.total: i64; Node.value: i64; }
        traverse {
            [Node::Leaf] => {
                let mut sum = 0;
                'outer: for i in 1.. {
                    if i > self.n { break 'outer; }
                    sum += i;
                }
                self.value = match sum { 0 => -1, sum if sum > 0 && self.n > 0 => sum, _ => 0 };
            }
            [Node::Pair] => {
                @left: let first = left.value;
                @right:
                    let doubled = [first, right.value].map(|value| value * 2);
                    let (left, right) = (doubled[0], doubled[1]);
                    assert!(matches!(left, 0..), "{left} {right}");
                    self.value = spread(Sides { left, right });
            }
            [Root] => { self.total = top.value; }
        }
    }
    assert_eq!(*m::evaluate(&tree!(m: (2 4))).root().total, 14);
}

#[test]
fn a_let_can_borrow_an_earlier_traversals_attribute_across_a_child() {
    treesem! {
        mod m;
        include shapes::binary;
        attributes { pub Node.text: String; pub Root.log: Vec<String>; }
        traverse {
            [Node::Leaf] => { self.text = self.n.to_string(); }
            [Node::Pair] => { self.text = format!("{}{}", left.text, right.text); }
            [Root] => { assert!(!top.text.is_empty()); }
        }
        traverse {
            [Node::Pair] => {
                @self: let whole = self.text.as_str();
                @right: mut ^Root.log.push(format!("{whole} ends in {}", right.text));
            }
        }
    }
    assert_eq!(
        m::evaluate(&tree!(m: (1 (2 3)))).into_root().log,
        ["23 ends in 3", "123 ends in 23"]
    );
}
