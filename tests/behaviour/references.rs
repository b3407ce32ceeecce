use treesem::{Id, SymbolTable, treesem};

treesem! {
    section syntax;
    grammar {
        Program ::= lines: Line*;
        Line ::= Let(binding: Binding) | Print(value: Value);
        Binding ::= value: Value { name: char };
        Value ::= Number { n: i64 } | Twice { name: char };
    }
    attributes {
        Program.table: SymbolTable<char, Id<m::Binding>>;
        pub Program.printed: Vec<i64>;
        (Binding | Value).result: i64;
    }
}

macro_rules! program {
    () => {{
        let b = m::builder();
        let bind = |name, value| {
            b.add(m::Line::Let { binding: b.add(m::Binding { name, value: b.add(value) }) })
        };
        let print = |name| b.add(m::Line::Print { value: b.add(m::Value::Twice { name }) });
        let lines = [
            print('x'),
            bind('x', m::Value::Number { n: 3 }),
            bind('y', m::Value::Twice { name: 'x' }),
            print('y'),
        ];
        let root = b.add(m::Program { lines: b.list(lines) });
        b.finish(root).unwrap()
    }};
}

#[test]
fn a_use_reads_the_declaration_before_it_in_the_same_traversal() {
    treesem! {
        mod m;
        include syntax;
        traverse {
            [Binding] => {
                self.result = value.result;
                let _ = mut ^Program.table.declare(self.name, self);
            }
            [Value::Number] => { self.result = self.n; }
            [Value::Twice] => {
                let found = ^Program.table.find(&self.name);
                self.result = found.map_or(-1, |&it| 2 * Binding[it].result);
            }
            [Line::Print] => { mut ^Program.printed.push(value.result); }
        }
    }
    assert_eq!(m::evaluate(&program!()).into_root().printed, [-1, 12]);
}

#[test]
fn a_use_reads_a_later_declaration_in_a_later_traversal() {
    treesem! {
        mod m;
        include syntax;
        attributes { pub Value.target: Option<Id<m::Binding>>; }
        traverse {
            [Binding] => {
                @self: let _ = mut ^Program.table.declare(self.name, self);
                @end: self.result = value.result;
            }
            [Value::Number] => { self.result = self.n; }
        }
        traverse {
            [Value::Twice] => { self.target = ^Program.table.find(&self.name).copied(); }
            [Line::Print] => {
                mut ^Program.printed.extend(value.target.map(|it| Binding[it].result));
            }
        }
    }
    let tree = program!();
    let evaluated = m::evaluate(&tree);
    assert_eq!(evaluated.root().printed, &[3, 0]);
    let targets = tree.walk::<m::Value>().filter_map(|value| *evaluated.of(value).target);
    assert_eq!(targets.map(|binding| tree[binding].name).collect::<String>(), "xxy");
}
