//! Which names each scope binds, uses and declares.

use crate::tables::*;
use ruff_python_ast::visitor::{self, Visitor};
use ruff_python_ast::{self as ast, AnyNodeRef as Node, Expr, Pattern, Stmt};

/// Whether the future imports, which come first, include `annotations`.
pub fn postpones_annotations(ast::ModModule { body, .. }: &ast::ModModule) -> bool {
    let is_text = |it: &Stmt| it.as_expr_stmt().is_some_and(|it| it.value.is_string_literal_expr());
    let rest = body.iter().skip(usize::from(body.first().is_some_and(is_text)));
    let imports = rest.map_while(Stmt::as_import_from_stmt);
    let future = imports.take_while(|it| it.module.as_deref() == Some("__future__"));
    future.flat_map(|it| &it.names).any(|alias| alias.name.as_str() == "annotations")
}

treesem::treesem! {
    pub mod scopes<'a>;
    inspect;

    grammar {
        extern trait Visitor<'a> {
            visit_stmt: Statement,
            visit_expr: Value,
            visit_annotation: Annotation,
            visit_pattern: Case,
            visit_alias: Alias,
        }
        extern Program: &'a ast::ModModule ::= _ with { scope: #Scope = Node::from(it) };

        /// The part of a definition that runs in its own scope.
        extern Scope: Node<'a> span ruff_text_size::Ranged::range(&it).to_std_range() ::=
            | Module: Node::ModModule(ast::ModModule { body: #Statement*, .. })
            | Class: Node::StmtClassDef(ast::StmtClassDef { name, body: #Statement*, .. })
            | Function: Node::StmtFunctionDef(ast::StmtFunctionDef {
                name,
                body: #Statement*,
                parameters,
                ..
            })
            | Lambda: Node::ExprLambda(ast::ExprLambda { parameters, body: #Value, .. })
            | List: Node::ExprListComp(ast::ExprListComp { generators: #Loop*, elt: #Value, .. })
            | Set: Node::ExprSetComp(ast::ExprSetComp { generators: #Loop*, elt: #Value, .. })
            | Lazy: Node::ExprGenerator(ast::ExprGenerator { generators: #Loop*, elt: #Value, .. })
            | Dict: Node::ExprDictComp(ast::ExprDictComp {
                generators: #Loop*,
                value: #Value,
                key: #Value?,
                ..
            })
            | _;

        extern Statement: &'a Stmt span ruff_text_size::Ranged::range(it).to_std_range() ::=
            | Function: Stmt::FunctionDef(ast::StmtFunctionDef {
                name,
                parameters: #Header,
                returns: #Annotation?,
                decorator_list: #Decorator*,
                ..
            }) with { scope: #Scope = Node::from(it) }
            | Class: Stmt::ClassDef(ast::StmtClassDef {
                name,
                arguments: #Bases?,
                decorator_list: #Decorator*,
                ..
            }) with { scope: #Scope = Node::from(it) }
            | Annotated: Stmt::AnnAssign(ast::StmtAnnAssign {
                target: #Value,
                simple,
                annotation: #Annotation,
                value: #Value?,
                ..
            })
            | Try: Stmt::Try(ast::StmtTry {
                body: #Statement*,
                orelse: #Statement*,
                handlers: #Handler*,
                finalbody: #Statement*,
                ..
            })
            | Global: Stmt::Global(ast::StmtGlobal { names, .. }) with { flag = GLOBAL }
            | Nonlocal: Stmt::Nonlocal(ast::StmtNonlocal { names, .. }) with { flag = NONLOCAL }
            | _ => visitor::walk_stmt;

        extern Value: &'a Expr span ruff_text_size::Ranged::range(it).to_std_range() ::=
            | Name: Expr::Name(ast::ExprName { id, ctx, .. })
            | Walrus: Expr::Named(ast::ExprNamed { value: #Value, target: #Value, .. })
            | Lambda: Expr::Lambda(ast::ExprLambda { parameters: #Header?, .. })
                with { scope: #Scope = Node::from(it) }
            | Comprehension: Expr::ListComp(ast::ExprListComp { generators, .. })
                | Expr::SetComp(ast::ExprSetComp { generators, .. })
                | Expr::DictComp(ast::ExprDictComp { generators, .. })
                | Expr::Generator(ast::ExprGenerator { generators, .. })
                with { first: #Value = &generators[0].iter, scope: #Scope = Node::from(it) }
            | _ => visitor::walk_expr;

        extern Case: &'a Pattern ::=
            | Binding: Pattern::MatchAs(ast::PatternMatchAs { name, .. })
                | Pattern::MatchStar(ast::PatternMatchStar { name, .. })
                | Pattern::MatchMapping(ast::PatternMatchMapping { rest: name, .. })
                => visitor::walk_pattern
            | _ => visitor::walk_pattern;
        extern Loop: &'a ast::Comprehension ::=
            ast::Comprehension { target: #Value, iter: #Value, ifs: #Value*, .. };
        extern Handler: &'a ast::ExceptHandler ::=
            ast::ExceptHandler::ExceptHandler(ast::ExceptHandlerExceptHandler { name, .. })
                => visitor::walk_except_handler;
        extern Annotation: &'a Expr ::= value @ #Value;
        extern Alias: &'a ast::Alias ::= ast::Alias { name, asname, .. };
        extern Header: &'a ast::Parameters ::= _ => visitor::walk_parameters;
        extern Bases: &'a ast::Arguments ::= _ => visitor::walk_arguments;
        extern Decorator: &'a ast::Decorator ::= _ => visitor::walk_decorator;
    }

    attributes {
        pub Program.tables: Tables<'a>;
        Program.postpones: bool = postpones_annotations(self);
        /// The number of the table that names go in.
        Program.current: Option<usize>;
        /// What each name gets besides its own flags.
        Scope.extra: Flags;
        Scope.loops: usize;
    }

    fn open(kind: Kind, name: &'a str) {
        ^Program.current = Some(mut ^Program.tables.open(^Program.current, kind, name));
        if kind == Kind::Comprehension {
            mut ^Program.tables.add(current(), ".0", PARAMETER);
        }
    }

    fn close() {
        ^Program.current = ^Program.tables.0[current()].parent
    }

    fn current() -> usize {
        ^Program.current.unwrap_or(0)
    }

    fn kind() -> Kind {
        ^Program.tables.0[current()].kind
    }

    fn add(name: &'a str, flags: Flags) -> Flags {
        mut ^Program.tables.add(current(), name, flags | ^Scope.extra)
    }

    fn add_parameters(all: &'a ast::Parameters) {
        let named = all.iter_non_variadic_params().map(|it| &it.parameter);
        for it in named.chain(all.vararg.as_deref()).chain(all.kwarg.as_deref()) {
            check_parameter(&it.name, mut ^Program.tables.add(current(), &it.name, PARAMETER));
        }
    }

    traverse {
        [Program] => { mut self.tables.resolve(); }
        [Scope::Module] => { @self: open(Kind::Module, "top"); }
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
                    add_parameters(parameters)
                }
        }
        [Scope::List] => { @self: open(Kind::Comprehension, "listcomp"); }
        [Scope::Set] => { @self: open(Kind::Comprehension, "setcomp"); }
        [Scope::Dict] => { @self: open(Kind::Comprehension, "dictcomp"); }
        [Scope::Lazy] => { @self: open(Kind::Comprehension, "genexpr"); }
        [Scope::*] => { close(); }
        [Loop] => {
            @self: ^Scope.extra = LOOP_VARIABLE;
            @target:
                ^Scope.extra = 0;
                // The first iterable belongs to the scope around.
                ^Scope.loops += 1;
                if ^Scope.loops > 1 {
                    visit iter
                }
        }

        [Statement::Function | Statement::Class] => { @self: add(self.name, ASSIGNED); }
        [Statement::Global | Statement::Nonlocal] => {
            for it in self.names {
                check_declaration(self, it, self.flag, add(it, self.flag))
            }
        }
        [Statement::Annotated] => {
            @self:
                match target.as_name_expr() {
                    Some(name) if *self.simple => _ = add(&name.id, ASSIGNED | ANNOTATED),
                    Some(_) if value.is_none() => {}
                    _ => visit target,
                }
        }
        // A postponed one has a scope of its own, which leaves no table.
        [Annotation] => {
            @self:
                if ^Program.postpones {
                    open(Kind::Annotation, "annotation")
                }
            @end:
                let own = current();
                if ^Program.postpones {
                    close();
                    mut ^Program.tables.0.truncate(own)
                }
        }
        [Handler | Case::Binding] => {
            @self:
                if let Some(it) = self.name {
                    add(it, ASSIGNED);
                }
        }
        [Alias] => {
            let name = self.asname.as_ref().unwrap_or(self.name).split('.').next();
            if let Some(name) = name.filter(|&name| name != "*") {
                add(name, IMPORTED);
            }
        }

        [Value::Name] => {
            add(self.id, if self.ctx.is_load() { USED } else { ASSIGNED });
            let is_super = self.ctx.is_load() && self.id == "super";
            if is_super && !matches!(kind(), Kind::Module | Kind::Class) {
                add("__class__", USED);
            }
        }
        [Value::Walrus] => {
            @self:
                if let (Kind::Comprehension, Expr::Name(name)) = (kind(), target) {
                    mut ^Program.tables.bind_outside(current(), &name.id);
                }
        }
    }

    include crate::errors::checks;
}
