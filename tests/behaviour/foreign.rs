//! Grammars that describe the user's own types.

use std::ops::Range;
use std::rc::Rc;

pub enum Expr {
    Number(i64),
    Name { text: String, at: Range<usize> },
    Let { name: String, value: Box<Expr>, body: Box<Expr> },
    Call(Rc<Expr>, Vec<Expr>),
    Negate(Option<Box<Expr>>),
}

pub trait Visitor<'a> {
    fn visit_expr(&mut self, expr: &'a Expr);
}

fn walk_expr<'a>(visitor: &mut impl Visitor<'a>, expr: &'a Expr) {
    match expr {
        Expr::Call(callee, arguments) => {
            [&**callee].into_iter().chain(arguments).for_each(|it| visitor.visit_expr(it))
        }
        Expr::Negate(Some(inner)) => visitor.visit_expr(inner),
        _ => {}
    }
}

fn name(text: &str, at: usize) -> Expr {
    Expr::Name { text: text.into(), at: at..at + text.len() }
}

/// `let x = -y in f(x, 7, z)`
fn sample() -> Expr {
    let call =
        Expr::Call(Rc::new(name("f", 14)), vec![name("x", 16), Expr::Number(7), name("z", 22)]);
    Expr::Let {
        name: "x".into(),
        value: Box::new(Expr::Negate(Some(Box::new(name("y", 9))))),
        body: Box::new(call),
    }
}

treesem::treesem! {
    section syntax;
    grammar {
        extern trait Visitor<'a> { visit_expr: Term }
        extern Program: &'a Expr ::= body @ #Term;
        extern Term: &'a Expr span if let Expr::Name { at, .. } = it { at.clone() } else { 0..0 }
            ::= Name: Expr::Name { text, .. }
            | Let: Expr::Let { name, value: #Term, body: #Term }
            | Large: Expr::Number(value) if *value > 5
            | _ => walk_expr;
    }
}

treesem::treesem! {
    mod scopes<'a>;
    include syntax;
    error String;
    attributes { Program.scope: Vec<&str>; pub Program.order: String; }
    fn is_bound(text: &str) -> bool {
        if !^Program.scope.contains(&text) { report!("`{text}` is unbound") }
        ^Program.scope.contains(&text)
    }
    traverse {
        [Term::Let] => { @value: mut ^Program.scope.push(self.name); @body: mut ^Program.scope.pop(); }
        [Term::Name] => { if self.text.is_empty() { return Err("no name".into()) } is_bound(self.text); }
    }
    reverse;
    traverse { [Term::Name] => { ^Program.order += self.text; } }
}

#[test]
fn the_walker_takes_the_rest_and_reports_have_the_trees_spans() {
    let tree = sample();
    let attributed = scopes::evaluate(&tree).unwrap();
    let spans: Vec<_> = attributed.diagnostics().iter().map(|it| it.span.range()).collect();
    assert_eq!((spans, attributed.root().order.as_str()), (vec![9..10, 14..15, 22..23], "zxfy"));
    let faulty = Expr::Call(Rc::new(name("", 0)), vec![name("x", 1)]);
    assert_eq!(scopes::evaluate(&faulty).unwrap_err(), "no name");
}

treesem::treesem! {
    mod flows<'a>;
    include syntax;
    attributes {
        copy Term.depth: u32 = 0;
        collect Term.large: i64 = 0 by |a, b| a + b;
        thread Term.names: String = String::new();
        pub Program.summary: String;
    }
    rules {
        [Term::Let] => { body.depth = self.depth + 1; }
        [Term::Large] => { self.large += *self.value; }
        [Term::Name] => { self.names = format!("{}{}{}", self.names, self.text, self.depth); }
        [Program] => { self.summary = format!("{} {}", body.names, body.large); }
    }
}

#[test]
fn implicit_rules_pass_through_the_walker() {
    assert_eq!(flows::evaluate(&sample()).into_root().summary, "y0f1x1z1 7");
}

treesem::treesem! {
    mod stored<'a>;
    include syntax;
    attributes {
        Program.definitions: Vec<(&str, &Expr)>;
        pub Term.number: u32;
        Program.count: u32;
        pub lazy Term.size: u32;
        pub Program.first: Option<u32>;
    }
    traverse {
        [Term::*] => { @self: ^Program.count += 1; self.number = ^Program.count; }
        [Term::Let] => { mut ^Program.definitions.push((self.name, value)); }
    }
    rules {
        [Term::Name] => { self.size = ^Program.definitions.iter().find(|it| it.0 == self.text).map_or(1, |it| Term[it.1].size); }
        [Term::_] => { self.size = 100 + self.number; }
        [Program] => { self.first = #body [Term::Let, #value]?.number.copied(); }
    }
}

#[test]
fn attributes_are_found_by_a_reference_to_the_node() {
    let tree = sample();
    let Expr::Let { body, .. } = &tree else { unreachable!() };
    let Expr::Call(_, arguments) = &**body else { unreachable!() };
    let attributed = stored::evaluate(&tree);
    let found = attributed.of::<stored::Term<'_>, _>(&arguments[0]);
    assert_eq!((*found.number, *found.size, *attributed.root().first), (6, 102, Some(2)));
}

#[test]
#[should_panic = "this `Term` node stands in the tree more than once"]
fn a_reference_to_a_shared_node_is_refused() {
    let shared = Rc::new(Expr::Number(1));
    let tree = Expr::Call(shared.clone(), vec![Expr::Call(shared.clone(), Vec::new())]);
    stored::evaluate(&tree).of::<stored::Term<'_>, _>(&*shared);
}

#[test]
fn any_depth_works() {
    let deep = (0..300_000).fold(name("y", 0), |inner, _| Expr::Negate(Some(Box::new(inner))));
    // Dropping it would recurse.
    let deep = Box::leak(Box::new(deep));
    assert_eq!(scopes::evaluate(deep).unwrap().diagnostics().len(), 1);
    assert_eq!(*stored::evaluate(deep).of::<stored::Term<'_>, _>(&*deep).number, 1);
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Index(usize);

pub enum Flat {
    Leaf(u32),
    Group(Vec<Index>, Option<Index>),
}

treesem::treesem! {
    section indices;
    grammar {
        extern let arena: &'a [Flat];
        extern Top: Index ::= node @ #Node;
        extern Node: Index match &arena[it.0] span it.0..it.0 + 1
            ::= Leaf: Flat::Leaf(value) with { double = value * 2 }
            | Group: Flat::Group(items @ #Node*, last @ #Node?);
    }
    attributes { Node.sum: u32; pub Top.sum: u32; }
}

treesem::treesem! {
    mod serial<'a>;
    include indices;
    traverse {
        [Top] => { self.sum = node.sum; }
        [Node::Leaf] => { self.sum = self.double; if *self.value == 3 { report!("three") } }
        [Node::Group] => { self.sum = items.sum.iter().sum::<u32>() + last.sum.unwrap_or(items.len() as u32); }
    }
}

treesem::treesem! {
    mod forked<'a>;
    include indices;
    parallel above 0;
    rules {
        [Top] => { self.sum = node.sum; }
        [Node::Leaf] => { self.sum = *self.value; }
        [Node::Group] => { self.sum = items.sum.iter().sum::<u32>() + last.sum.unwrap_or(0); }
    }
}

#[test]
fn a_handle_may_be_an_index() {
    let arena = [Flat::Leaf(1), Flat::Leaf(3), Flat::Group(vec![Index(0), Index(1)], None)];
    let attributed = serial::evaluate(Index(2), &arena);
    assert_eq!((*attributed.root().sum, attributed.diagnostics()[0].span.range()), (10, 1..2));
    assert_eq!(*forked::evaluate_parallel(Index(2), &arena).root().sum, 4);
}
