//! The analysis against a hand-written visitor with the same tables, over the library of `python3`.

#[path = "../../../benches/common/timing.rs"]
mod timing;

use python_scopes::analysis::{postpones_annotations, scopes};
use python_scopes::tables::*;
use ruff_python_ast::visitor::{self, Visitor};
use ruff_python_ast::{self as ast, Expr, Pattern, Stmt};
use timing::{medians, seconds};

const LIST_FILES: &str = "import pathlib, sysconfig
for path in pathlib.Path(sysconfig.get_path('stdlib')).rglob('*.py'):
    if 'site-packages' not in path.parts: print(path)";

fn main() {
    let listed = std::process::Command::new("python3").args(["-c", LIST_FILES]).output().unwrap();
    let listed = String::from_utf8(listed.stdout).unwrap();
    let texts = listed.lines().filter_map(|path| python_scopes::source::read(path.as_ref()).ok());
    let trees: Vec<_> = texts
        .filter_map(|text| Some(ruff_python_parser::parse_module(&text).ok()?.into_syntax()))
        .collect();
    for tree in &trees {
        let (generated, by_hand) = (scopes::evaluate(tree), by_hand(tree));
        assert_eq!(
            (generated.root().tables, generated.diagnostics().len()),
            (&by_hand.tables, by_hand.errors)
        );
    }
    let [generated, visitor] = medians(21, || {
        [
            seconds(|| {
                trees.iter().map(|tree| scopes::evaluate(tree).root().tables.0.len()).sum::<usize>()
            }),
            seconds(|| trees.iter().map(|tree| by_hand(tree).tables.0.len()).sum::<usize>()),
        ]
    });
    println!(
        "python, {} files: generated {generated:.3} s, visitor {visitor:.3} s, ratio {:.2}",
        trees.len(),
        generated / visitor
    );
}

#[derive(Default)]
struct Collector<'a> {
    tables: Tables<'a>,
    current: usize,
    extra: Flags,
    postpones: bool,
    nonlocals: Vec<(&'a str, usize)>,
    errors: usize,
}

fn by_hand(module: &ast::ModModule) -> Collector<'_> {
    let mut it = Collector { postpones: postpones_annotations(module), ..Collector::default() };
    it.tables.open(None, Kind::Module, "top");
    it.visit_body(&module.body);
    it.tables.resolve();
    let is_unbound = |&&(name, scope): &&(&str, usize)| {
        it.tables.0[scope].symbols[&it.tables.mangled(scope, name)].binding() != Binding::Free
    };
    it.errors += it.nonlocals.iter().filter(is_unbound).count();
    it
}

impl<'a> Collector<'a> {
    fn add(&mut self, name: &'a str, flags: Flags) -> Flags {
        self.tables.add(self.current, name, flags | self.extra)
    }

    fn scope(&mut self, kind: Kind, name: &'a str, inside: impl FnOnce(&mut Self)) {
        let outer = (self.current, std::mem::take(&mut self.extra));
        self.current = self.tables.open(Some(self.current), kind, name);
        inside(self);
        (self.current, self.extra) = outer;
    }

    fn parameters(&mut self, all: &'a ast::Parameters) {
        for parameter in all.iter() {
            self.errors += usize::from(self.add(parameter.name(), PARAMETER) & PARAMETER != 0);
        }
    }

    fn declare(&mut self, names: &'a [ast::Identifier], flag: Flags) {
        for name in names {
            self.errors += usize::from(self.add(name, flag) & (PARAMETER | USED | ASSIGNED) != 0);
            self.nonlocals.extend((flag == NONLOCAL).then_some((name.as_str(), self.current)));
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
            this.add(".0", PARAMETER);
            for (at, it) in loops.iter().enumerate() {
                this.extra = LOOP_VARIABLE;
                this.visit_expr(&it.target);
                this.extra = 0;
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
                self.add(&it.name, ASSIGNED);
                self.visit_parameters(&it.parameters);
                it.returns.iter().for_each(|it| self.visit_annotation(it));
                it.decorator_list.iter().for_each(|it| self.visit_decorator(it));
                self.scope(Kind::Function, &it.name, |this| {
                    this.parameters(&it.parameters);
                    this.visit_body(&it.body);
                });
            }
            Stmt::ClassDef(it) => {
                self.add(&it.name, ASSIGNED);
                it.arguments.iter().for_each(|it| self.visit_arguments(it));
                it.decorator_list.iter().for_each(|it| self.visit_decorator(it));
                self.scope(Kind::Class, &it.name, |this| this.visit_body(&it.body));
            }
            Stmt::AnnAssign(it) => {
                match &*it.target {
                    Expr::Name(name) if it.simple => _ = self.add(&name.id, ASSIGNED | ANNOTATED),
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
                    parts.name.iter().for_each(|name| _ = self.add(name, ASSIGNED));
                    visitor::walk_except_handler(self, handler);
                }
                self.visit_body(&it.finalbody);
            }
            Stmt::Global(it) => self.declare(&it.names, GLOBAL),
            Stmt::Nonlocal(it) => self.declare(&it.names, NONLOCAL),
            _ => visitor::walk_stmt(self, stmt),
        }
    }

    fn visit_expr(&mut self, expr: &'a Expr) {
        match expr {
            Expr::Name(it) => {
                self.add(&it.id, if it.ctx.is_load() { USED } else { ASSIGNED });
                if it.ctx.is_load()
                    && it.id == "super"
                    && !matches!(self.tables.0[self.current].kind, Kind::Module | Kind::Class)
                {
                    self.add("__class__", USED);
                }
            }
            Expr::Named(it) => {
                if let (Kind::Comprehension, Expr::Name(name)) =
                    (self.tables.0[self.current].kind, &*it.target)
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
        let count = self.tables.0.len();
        self.scope(Kind::Annotation, "annotation", |this| this.visit_expr(expr));
        self.tables.0.truncate(count);
    }

    fn visit_alias(&mut self, alias: &'a ast::Alias) {
        let name = alias.asname.as_ref().unwrap_or(&alias.name).split('.').next();
        name.filter(|&name| name != "*").into_iter().for_each(|name| _ = self.add(name, IMPORTED));
    }

    fn visit_pattern(&mut self, pattern: &'a Pattern) {
        if let Pattern::MatchAs(ast::PatternMatchAs { name: Some(name), .. })
        | Pattern::MatchStar(ast::PatternMatchStar { name: Some(name), .. })
        | Pattern::MatchMapping(ast::PatternMatchMapping { rest: Some(name), .. }) = pattern
        {
            self.add(name, ASSIGNED);
        }
        visitor::walk_pattern(self, pattern);
    }
}
