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
