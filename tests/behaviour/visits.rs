//! Visits under the action's control.

use treesem::Id;

/// Has neither `Default` nor `Clone`.
pub struct Text(String);

treesem::treesem! {
    mod run;
    error u32;
    grammar {
        Program ::= body: Node;
        Node ::= Leaf { mark: char }
            | Twice(inner: Node)
            | Swap(left: Node, right: Node)
            | Pick(items: Node*) { index: usize }
            | Skip(inner: Node?) { is_taken: bool };
    }
    attributes {
        pub Program.trace: String;
        pub Program.result: String;
        pub Node.count: u32;
        Node.depth: u32;
        Node.text: Text;
    }
    traverse {
        [Program] => { @self: body.depth = 0; @end: self.result = body.text.0; }
        [Node::*] => { @self: self.count += 1; }
        [Node::Leaf] => {
            if self.mark == '!' { return Err(self.depth) }
            mut ^Program.trace.push(self.mark);
            self.text = Text(format!("{}{}", self.mark, self.depth));
        }
        [Node::Twice] => {
            let mut visit = String::new();
            inner.depth = self.depth + 1;
            for _ in 0..2 { visit inner; visit += &inner.text.0; }
            self.text = Text(visit);
        }
        [Node::Swap] => {
            (left.depth, right.depth) = (self.depth, self.depth);
            visit right;
            mut ^Program.trace.push('-');
            visit left;
            self.text = Text(left.text.0 + &right.text.0);
        }
        [Node::Pick] => {
            self.text = { visit items[self.index]; Text(items[self.index].count.to_string()) };
        }
        [Node::Skip] => { if self.is_taken { visit inner } self.text = Text(format!("{:?}", inner.count)); }
    }
}

type Builder = treesem::Builder<run::Program>;

fn leaf(b: &Builder, mark: char) -> Id<run::Node> {
    b.add(run::Node::Leaf { mark })
}

/// The order of the leaves, the result, and how often each node was visited.
fn outcome(build: impl Fn(&Builder) -> Id<run::Node>) -> Result<(String, String, Vec<u32>), u32> {
    let b = run::builder();
    let root = b.add(run::Program { body: build(&b) });
    let tree = b.finish(root).unwrap();
    let evaluated = run::evaluate(&tree)?;
    let counts = tree.walk::<run::Node>().map(|it| *evaluated.of(it).count).collect();
    Ok((evaluated.root().trace.clone(), evaluated.root().result.clone(), counts))
}

#[test]
fn children_are_visited_again_and_in_any_order() {
    let swap = |b: &Builder| b.add(run::Node::Swap { left: leaf(b, 'a'), right: leaf(b, 'b') });
    let found = outcome(|b| b.add(run::Node::Twice { inner: swap(b) }));
    assert_eq!(found, Ok(("b-ab-a".into(), "a1b1a1b1".into(), vec![1, 2, 2, 2])));
}

#[test]
fn a_child_that_is_not_visited_keeps_its_values() {
    let pick = outcome(|b| {
        b.add(run::Node::Pick { items: b.list([leaf(b, '!'), leaf(b, 'b')]), index: 1 })
    });
    assert_eq!(pick, Ok(("b".into(), "1".into(), vec![1, 0, 1])));
    let skip =
        |is_taken| outcome(|b| b.add(run::Node::Skip { inner: Some(leaf(b, '!')), is_taken }));
    assert_eq!(
        (skip(false), skip(true)),
        (Ok((String::new(), "Some(0)".into(), vec![1, 0])), Err(0))
    );
}

#[test]
fn any_depth_works() {
    let chain = |b: &Builder| {
        (0..300_000).fold(leaf(b, 'a'), |inner, _| {
            b.add(run::Node::Skip { inner: Some(inner), is_taken: true })
        })
    };
    assert_eq!(outcome(chain).unwrap().0, "a");
}
