use crate::shapes::{self, tree};
use treesem::treesem;

#[test]
fn reports_carry_their_nodes_span_and_come_in_the_order_of_the_traversals() {
    treesem! {
        mod m<'src>;
        grammar { Line ::= words: Word*; token Word { text: &'src str } }
        attributes { pub Line.longest: &'src str; }
        traverse {
            [Word] => {
                if self.text.len() > ^Line.longest.len() { ^Line.longest = self.text; }
                if self.text.contains('!') { report!("`{}` shouts", self.text); }
            }
        }
        traverse {
            [Line] => { @before each words: if words.text.len() == 1 { report!(words, "short") } }
        }
    }
    let source = String::from("a word!");
    let b = m::builder();
    let words =
        b.list([0..1, 2..7].map(|span| b.add_at(span.clone(), m::Word { text: &source[span] })));
    let root = b.add(m::Line { words });
    let tree = b.finish(root).unwrap();
    let evaluated = m::evaluate(&tree);
    let found = evaluated.diagnostics().iter().map(|it| (it.span.range(), it.message.as_str()));
    assert_eq!(found.collect::<Vec<_>>(), [(2..7, "`word!` shouts"), (0..1, "short")]);
    let longest = evaluated.into_root().longest;
    drop(tree);
    assert_eq!(longest, "word!");
}

#[derive(Debug, PartialEq)]
enum Stop {
    Zero,
    TooLarge,
}

impl From<std::num::TryFromIntError> for Stop {
    fn from(_: std::num::TryFromIntError) -> Stop {
        Stop::TooLarge
    }
}

#[test]
fn an_error_stops_evaluation_after_the_effects_before_it() {
    treesem! {
        mod m;
        context log: &mut Vec<u8>;
        error Stop;
        include shapes::binary;
        traverse {
            [Node::Leaf] => {
                if self.n == 0 { return Err(Stop::Zero); }
                log.push(u8::try_from(self.n)?);
            }
        }
        traverse { [Node::Pair] => { @self: log.push(0); } }
    }
    let run = |tree| {
        let mut log = Vec::new();
        (m::evaluate(&tree, &mut log).err(), log)
    };
    assert_eq!(run(tree!(m: (1 (2 3)))), (None, vec![1, 2, 3, 0, 0]));
    assert_eq!(run(tree!(m: (1 (0 3)))), (Some(Stop::Zero), vec![1]));
    assert_eq!(run(tree!(m: (1 (2 300)))), (Some(Stop::TooLarge), vec![1, 2]));
}

#[test]
fn a_shared_context_may_be_a_trait_object() {
    treesem! {
        mod m;
        context weigh: &dyn Fn(i64) -> i64;
        include shapes::binary;
        attributes { pub Root.total: i64; }
        traverse { [Node::Leaf] => { ^Root.total += weigh(self.n); } }
    }
    let factor = 3;
    assert_eq!(*m::evaluate(&tree!(m: (1 2)), &|n| n * factor).root().total, 9);
}
