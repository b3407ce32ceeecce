mod boxes;
mod checks;
mod shapes;

#[derive(Clone, Copy, Default)]
pub struct Info {
    pub weight: u32,
}

treesem::treesem! {
    pub mod m<'src>;
    context log: &Vec<String>;

    grammar {
        /// A whole file.
        Program ::= body: Stmt*;
        /// Something that runs.
        Stmt ::=
            /// Shows a value.
            Print(value: Expr)
            | Block(body: Stmt*);
    }
    include shapes::items;

    attributes {
        /// How many blocks are open.
        Program.depth: u32;
        /// The number of leaves.
        pub (Expr | Stmt).size: u32;
        /// What is known of it.
        Expr.info: Info;
        /// Whether it is a number.
        lazy Expr.is_plain: bool;
        /// Whether a block around it has that name.
        copy Expr.knows(name: &'src str): bool = false;
        /// The leaves so far.
        thread Expr.count: u32 = 0;
    }

    /// Reports what is nested too deeply.
    fn check_depth(at: Id<Stmt>, limit: u32) {
        if ^Program.depth > limit {
            report!(at, "too deep for {}", Stmt[at].span().range().len());
        }
    }

    rules {
        [Expr::Number] => { self.is_plain = !self.digits.is_empty(); self.count = self.count + 1; }
        [Expr::Add] => { self.is_plain = false; }
    }

    traverse {
        [Expr::Number] => { self.size = 1; self.info = Info { weight: log.len() as u32 }; }
        [Expr::Add] => {
            self.info = lhs.info;
            self.size = lhs.size + rhs.size;
            if rhs.is_plain && lhs.knows("x") { report!("{}", rhs.info.weight) }
            // more actions
        }
        [Stmt::Print] => { self.size = value.size; }
        [Stmt::Block] => {
            @self: ^Program.depth += 1;
            @after each body: self.size += body.size; check_depth(body, 3);
            @end: ^Program.depth -= 1;
        }
    }
    include checks::items;

    rewrite swapped {
        [Expr::Add] => { Expr::Add { lhs: rhs, rhs: lhs } }
    }
}

pub fn outside<'a>(tree: &treesem::Tree<m::Program<'a>>, node: treesem::Id<m::Stmt<'a>>) -> u32 {
    let evaluated = m::evaluate(tree, &Vec::new());
    // more code
    *evaluated.of(node).size
}
