//! Ids in fields, through rewrites and storage.

use treesem::{Id, Tree};

pub struct NotClone;

treesem::treesem! {
    mod m;
    grammar {
        Code ::= lines: Line*;
        Line ::= Blank | Label { name: char, weight: u32 } | Jump { to: Vec<Id<m::Line>> };
    }
    attributes { pub Line.is_kept: bool = true; }
    traverse { [Line::Blank] => { self.is_kept = false; } }
    entry Line() as evaluate_line;
    rewrite {
        [Code] => { Code { lines: lines.iter().filter(|&&it| Line[it].is_kept) } }
        [Line::Label] => { Line::Label { weight: self.weight + 1, ..self } }
    }
}

/// Two blanks and two labels, after which comes a jump to one of those four.
fn code(target: usize) -> Tree<m::Code> {
    let b = m::builder();
    let label = |name| m::Line::Label { name, weight: 0 };
    let lines = [m::Line::Blank, label('a'), m::Line::Blank, label('b')].map(|it| b.add(it));
    let jump = b.add(m::Line::Jump { to: vec![lines[target]] });
    let root = b.add(m::Code { lines: b.list(lines.into_iter().chain([jump])) });
    b.finish(root).unwrap()
}

fn target(tree: &Tree<m::Code>) -> &m::Line {
    let jump = tree.walk::<m::Line>().last().unwrap();
    let m::Line::Jump { to } = &tree[jump] else { panic!("the last line is a jump") };
    &tree[to[0]]
}

#[test]
fn a_rewritten_id_means_what_became_of_its_node() {
    for (at, expected) in [(1, 'a'), (3, 'b')] {
        let new = m::rewrite(&m::evaluate(&code(at)));
        assert!(matches!(target(&new), &m::Line::Label { name, weight: 1 } if name == expected));
    }
}

#[test]
#[should_panic = "`Line.to` points at a `Line` node of the old tree that the rewrite has left out"]
fn an_id_of_a_node_that_is_gone_is_refused() {
    m::rewrite(&m::evaluate(&code(2)));
}

#[test]
fn the_result_of_an_entry_can_be_rewritten() {
    let b = m::builder();
    let root = b.add(m::Line::Label { name: 'x', weight: 4 });
    let new = m::rewrite(&m::evaluate_line(&b.finish_at(root).unwrap()));
    assert!(matches!(new[new.root()], m::Line::Label { name: 'x', weight: 5 }));
}

#[test]
fn a_stored_id_must_mean_a_node() {
    let stored = serde_json::to_string(&code(3)).unwrap();
    let loaded: Tree<m::Code> = serde_json::from_str(&stored).unwrap();
    assert!(matches!(target(&loaded), m::Line::Label { name: 'b', .. }));
    assert_eq!(stored.matches("[3]").count(), 1, "{stored}");
    let refused = serde_json::from_str::<Tree<m::Code>>(&stored.replace("[3]", "[9]"));
    assert!(refused.err().unwrap().to_string().contains("Line.to"));
}

#[test]
fn an_id_outlives_a_chain_of_equal_trees() {
    let mut tree = code(1);
    let first = tree.root();
    for next in (0..5).map(|_| code(1)) {
        assert!(tree == next);
        tree = next;
    }
    assert_eq!(tree[tree[first].lines].len(), 5);
}

#[test]
fn a_field_that_is_never_copied_needs_no_clone() {
    treesem::treesem! {
        mod owned;
        grammar { Item ::= Held { value: NotClone } | Gone; }
        rewrite { [Item::Held] => { Item::Gone } }
    }
    let b = owned::builder();
    let root = b.add(owned::Item::Held { value: NotClone });
    let new = owned::rewrite(&owned::evaluate(&b.finish(root).unwrap()));
    assert!(matches!(new[new.root()], owned::Item::Gone));
}
