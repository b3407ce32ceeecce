//! Evaluation that starts below the root.

use std::collections::HashMap;

struct Unit(&'static str);

treesem::treesem! {
    mod m;
    grammar {
        Program ::= body: Stmt*;
        Stmt ::= Show(value: Expr) | Nested(block: Block);
        Block ::= body: Stmt*;
        Expr ::= Name { letter: char } | Add(lhs: Expr, rhs: Expr);
    }
    attributes {
        input Program.values: &mut HashMap<char, i64>;
        pub Program.title: Unit = Unit("program");
        (Program | Block).count: u32;
        pub Stmt.number: u32;
        pub Expr.text: String;
        copy Expr.unit: Unit = Unit("m");
    }
    traverse {
        [Expr::Name] => { *mut ^Program.values.entry(self.letter).or_default() += 1; }
        [Stmt::*] => { @self: ^(Program | Block).count += 1; self.number = ^(Program | Block).count; }
    }
    rules {
        [Expr::Name] => { self.text = format!("{}{}", ^Program.values[&self.letter], self.unit.0); }
        [Expr::Add] => { self.text = format!("{} + {}", lhs.text, rhs.text); }
    }
    entry Expr(unit, ^Program.values) as evaluate_expr;
    entry Stmt(^Program.count, ^Program.values) as evaluate_stmt;
}

#[test]
fn an_expression_alone_gets_what_it_would_inherit() {
    let (b, mut values) = (m::builder(), HashMap::from([('x', 5)]));
    let [lhs, rhs] = ['x', 'y'].map(|letter| b.add(m::Expr::Name { letter }));
    let sum = b.add(m::Expr::Add { lhs, rhs });
    let tree = b.finish_at(sum).unwrap();
    assert_eq!(m::evaluate_expr(&tree, Unit("kg"), &mut values).root().text, "6kg + 1kg");
    assert_eq!(values[&'y'], 1);
}

#[test]
fn an_owner_inside_the_entry_comes_before_the_supplied_one() {
    let b = m::builder();
    let inner = b.add(m::Stmt::Show { value: b.add(m::Expr::Name { letter: 'x' }) });
    let outer = b.add(m::Stmt::Nested { block: b.add(m::Block { body: b.list([inner]) }) });
    let tree = b.finish_at(outer).unwrap();
    let evaluated = m::evaluate_stmt(&tree, 41, &mut HashMap::new());
    assert_eq!((evaluated.of(outer).number, evaluated.of(inner).number), (&42, &1));
}

#[test]
fn the_root_is_still_an_entry() {
    let b = m::builder();
    let root = b.add(m::Program { body: b.list([]) });
    assert_eq!(
        m::evaluate(&b.finish(root).unwrap(), &mut HashMap::new()).root().title.0,
        "program"
    );
}

#[test]
fn an_entry_has_attributes_on_demand_and_can_supply_them() {
    treesem::treesem! {
        mod m;
        grammar { File ::= body: Term { unit: u32 }; Term ::= One | Twice(inner: Term); }
        attributes {
            File.scale: u32;
            lazy File.offset: u32;
            pub lazy File.unseen: u32;
            lazy Term.depth: u32;
            pub lazy Term.value: u32;
        }
        traverse { [File] => { self.scale = self.unit; } }
        rules {
            [File] => { body.depth = 0; self.offset = 1; self.unseen = self.scale; }
            [Term::One] => { self.value = ^File.scale * self.depth + ^File.offset; }
            [Term::Twice] => { inner.depth = self.depth + 1; self.value = 2 * inner.value; }
        }
        entry Term(depth, ^File.scale, ^File.offset) as evaluate_term;
    }
    let b = m::builder();
    let term = b.add(m::Term::Twice { inner: b.add(m::Term::One) });
    assert_eq!(*m::evaluate_term(&b.finish_at(term).unwrap(), 4, 10, 3).root().value, 106);
}
