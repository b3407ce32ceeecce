//! What the user's own tree is asked, and how often.

use std::cell::Cell;
use std::ops::Range;
use treesem::treesem;

pub enum Part {
    Name(&'static str),
    Function(&'static str, Vec<Part>),
    Block(Vec<Option<Part>>),
}

fn block<const N: usize>(parts: [Part; N]) -> Part {
    Part::Block(parts.into_iter().flat_map(|part| [None, Some(part)]).collect())
}

fn sample() -> Part {
    let inner = Part::Function("g", vec![Part::Name("c")]);
    block([
        Part::Name("a"),
        Part::Function("f", vec![block([Part::Name("b"), inner]), Part::Name("d")]),
    ])
}

treesem! {
    section parts;
    grammar {
        extern Top: &'a Part ::= _ with { part: #Node = it };
        extern Node: &'a Part
            ::= Name: Part::Name(name)
            | Function: Part::Function(name, parts @ #Node*)
            | Block: Part::Block(parts @ #Node*);
    }
}

treesem! {
    section owners;
    attributes { Node.names: String; pub Node.depth: u32; pub Top.found: Vec<String>; }
    traverse {
        [Node::Name] => {
            self.depth = ^Node?.depth.map_or(0, |it| it + 1);
            if let Some(names) = mut ^Node::Function?.names { names.push_str(self.name) }
            mut ^Top.found.extend(^Node::Function?.name.map(|it| format!("{} in {it}", self.name)));
        }
        [Node::_] => {
            @self: self.depth = ^Node?.depth.map_or(0, |it| it + 1);
            @before each parts: if matches!(parts, Part::Name("none")) { report!("unreachable") }
            @end: if !self.names.is_empty() { mut ^Top.found.push(self.names.clone()) }
        }
    }
}

treesem! { mod opened<'a>; include parts; include owners; }
treesem! {
    mod numbered<'a>;
    include parts;
    include owners;
    traverse { [Top] => { assert_eq!(Node[part].depth, 0); } }
}

#[test]
fn slots_that_a_walk_opens_hold_what_numbered_nodes_do() {
    let tree = sample();
    let (opened, numbered) = (opened::evaluate(&tree), numbered::evaluate(&tree));
    assert_eq!(*opened.root().found, ["b in f", "c in g", "c", "d in f", "bd"]);
    assert_eq!(opened.root().found, numbered.root().found);
    assert_eq!(opened.all::<opened::Node>().len(), 8);
    assert_eq!(opened.all::<opened::Node>().map(|(_, it)| it.depth).sum::<u32>(), 16);
    for (handle, attributes) in numbered.all::<numbered::Node>() {
        assert_eq!(opened.of::<opened::Node, _>(handle).depth, attributes.depth);
    }
}

treesem! {
    mod reused<'a>;
    include parts;
    attributes { Node.count: u32; pub Top.counts: Vec<u32>; }
    traverse {
        [Node::Name] => { if let Some(count) = mut ^Node?.count { *count += 1 } }
        [Node::Function] => {
            @before each parts: if matches!(parts, Part::Name("d")) { continue }
            @end: mut ^Top.counts.push(self.count);
        }
        [Node::Block] => { let last = move || parts[parts.len() - 1].count; mut ^Top.counts.push(10 * last() + self.count); }
    }
}

#[test]
fn a_slot_that_is_used_again_starts_anew() {
    assert_eq!(*reused::evaluate(&sample()).root().counts, [1, 11, 0, 1]);
}

pub struct Word {
    asked: Cell<u32>,
    bytes: Range<u32>,
}

impl Word {
    fn text(&self) -> String {
        self.asked.set(self.asked.get() + 1);
        "word".into()
    }
}

treesem! {
    mod once<'a>;
    grammar {
        extern Use: &'a Word span it.bytes.clone()
            ::= Fresh: Word { asked, .. } if asked.get() == 0
                with { text = it.text(), letters = it.text().into_bytes().into_iter().map(|it| it + 1), unread = it.text() }
            | _;
    }
    traverse {
        [Use::Fresh] => {
            @self: for _ in 0..3 { drop(self.text) }
            @end: report!("{} {}", self.text, self.asked.get());
        }
    }
}

#[test]
fn a_node_keeps_its_production_and_a_field_is_computed_once_or_never() {
    let word = Word { asked: Cell::new(0), bytes: 3..7 };
    assert_eq!(once::evaluate(&word).diagnostics(), [treesem::Diagnostic::new(3..7, "word 1")]);
}

/// A visitor that lends its nodes briefly, passes more than them, and has hooks.
trait Visit<'a>: Sized {
    fn visit_name(&mut self, name: &&'a str, depth: u32);
    fn visit_function(&mut self, parts: &'a [Part], depth: u32);
    fn leave_block(&mut self);
}

fn walk<'a>(visitor: &mut impl Visit<'a>, part: &'a Part, depth: u32) {
    match part {
        Part::Name(name) => visitor.visit_name(name, depth),
        Part::Function(_, parts) => visitor.visit_function(parts, depth),
        Part::Block(parts) => {
            parts.iter().flatten().for_each(|part| walk(visitor, part, depth + 1));
            visitor.leave_block();
        }
    }
}

treesem! {
    mod hooks<'a>;
    grammar {
        extern trait Visit<'a> {
            fn visit_name(name: &&'a str, depth: u32) => Name((*name, depth)),
            fn visit_function(parts: &'a [Part], _: u32) { walk(self, &parts[0], 10) }
            fn leave_block() => Leave(),
        }
        extern Top: &'a Part ::= _ => walk(self, it, 0);
        extern Name: (&'a str, u32) ::= (name, depth);
        extern Leave: () ::= _;
    }
    attributes { pub Top.seen: String; }
    traverse {
        [Name] => { ^Top.seen += &format!("{}{} ", self.name, self.depth); }
        [Leave] => { ^Top.seen += "}"; }
    }
}

#[test]
fn methods_take_any_parameters() {
    assert_eq!(hooks::evaluate(&sample()).root().seen, "a1 b11 c10 }}");
}
