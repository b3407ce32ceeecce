//! The walk over a statement's syntax tree: which variables are in scope, how each operand is used,
//! and where control can go.

use super::{Reader, Setting, Usage};
use crate::model::*;
use crate::support::diagnostics::{Loc, error};
use crate::support::patterns::variables;
use crate::support::tokens::text;
use crate::syntax::cfg::is_switched_off;
use proc_macro2::{Ident, Span};
use quote::ToTokens;
use std::collections::BTreeSet;
use syn::visit_mut::{self, VisitMut};
use syn::{BinOp, Block, Expr, Local, Pat, Stmt, UnOp};

#[derive(Clone, Default)]
pub(super) struct Control {
    /// Inside a closure or an async block, where `?` and `return` do not stop evaluation.
    pub in_function: bool,
    /// Inside one of the statement's own loops.
    pub in_loop: bool,
    /// Control cannot get here.
    pub has_left: bool,
    /// The children that the statement has visited on every way here, and on any.
    pub visited: BTreeSet<Occ>,
    pub perhaps_visited: BTreeSet<Occ>,
}

impl Control {
    /// What holds after one of two branches.
    fn join(self, other: Control) -> Control {
        let perhaps_visited = &self.perhaps_visited | &other.perhaps_visited;
        match (self.has_left, other.has_left) {
            (true, _) => Control { perhaps_visited, ..other },
            (_, true) => Control { perhaps_visited, ..self },
            _ => Control { perhaps_visited, visited: &self.visited & &other.visited, ..self },
        }
    }
}

impl VisitMut for Reader<'_, '_> {
    fn visit_expr_mut(&mut self, expression: &mut Expr) {
        self.expression(expression, Usage::VALUE);
    }

    fn visit_block_mut(&mut self, block: &mut Block) {
        let outer = (self.locals.len(), self.declared.macros.len());
        block.stmts.retain_mut(|statement| match statement {
            _ if self.is_off(statement) => false,
            Stmt::Item(item) => self.item(item),
            _ => {
                self.nested_statement(statement);
                true
            }
        });
        self.locals.truncate(outer.0);
        self.declared.macros.truncate(outer.1);
    }

    fn visit_type_mut(&mut self, _: &mut syn::Type) {}
    fn visit_path_mut(&mut self, _: &mut syn::Path) {}
    fn visit_attribute_mut(&mut self, _: &mut syn::Attribute) {}
    fn visit_generic_argument_mut(&mut self, _: &mut syn::GenericArgument) {}
}

impl Reader<'_, '_> {
    pub(super) fn nested_statement(&mut self, statement: &mut Stmt) {
        match statement {
            Stmt::Local(local) => {
                self.initializer(local);
                self.bind(&mut local.pat);
            }
            Stmt::Expr(expression, _) => self.expression(expression, Usage::VALUE),
            Stmt::Macro(it) => {
                if let Some(pieces) = self.macro_call(&mut it.mac) {
                    let (name, attributes) = (self.stand_in(pieces), &it.attrs);
                    let call = Expr::Verbatim(quote::quote!(#(#attributes)* #name));
                    *statement = Stmt::Expr(call, it.semi_token);
                }
            }
            Stmt::Item(_) => {}
        }
    }

    pub(super) fn initializer(&mut self, local: &mut Local) {
        let Some(init) = &mut local.init else { return };
        self.expression(&mut init.expr, Usage::VALUE);
        if let Some((_, otherwise)) = &mut init.diverge {
            self.perhaps(|this| this.expression(otherwise, Usage::VALUE));
        }
    }

    pub(super) fn expression(&mut self, expression: &mut Expr, usage: Usage) {
        if let Some(pieces) = self.ours(expression, usage) {
            return self.replace(expression, pieces);
        }
        self.note_operation(expression);
        // A write to a field or an element changes the whole.
        let part = match usage.mode {
            Mode::Replace => Usage { mode: Mode::Update, is_operand: true, ..usage },
            _ => Usage { is_operand: true, ..usage },
        };
        let is_pattern = usage.mode == Mode::Replace;
        let element = if is_pattern { usage } else { Usage::VALUE };
        match expression {
            Expr::Assign(it) => {
                self.expression(&mut it.right, Usage::VALUE);
                self.expression(&mut it.left, Usage { mode: Mode::Replace, ..Usage::OPERAND });
            }
            Expr::Binary(it) => self.binary(it),
            Expr::Field(it) => self.expression(&mut it.base, part),
            Expr::Paren(it) => self.expression(&mut it.expr, Usage { is_operand: false, ..usage }),
            Expr::Index(it) => {
                self.expression(&mut it.expr, part);
                self.expression(&mut it.index, Usage::VALUE);
            }
            Expr::Unary(it) if matches!(it.op, UnOp::Deref(_)) => {
                self.expression(&mut it.expr, part)
            }
            Expr::Reference(it) => {
                let is_place =
                    self.reference(&it.expr).is_some() || matches!(*it.expr, Expr::Paren(_));
                let mode = if it.mutability.is_some() && is_place && !self.is_node(&it.expr) {
                    Mode::Mutate
                } else {
                    Mode::Read
                };
                self.note_borrow();
                self.expression(&mut it.expr, Usage { mode, ..Usage::OPERAND });
            }
            Expr::Unary(syn::ExprUnary { expr, .. })
            | Expr::Cast(syn::ExprCast { expr, .. })
            | Expr::Await(syn::ExprAwait { base: expr, .. }) => {
                self.expression(expr, Usage::OPERAND)
            }
            Expr::Range(it) => {
                it.start
                    .iter_mut()
                    .chain(&mut it.end)
                    .for_each(|end| self.expression(end, Usage::OPERAND));
            }
            Expr::Tuple(syn::ExprTuple { elems, .. })
            | Expr::Array(syn::ExprArray { elems, .. }) => {
                *elems = std::mem::take(elems)
                    .into_pairs()
                    .filter(|it| !self.is_off(it.value()))
                    .collect();
                elems.iter_mut().for_each(|it| self.expression(it, element));
            }
            Expr::Call(it) => {
                self.callee(&mut it.func);
                it.args.iter_mut().for_each(|argument| self.expression(argument, element));
            }
            Expr::MethodCall(it) => {
                self.expression(&mut it.receiver, Usage::OPERAND);
                it.args.iter_mut().for_each(|argument| self.expression(argument, Usage::VALUE));
            }
            Expr::Struct(it) => self.structure(it, element),
            Expr::Macro(it) => {
                if let Some(pieces) = self.macro_call(&mut it.mac) {
                    self.replace(expression, pieces);
                }
            }
            Expr::Verbatim(tokens) => *tokens = self.unparsed(tokens.clone()),
            _ => self.control_flow(expression),
        }
    }

    fn binary(&mut self, binary: &mut syn::ExprBinary) {
        use BinOp::*;
        let compared = Usage { is_inspected: true, ..Usage::OPERAND };
        let (left, right) = match binary.op {
            Eq(_) | Ne(_) | Lt(_) | Le(_) | Gt(_) | Ge(_) => (compared, compared),
            AddAssign(_) | SubAssign(_) | MulAssign(_) | DivAssign(_) | RemAssign(_)
            | BitXorAssign(_) | BitAndAssign(_) | BitOrAssign(_) | ShlAssign(_) | ShrAssign(_) => {
                (Usage { mode: Mode::Update, ..Usage::OPERAND }, Usage::VALUE)
            }
            _ => (Usage::OPERAND, Usage::OPERAND),
        };
        self.expression(&mut binary.left, left);
        match binary.op {
            And(_) | Or(_) => self.perhaps(|this| this.expression(&mut binary.right, right)),
            _ => self.expression(&mut binary.right, right),
        }
    }

    fn structure(&mut self, structure: &mut syn::ExprStruct, usage: Usage) {
        let fields = std::mem::take(&mut structure.fields).into_pairs();
        structure.fields = fields.filter(|field| !self.is_off(field.value())).collect();
        for field in &mut structure.fields {
            if field.colon_token.is_some() {
                self.expression(&mut field.expr, usage);
            } else if let syn::Member::Named(name) = &mut field.member
                && let Some(value) = self.ours(&mut field.expr, usage)
            {
                *name = self.shorthand(name, value);
            }
        }
        structure.rest.iter_mut().for_each(|rest| self.expression(rest, Usage::VALUE));
    }

    fn control_flow(&mut self, expression: &mut Expr) {
        let outer = self.locals.len();
        match expression {
            // Its variables stay in scope for the rest of the condition and the branch.
            Expr::Let(it) => {
                self.expression(&mut it.expr, Usage::VALUE);
                return self.bind(&mut it.pat);
            }
            Expr::If(it) => {
                self.expression(&mut it.cond, Usage::VALUE);
                let before = self.control.clone();
                self.visit_block_mut(&mut it.then_branch);
                self.locals.truncate(outer);
                let then = std::mem::replace(&mut self.control, before);
                it.else_branch
                    .iter_mut()
                    .for_each(|(_, other)| self.expression(other, Usage::VALUE));
                self.control = self.control.clone().join(then);
            }
            Expr::Match(it) => {
                self.expression(&mut it.expr, Usage::VALUE);
                it.arms.retain(|arm| arm.attrs.is_empty() || !self.is_off(arm));
                let mut before = self.control.clone();
                let mut after = Control { has_left: true, ..before.clone() };
                for arm in &mut it.arms {
                    self.control = before.clone();
                    self.bind(&mut arm.pat);
                    // A guard that fails has still run.
                    before.perhaps_visited.clone_from(&self.control.perhaps_visited);
                    self.expression(&mut arm.body, Usage::VALUE);
                    self.locals.truncate(outer);
                    after = after.join(self.control.clone());
                }
                self.control = after;
            }
            Expr::ForLoop(it) => {
                self.expression(&mut it.expr, Usage::VALUE);
                self.bind(&mut it.pat);
                self.repeated(|this| this.visit_block_mut(&mut it.body));
            }
            Expr::While(it) => self.repeated(|this| {
                this.expression(&mut it.cond, Usage::VALUE);
                this.visit_block_mut(&mut it.body);
            }),
            Expr::Loop(it) => self.repeated(|this| this.visit_block_mut(&mut it.body)),
            Expr::Block(it) if it.label.is_some() => {
                self.perhaps(|this| this.visit_block_mut(&mut it.block))
            }
            Expr::Closure(it) => {
                let is_moved = it.capture.is_some();
                it.inputs.iter_mut().for_each(|input| self.bind(input));
                self.function(|this| this.expression(&mut it.body, Usage::VALUE));
                self.capture(expression, is_moved);
            }
            Expr::Async(it) => {
                let is_moved = it.capture.is_some();
                self.function(|this| this.visit_block_mut(&mut it.block));
                self.capture(expression, is_moved);
            }
            Expr::Try(it) => {
                self.expression(&mut it.expr, Usage::OPERAND);
                self.exit(it.question_token.span, true);
            }
            Expr::Return(it) => {
                let first = it.expr.to_token_stream().into_iter().next();
                let names_error =
                    |path: &syn::Path| path.segments.iter().any(|it| it.ident == "Err");
                let is_error = first.is_some_and(|first| first.to_string() == "Err")
                    || matches!(it.expr.as_deref(), Some(Expr::Call(call)) if matches!(&*call.func, Expr::Path(it) if names_error(&it.path)));
                it.expr.iter_mut().for_each(|value| self.expression(value, Usage::VALUE));
                self.exit(it.return_token.span, is_error);
                self.control.has_left = true;
            }
            Expr::Break(it) => {
                it.expr.iter_mut().for_each(|value| self.expression(value, Usage::VALUE));
                let (span, has_label) = (it.break_token.span, it.label.is_some());
                self.jump(expression, span, has_label, Jump::Break);
            }
            Expr::Continue(it) => {
                let (span, has_label) = (it.continue_token.span, it.label.is_some());
                self.jump(expression, span, has_label, Jump::Continue);
            }
            _ => visit_mut::visit_expr_mut(self, expression),
        }
        self.locals.truncate(outer);
    }

    /// Reads code that may not run.
    pub(super) fn perhaps(&mut self, read: impl FnOnce(&mut Self)) {
        let before = self.control.clone();
        read(self);
        self.control = Control {
            perhaps_visited: std::mem::take(&mut self.control.perhaps_visited),
            ..before
        };
    }

    fn repeated(&mut self, read: impl FnOnce(&mut Self)) {
        self.perhaps(|this| {
            this.control.in_loop = true;
            read(this);
        });
    }

    fn function(&mut self, read: impl FnOnce(&mut Self)) {
        self.note_borrow();
        self.repeated(|this| {
            this.control.in_function = true;
            read(this);
        });
    }

    /// A `move` closure takes the places that it mentions, and not the whole evaluator.
    fn capture(&mut self, closure: &mut Expr, is_moved: bool) {
        if is_moved {
            let code = self.code(closure);
            self.replace(closure, vec![Piece::Capturing(code)]);
        }
    }

    fn exit(&mut self, span: Span, gives_error: bool) {
        if self.control.in_function {
            return;
        }
        self.statement.effects.exits = true;
        if !gives_error {
            self.fail(error(
                Loc::at(span),
                "an action can only return an error: `return Err(...)`",
            ));
        } else if self.resolver.spec.header.error.is_none() && !self.resolver.damage.in_rules {
            self.fail(
                error(Loc::at(span), "this stops evaluation, which needs an error type")
                    .help("declare one: `error MyError;`"),
            );
        }
    }

    fn jump(&mut self, expression: &mut Expr, span: Span, has_label: bool, jump: Jump) {
        self.control.has_left = true;
        if has_label || self.control.in_loop {
            return;
        }
        if !matches!(self.site.setting, Setting::Action { each: Some(_) }) {
            self.fail(
                error(Loc::at(span), "there is no loop or list to leave here")
                    .help("`continue` and `break` work under `@before each` and `@after each`"),
            );
        }
        self.statement.effects.jump = self.statement.effects.jump.max(Some(jump));
        let code = self.code(expression);
        self.replace(expression, vec![Piece::Jump(code)]);
    }

    /// Brings the variables of a pattern into scope, and reads its guard.
    pub(super) fn bind(&mut self, pattern: &mut Pat) {
        if let Pat::Guard(it) = pattern {
            self.bind(&mut it.pat);
            return self.expression(&mut it.guard, Usage::VALUE);
        }
        variables(pattern, &mut |variable, _| self.locals.push(text(&variable.ident)));
    }

    /// The same for a `let` of the guard, whose variables last beyond the statement.
    pub(super) fn bind_in_guard(&mut self, pattern: &mut Pat) {
        let first = self.declared.bindings.len();
        variables(pattern, &mut |variable, is_shorthand| {
            let (name, loc) = (text(&variable.ident), Loc::at(variable.ident.span()));
            let spec = &mut self.resolver.spec;
            let mut own = self.declared.bindings[first..].iter().copied();
            let id = own.find(|&id| spec.attributes[id].name == name).unwrap_or_else(|| {
                let kind = Kind::Binding { is_mut: variable.mutability.is_some() };
                let lhs = spec.grammar.productions[self.site.production].lhs;
                let id =
                    spec.attributes.push(Attribute::new(lhs, name, loc, kind, Default::default()));
                self.statement.access(loc, Place::Local(Occ::OWN, Some(id)), Mode::Assign);
                self.declared.bindings.push(id);
                id
            });
            let mut code = pieces(variable.by_ref.take().into_token_stream());
            code.extend(pieces(variable.mutability.take().into_token_stream()));
            code.push(Piece::Binding(id, variable.ident.clone()));
            if is_shorthand {
                code.insert(0, Piece::IfRenamed(id, field_label(&variable.ident)));
            }
            variable.ident = self.stand_in(code);
        });
    }

    /// `name` in `Struct { name }`, for a value that is no longer spelled so.
    fn shorthand(&mut self, name: &Ident, value: Vec<Piece>) -> Ident {
        let label = match value[..] {
            [Piece::Binding(id, _)] => vec![Piece::IfRenamed(id, field_label(name))],
            _ => field_label(name),
        };
        self.stand_in([label, value].concat())
    }

    /// A `let` that takes a reference may keep it until its guard ends.
    fn note_borrow(&mut self) {
        self.statement.effects.borrows = true;
    }

    fn is_off(&self, part: &dyn ToTokens) -> bool {
        self.resolver.has_cfg
            && is_switched_off(&part.to_token_stream().into_iter().collect::<Vec<_>>())
    }
}

fn field_label(name: &Ident) -> Vec<Piece> {
    pieces(crate::support::tokens::code!(#name:))
}
