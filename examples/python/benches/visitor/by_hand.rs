//! The same tables from a visitor, as ruff's own analyses are written. It only counts the errors.

use python_scopes::futures::postpones_annotations;
use python_scopes::tables::{Binding, Flags, Kind, TableId, Tables};
use ruff_python_ast::visitor::{self, Visitor};
use ruff_python_ast::{self as ast, Expr, Pattern, Stmt};

pub struct Collector<'a> {
    pub tables: Tables<'a>,
    pub errors: usize,
    current: TableId,
    extra: Flags,
    postpones: bool,
    nonlocals: Vec<(&'a str, TableId)>,
}

pub fn by_hand(module: &ast::ModModule) -> Collector<'_> {
    let mut it = Collector {
        tables: Tables::default(),
        errors: 0,
        current: TableId::MODULE,
        extra: Flags::empty(),
        postpones: postpones_annotations(module),
        nonlocals: Vec::new(),
    };
    it.visit_body(&module.body);
    it.tables.resolve();
    for &(name, table) in &it.nonlocals {
        it.errors += usize::from(it.tables.symbol(table, name).binding() != Binding::Free);
    }
    it
}

impl<'a> Collector<'a> {
    fn add(&mut self, name: &'a str, flags: Flags) -> Flags {
        self.tables.add(self.current, name, flags | self.extra)
    }

    fn scope(&mut self, kind: Kind, name: &'a str, inside: impl FnOnce(&mut Self)) {
        let outer = (self.current, std::mem::take(&mut self.extra));
        self.current = self.tables.open(self.current, kind, name);
        inside(self);
        (self.current, self.extra) = outer;
    }

    fn parameters(&mut self, all: &'a ast::Parameters) {
        for parameter in all.iter() {
            self.errors += usize::from(
                self.add(parameter.name(), Flags::PARAMETER).contains(Flags::PARAMETER),
            );
        }
    }

    fn declare(&mut self, names: &'a [ast::Identifier], flag: Flags) {
        for name in names {
            self.errors += usize::from(
                self.add(name, flag).intersects(Flags::PARAMETER | Flags::USED | Flags::ASSIGNED),
            );
            self.nonlocals
                .extend((flag == Flags::NONLOCAL).then_some((name.as_str(), self.current)));
        }
    }

    fn comprehension(
        &mut self,
        name: &'a str,
        loops: &'a [ast::Comprehension],
        value: &'a Expr,
        key: Option<&'a Expr>,
    ) {
        self.visit_expr(&loops[0].iter);
        self.scope(Kind::Comprehension, name, |this| {
            this.add(".0", Flags::PARAMETER);
            for (at, it) in loops.iter().enumerate() {
                this.extra = Flags::LOOP_VARIABLE;
                this.visit_expr(&it.target);
                this.extra = Flags::empty();
                (at > 0)
                    .then_some(&it.iter)
                    .into_iter()
                    .chain(&it.ifs)
                    .for_each(|it| this.visit_expr(it));
            }
            [value].into_iter().chain(key).for_each(|it| this.visit_expr(it));
        });
    }
}

impl<'a> Visitor<'a> for Collector<'a> {
    fn visit_stmt(&mut self, stmt: &'a Stmt) {
        match stmt {
            Stmt::FunctionDef(it) => {
                self.add(&it.name, Flags::ASSIGNED);
                self.visit_parameters(&it.parameters);
                it.returns.iter().for_each(|it| self.visit_annotation(it));
                it.decorator_list.iter().for_each(|it| self.visit_decorator(it));
                self.scope(Kind::Function, &it.name, |this| {
                    this.parameters(&it.parameters);
                    this.visit_body(&it.body);
                });
            }
            Stmt::ClassDef(it) => {
                self.add(&it.name, Flags::ASSIGNED);
                it.arguments.iter().for_each(|it| self.visit_arguments(it));
                it.decorator_list.iter().for_each(|it| self.visit_decorator(it));
                self.scope(Kind::Class, &it.name, |this| this.visit_body(&it.body));
            }
            Stmt::AnnAssign(it) => {
                match &*it.target {
                    Expr::Name(name) if it.simple => {
                        _ = self.add(&name.id, Flags::ASSIGNED | Flags::ANNOTATED)
                    }
                    Expr::Name(_) if it.value.is_none() => {}
                    target => self.visit_expr(target),
                }
                self.visit_annotation(&it.annotation);
                it.value.iter().for_each(|it| self.visit_expr(it));
            }
            Stmt::Try(it) => {
                self.visit_body(&it.body);
                self.visit_body(&it.orelse);
                for handler @ ast::ExceptHandler::ExceptHandler(parts) in &it.handlers {
                    parts.name.iter().for_each(|name| _ = self.add(name, Flags::ASSIGNED));
                    visitor::walk_except_handler(self, handler);
                }
                self.visit_body(&it.finalbody);
            }
            Stmt::Global(it) => self.declare(&it.names, Flags::GLOBAL),
            Stmt::Nonlocal(it) => self.declare(&it.names, Flags::NONLOCAL),
            _ => visitor::walk_stmt(self, stmt),
        }
    }

    fn visit_expr(&mut self, expr: &'a Expr) {
        match expr {
            Expr::Name(it) => {
                self.add(&it.id, if it.ctx.is_load() { Flags::USED } else { Flags::ASSIGNED });
                if it.ctx.is_load()
                    && it.id == "super"
                    && !matches!(self.tables[self.current].kind, Kind::Module | Kind::Class)
                {
                    self.add("__class__", Flags::USED);
                }
            }
            Expr::Named(it) => {
                if let (Kind::Comprehension, Expr::Name(name)) =
                    (self.tables[self.current].kind, &*it.target)
                {
                    self.tables.bind_outside(self.current, &name.id);
                }
                visitor::walk_expr(self, expr);
            }
            Expr::Lambda(it) => {
                it.parameters.iter().for_each(|it| self.visit_parameters(it));
                self.scope(Kind::Function, "lambda", |this| {
                    it.parameters.iter().for_each(|it| this.parameters(it));
                    this.visit_expr(&it.body);
                });
            }
            Expr::ListComp(it) => self.comprehension("listcomp", &it.generators, &it.elt, None),
            Expr::SetComp(it) => self.comprehension("setcomp", &it.generators, &it.elt, None),
            Expr::Generator(it) => self.comprehension("genexpr", &it.generators, &it.elt, None),
            Expr::DictComp(it) => {
                self.comprehension("dictcomp", &it.generators, &it.value, it.key.as_deref())
            }
            _ => visitor::walk_expr(self, expr),
        }
    }

    fn visit_annotation(&mut self, expr: &'a Expr) {
        if !self.postpones {
            return self.visit_expr(expr);
        }
        let mut own = self.current;
        self.scope(Kind::Annotation, "annotation", |this| {
            own = this.current;
            this.visit_expr(expr);
        });
        self.tables.discard(own);
    }

    fn visit_alias(&mut self, alias: &'a ast::Alias) {
        let name = alias.asname.as_ref().unwrap_or(&alias.name).split('.').next();
        name.filter(|&name| name != "*")
            .into_iter()
            .for_each(|name| _ = self.add(name, Flags::IMPORTED));
    }

    fn visit_pattern(&mut self, pattern: &'a Pattern) {
        if let Pattern::MatchAs(ast::PatternMatchAs { name: Some(name), .. })
        | Pattern::MatchStar(ast::PatternMatchStar { name: Some(name), .. })
        | Pattern::MatchMapping(ast::PatternMatchMapping { rest: Some(name), .. }) = pattern
        {
            self.add(name, Flags::ASSIGNED);
        }
        visitor::walk_pattern(self, pattern);
    }
}
