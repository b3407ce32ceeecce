//! Threads a counter through a list of declarations, and keeps the offset of each.

use crate::measure::Workload;

treesem::treesem! {
    pub mod m;
    grammar {
        Root ::= declarations: Declaration*;
        Declaration ::= initial: Expr { size: u32 };
        Expr ::= Number { value: u32 } | Negated(operand: Expr);
    }
    attributes { thread Declaration.next: u32 = 0; pub Declaration.offset: u32; }
    rules { [Declaration] => { self.offset = self.next; self.next = self.next + self.size; } }
}

pub struct Declaration {
    size: u32,
    _initial: Box<Expr>,
}

#[expect(dead_code, reason = "no evaluator looks at the initial values")]
enum Expr {
    Number(u32),
    Negated(Box<Expr>),
}

pub struct Flat {
    size: u32,
    initial: u32,
}

fn offsets(sizes: impl Iterator<Item = u32>) -> Vec<u32> {
    let mut next = 0;
    sizes
        .map(|size| {
            next += size;
            next - size
        })
        .collect()
}

pub struct List;

impl Workload for List {
    type Arena = Vec<Flat>;
    type Boxed = Vec<Declaration>;
    type Root = m::Root;
    type Outcome = Vec<u32>;

    fn arena(size: usize) -> Vec<Flat> {
        let mut random = fastrand::Rng::with_seed(2);
        (0..size as u32 / 2).map(|initial| Flat { size: random.u32(1..9), initial }).collect()
    }

    fn boxed(arena: &Vec<Flat>) -> Vec<Declaration> {
        let declare =
            |it: &Flat| Declaration { size: it.size, _initial: Box::new(Expr::Number(it.initial)) };
        arena.iter().map(declare).collect()
    }

    fn tree(arena: &Vec<Flat>) -> treesem::Tree<m::Root> {
        let b = m::builder();
        let declarations = b.list(arena.iter().map(|it| {
            b.add(m::Declaration {
                initial: b.add(m::Expr::Number { value: it.initial }),
                size: it.size,
            })
        }));
        let root = b.add(m::Root { declarations });
        b.finish(root).unwrap()
    }

    fn generated(tree: &treesem::Tree<m::Root>) -> impl FnOnce() -> Vec<u32> {
        let evaluated = m::evaluate(tree);
        move || tree.walk::<m::Declaration>().map(|id| *evaluated.of(id).offset).collect()
    }

    fn visitor(tree: &mut Vec<Declaration>) -> impl FnOnce() -> Vec<u32> {
        let offsets = offsets(tree.iter().map(|declaration| declaration.size));
        move || offsets
    }

    fn by_arena(arena: &Vec<Flat>) -> impl FnOnce() -> Vec<u32> {
        let offsets = offsets(arena.iter().map(|declaration| declaration.size));
        move || offsets
    }
}
