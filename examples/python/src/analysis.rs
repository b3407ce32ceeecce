//! Which names each scope binds, uses and declares.

use crate::futures::postpones_annotations;
use crate::tables::{Binding, Flags, Kind, TableId, Tables};
use ruff_python_ast::visitor::{self, Visitor};
use ruff_python_ast::{self as ast, AnyNodeRef, Expr, Stmt};
use ruff_text_size::Ranged;

fn bytes(node: impl Ranged) -> std::ops::Range<usize> {
    node.range().to_std_range()
}

treesem::treesem! {
    pub mod scopes<'a>;
    inspect;
    include crate::grammar::syntax;

    attributes {
        pub Program.tables: Tables<'a>;
        /// The table that names go in.
        Program.current: TableId = TableId::MODULE;
        Program.postpones: bool = postpones_annotations(self);
        /// The walk is in the target of a comprehension's `for`.
        Scope.is_in_target: bool;
        Scope.has_had_loop: bool;
    }

    fn open(kind: Kind, name: &'a str) {
        ^Program.current = mut ^Program.tables.open(^Program.current, kind, name);
    }

    /// A comprehension is a function whose one parameter, `.0`, is its first iterable.
    fn open_comprehension(name: &'a str) {
        open(Kind::Comprehension, name);
        mut ^Program.tables.add(^Program.current, ".0", Flags::PARAMETER);
    }

    fn close() {
        ^Program.current = ^Program.tables[^Program.current].parent.unwrap_or(TableId::MODULE);
    }

    fn current_kind() -> Kind {
        ^Program.tables[^Program.current].kind
    }

    /// Returns the flags that the name had before.
    fn add(name: &'a str, mut flags: Flags) -> Flags {
        flags.set(Flags::LOOP_VARIABLE, ^Scope.is_in_target);
        mut ^Program.tables.add(^Program.current, name, flags)
    }

    /// `*args` and `**kwargs` come last, as in CPython.
    fn add_parameters(all: &'a ast::Parameters) {
        let named = all.iter_non_variadic_params().map(|it| &it.parameter);
        for parameter in named.chain(all.vararg.as_deref()).chain(all.kwarg.as_deref()) {
            let before =
                mut ^Program.tables.add(^Program.current, &parameter.name, Flags::PARAMETER);
            check_parameter(&parameter.name, before);
        }
    }

    fn declare(statement: &'a Stmt, names: &'a [ast::Identifier], flag: Flags) {
        for name in names {
            let before = add(name, flag);
            check_declaration(statement, name, flag, before);
        }
    }

    traverse {
        [Program] => { mut self.tables.resolve(); }

        [Scope::Class] => { @self: open(Kind::Class, self.name); }
        [Scope::Function] => {
            @self:
                open(Kind::Function, self.name);
                add_parameters(self.parameters);
        }
        [Scope::Lambda] => {
            @self:
                open(Kind::Function, "lambda");
                if let Some(parameters) = self.parameters {
                    add_parameters(parameters);
                }
        }
        [Scope::List] => { @self: open_comprehension("listcomp"); }
        [Scope::Set] => { @self: open_comprehension("setcomp"); }
        [Scope::Dict] => { @self: open_comprehension("dictcomp"); }
        [Scope::Generator] => { @self: open_comprehension("genexpr"); }
        [Scope::*] => { close(); }

        [Loop] => {
            @self: ^Scope.is_in_target = true;
            @target:
                ^Scope.is_in_target = false;
                // The first iterable has been visited, in the scope around.
                if ^Scope.has_had_loop {
                    visit iter;
                }
                ^Scope.has_had_loop = true;
        }

        [Statement::Function | Statement::Class] => { @self: add(self.name, Flags::ASSIGNED); }
        [Statement::Global] => { declare(self, self.names, Flags::GLOBAL); }
        [Statement::Nonlocal] => { declare(self, self.names, Flags::NONLOCAL); }
        [Statement::Annotated] => {
            @self:
                match target.as_name_expr() {
                    Some(name) if self.is_bare_name => {
                        add(&name.id, Flags::ASSIGNED | Flags::ANNOTATED);
                    }
                    // `(x): int` binds nothing.
                    Some(_) if value.is_none() => {}
                    _ => visit target,
                }
        }
        // A postponed annotation is never run. It gets a scope of its own, which is thrown away.
        [Annotation] => {
            @self:
                if ^Program.postpones {
                    open(Kind::Annotation, "annotation");
                }
            @end:
                if ^Program.postpones {
                    let own = ^Program.current;
                    close();
                    mut ^Program.tables.discard(own);
                }
        }
        [Handler | Pattern::Binding] => {
            @self:
                if let Some(name) = self.name {
                    add(name, Flags::ASSIGNED);
                }
        }
        // `import a.b` binds `a`.
        [Import] => {
            let path = self.asname.as_ref().unwrap_or(self.name);
            let name = path.split_once('.').map_or(path.as_str(), |(first, _)| first);
            if name != "*" {
                add(name, Flags::IMPORTED);
            }
        }

        [Expression::Name] => {
            add(self.text, if self.is_read { Flags::USED } else { Flags::ASSIGNED });
            // `super()` finds its class through a hidden variable.
            if self.is_read
                && self.text == "super"
                && !matches!(current_kind(), Kind::Module | Kind::Class)
            {
                add("__class__", Flags::USED);
            }
        }
        [Expression::Walrus] => {
            @self:
                if let Expr::Name(name) = target
                    && current_kind() == Kind::Comprehension
                {
                    mut ^Program.tables.bind_outside(^Program.current, &name.id);
                }
        }
    }

    include crate::errors::checks;
}
