//! The free names of a program, in four styles over one grammar.

use super::plain::{Scopes, sorted};
use oxc_ast::{AstKind, ast};
use oxc_ast_visit::{Visit, walk};
use oxc_syntax::scope::ScopeFlags;
use rustc_hash::FxHashSet;

pub type Analysis = for<'a> fn(&'a ast::Program<'a>) -> Vec<&'a str>;

pub const ALL: [(&str, Analysis); 4] = [
    ("all state on the root", |program| {
        on_the_root::evaluate(program).into_root().scopes.into_free_names()
    }),
    ("one `^Declaration?.is_var`", |program| {
        looking_up::evaluate(program).into_root().scopes.into_free_names()
    }),
    ("two traversals and a `pub` attribute", |program| {
        let attributed = with_tables::evaluate(program);
        let free = attributed.all::<with_tables::Reference>().filter(|(_, it)| *it.is_free);
        sorted(free.map(|(reference, _)| reference.name.as_str()).collect())
    }),
    ("lazy attributes", |program| sorted(on_demand::evaluate(program).into_root().free)),
];

treesem::treesem! {
    section javascript;
    grammar {
        extern trait Visit<'a> {
            fn visit_function(it: &ast::Function<'a>, _: ScopeFlags) => Function(self.alloc(it)),
            fn visit_arrow_function_expression(it: &ast::ArrowFunctionExpression<'a>)
                => Scope::ArrowFunctionExpression(self.alloc(it)),
            fn visit_block_statement(it: &ast::BlockStatement<'a>) => Scope::BlockStatement(self.alloc(it)),
            fn visit_variable_declaration(it: &ast::VariableDeclaration<'a>) => Declaration(self.alloc(it)),
            fn visit_binding_identifier(it: &ast::BindingIdentifier<'a>) => Binding(self.alloc(it)),
            fn visit_identifier_reference(it: &ast::IdentifierReference<'a>) => Reference(self.alloc(it)),
        }
        extern Program: &'a ast::Program<'a> ::= _ with { scope: #Scope = AstKind::Program(it) };
        extern Scope: AstKind<'a>
            ::= Program: AstKind::Program(program) => walk::walk_program(self, program)
            | Function: AstKind::Function(function) => {
                self.visit_formal_parameters(&function.params);
                function.body.iter().for_each(|body| self.visit_function_body(body));
            }
            | Arrow: AstKind::ArrowFunctionExpression(arrow) => walk::walk_arrow_function_expression(self, arrow)
            | Block: AstKind::BlockStatement(block) => walk::walk_block_statement(self, block)
            | _;
        extern Function: &'a ast::Function<'a>
            ::= _ with { name = it.id.as_ref().map(|id| id.name.as_str()), scope: #Scope = AstKind::Function(it) };
        extern Declaration: &'a ast::VariableDeclaration<'a>
            ::= _ with { is_var = it.kind.is_var() } => walk::walk_variable_declaration;
        extern Binding: &'a ast::BindingIdentifier<'a> ::= _ with { name = it.name.as_str() };
        extern Reference: &'a ast::IdentifierReference<'a> ::= _ with { name = it.name.as_str() };
    }
}

treesem::treesem! {
    section stack;
    attributes { pub Program.scopes: Scopes<'a>; }
    traverse {
        [Scope::Block] => { @self: mut ^Program.scopes.enter(false); @end: mut ^Program.scopes.leave(); }
        [Scope::_] => { @self: mut ^Program.scopes.enter(true); @end: mut ^Program.scopes.leave(); }
        [Function] => { @self: if let Some(name) = self.name { mut ^Program.scopes.declare(name, false) } }
        [Binding] => { mut ^Program.scopes.declare(self.name, is_var()); }
        [Reference] => { mut ^Program.scopes.refer(self.name); }
        [Declaration] => { @self: let outer = enter_declaration(self.is_var); @end: enter_declaration(outer); }
    }
}

treesem::treesem! {
    mod on_the_root<'a>;
    include javascript;
    include stack;
    attributes { Program.is_var: bool; }
    fn is_var() -> bool { ^Program.is_var }
    fn enter_declaration(is_var: bool) -> bool { std::mem::replace(&mut ^Program.is_var, is_var) }
}

treesem::treesem! {
    mod looking_up<'a>;
    include javascript;
    include stack;
    fn is_var() -> bool { ^Declaration?.is_var == Some(true) }
    fn enter_declaration(_: bool) -> bool { false }
}

treesem::treesem! {
    section tables;
    attributes { Scope.names: FxHashSet<&'a str>; }
    traverse {
        [Function] => { mut ^Scope.names.extend(self.name); }
        [Binding] => {
                        if ^Declaration?.is_var != Some(true) {
                mut ^Scope.names.insert(self.name);
            } else if let Some(names) = mut ^(Scope::Program | Scope::Function | Scope::Arrow)?.names {
                names.insert(self.name);
            }

        }
    }
}

treesem::treesem! {
    mod with_tables<'a>;
    include javascript;
    include tables;
    attributes { Program.open: Vec<FxHashSet<&'a str>>; pub Reference.is_free: bool; }
    traverse {
        [Scope::*] => { @self: mut ^Program.open.push(self.names); @end: mut ^Program.open.pop(); }
        [Reference] => { self.is_free = !^Program.open.iter().rev().any(|names| names.contains(self.name)); }
    }
}

treesem::treesem! {
    mod on_demand<'a>;
    include javascript;
    include tables;
    attributes { pub Program.free: Vec<&'a str>; lazy Reference.is_free: bool; Scope.declares(name: &'a str): bool; }
    rules {
        [Scope::*] => { self.declares(name) = self.names.contains(name) || ^Scope?.declares(name) == Some(true); }
        [Reference] => { self.is_free = !^Scope.declares(self.name); }
    }
    traverse { [Reference] => { if self.is_free { mut ^Program.free.push(self.name) } } }
}
