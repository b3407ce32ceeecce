//! The free names of a program by hand, and the stack of scopes that two of the styles share with that.

use oxc_ast::ast::*;
use oxc_ast_visit::{Visit, walk};
use oxc_syntax::scope::ScopeFlags;
use rustc_hash::FxHashSet;

/// A name may be used before it is declared, so uses wait for the end of their scope.
#[derive(Default)]
pub struct Scopes<'a> {
    open: Vec<Scope<'a>>,
    waiting: Vec<&'a str>,
}

struct Scope<'a> {
    is_function: bool,
    names: FxHashSet<&'a str>,
    first_use: usize,
}

impl<'a> Scopes<'a> {
    pub fn enter(&mut self, is_function: bool) {
        self.open.push(Scope {
            is_function,
            names: FxHashSet::default(),
            first_use: self.waiting.len(),
        });
    }

    pub fn leave(&mut self) {
        let Some(Scope { names, first_use, .. }) = self.open.pop() else { return };
        self.waiting.extract_if(first_use.., |name| names.contains(name)).for_each(drop);
    }

    /// A `var` belongs to the nearest function.
    pub fn declare(&mut self, name: &'a str, is_var: bool) {
        if let Some(scope) = self.open.iter_mut().rfind(|scope| scope.is_function || !is_var) {
            scope.names.insert(name);
        }
    }

    pub fn refer(&mut self, name: &'a str) {
        self.waiting.push(name);
    }

    pub fn into_free_names(self) -> Vec<&'a str> {
        sorted(self.waiting)
    }
}

pub fn sorted(mut names: Vec<&str>) -> Vec<&str> {
    names.sort_unstable();
    names
}

#[derive(Default)]
struct Visitor<'a> {
    scopes: Scopes<'a>,
    is_var: bool,
}

impl<'a> Visit<'a> for Visitor<'a> {
    fn visit_function(&mut self, it: &Function<'a>, _: ScopeFlags) {
        if let Some(id) = &it.id {
            self.scopes.declare(id.name.as_str(), false);
        }
        self.scopes.enter(true);
        self.visit_formal_parameters(&it.params);
        it.body.iter().for_each(|body| self.visit_function_body(body));
        self.scopes.leave();
    }

    fn visit_arrow_function_expression(&mut self, it: &ArrowFunctionExpression<'a>) {
        self.scopes.enter(true);
        walk::walk_arrow_function_expression(self, it);
        self.scopes.leave();
    }

    fn visit_block_statement(&mut self, it: &BlockStatement<'a>) {
        self.scopes.enter(false);
        walk::walk_block_statement(self, it);
        self.scopes.leave();
    }

    fn visit_variable_declaration(&mut self, it: &VariableDeclaration<'a>) {
        let outer = std::mem::replace(&mut self.is_var, it.kind.is_var());
        walk::walk_variable_declaration(self, it);
        self.is_var = outer;
    }

    fn visit_binding_identifier(&mut self, it: &BindingIdentifier<'a>) {
        self.scopes.declare(it.name.as_str(), self.is_var);
    }

    fn visit_identifier_reference(&mut self, it: &IdentifierReference<'a>) {
        self.scopes.refer(it.name.as_str());
    }
}

pub fn free_names<'a>(program: &'a Program<'a>) -> Vec<&'a str> {
    let mut visitor = Visitor::default();
    visitor.scopes.enter(true);
    walk::walk_program(&mut visitor, program);
    visitor.scopes.leave();
    visitor.scopes.into_free_names()
}
