//! Where control can go in a statement, and which children it has visited on the way.

use super::{Reader, Setting, Usage};
use crate::model::*;
use crate::support::diagnostics::{Loc, error};
use crate::support::id_maps::IdSet;
use proc_macro2::Span;
use quote::ToTokens;
use syn::Expr;
use syn::visit_mut::{self, VisitMut};

#[derive(Clone, Default)]
pub(super) struct Control {
    /// Inside a closure or an async block, where `?` and `return` do not stop evaluation.
    pub in_function: bool,
    /// Inside one of the statement's own loops.
    pub in_loop: bool,
    sure: Ways,
    /// The same if each call that seems to diverge does.
    apparent: Ways,
    /// The children that the statement has visited on any way here.
    perhaps_visited: IdSet<Occ>,
}

/// What holds on every way to a point.
#[derive(Clone, Default)]
struct Ways {
    are_none: bool,
    visited: IdSet<Occ>,
}

impl Ways {
    fn join(self, other: Ways) -> Ways {
        match (self.are_none, other.are_none) {
            (true, _) => other,
            (_, true) => self,
            _ => Ways { are_none: false, visited: self.visited.intersection(&other.visited) },
        }
    }
}

impl Control {
    /// Returns whether the statement may have visited the child before.
    pub fn visit(&mut self, child: Occ) -> bool {
        self.sure.visited.insert(child);
        self.apparent.visited.insert(child);
        !self.perhaps_visited.insert(child) || self.in_loop
    }

    pub fn visited(&self, child: Occ) -> Visited {
        match () {
            () if self.sure.visited.contains(&child) => Visited::Surely,
            () if self.apparent.visited.contains(&child) => Visited::Apparently,
            () => Visited::Perhaps,
        }
    }

    pub fn seems_unreachable(&self) -> bool {
        self.apparent.are_none
    }

    fn leave(&mut self) {
        self.sure.are_none = true;
        self.apparent.are_none = true;
    }

    /// What holds after one of two branches.
    fn join(self, other: Control) -> Control {
        Control {
            perhaps_visited: self.perhaps_visited.union(&other.perhaps_visited),
            sure: self.sure.join(other.sure),
            apparent: self.apparent.join(other.apparent),
            ..self
        }
    }
}

impl Reader<'_, '_> {
    pub(super) fn control_flow(&mut self, expression: &mut Expr) {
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
                let mut after = before.clone();
                after.leave();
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
                let is_error = it.expr.as_deref().is_some_and(is_written_as_error);
                it.expr.iter_mut().for_each(|value| self.expression(value, Usage::VALUE));
                self.exit(it.return_token.span, is_error);
                self.control.leave();
            }
            Expr::Break(it) => {
                it.expr.iter_mut().for_each(|value| self.expression(value, Usage::VALUE));
                let span = it.break_token.span;
                let has_label = it.label.is_some();
                self.jump(expression, span, has_label, Jump::Break);
            }
            Expr::Continue(it) => {
                let span = it.continue_token.span;
                let has_label = it.label.is_some();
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
            // It takes each place once, for all its uses.
            let inside = self.statement.accesses.iter_mut().filter(|it| it.in_closure);
            inside.for_each(|access| access.is_sliced = false);
            let code = self.code(closure);
            self.replace(closure, vec![Piece::Capturing(self.statement.move_closures, code)]);
            self.statement.move_closures += 1;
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
        self.control.leave();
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

    /// Marks a call that by its name never returns.
    pub(super) fn may_diverge(&mut self, call: Vec<Piece>) -> Vec<Piece> {
        self.control.apparent.are_none = true;
        if self.control.in_function {
            return call;
        }
        let exits = &mut self.statement.doubtful_exits;
        exits.push(self.control.apparent.visited.iter().copied().collect());
        vec![Piece::MayDiverge(exits.len() - 1, call)]
    }
}

/// Whether it starts with `Err`, or calls a path with that in it.
fn is_written_as_error(value: &Expr) -> bool {
    if let Expr::Call(call) = value
        && let Expr::Path(function) = &*call.func
        && function.path.segments.iter().any(|it| it.ident == "Err")
    {
        return true;
    }
    value.to_token_stream().into_iter().next().is_some_and(|first| first.to_string() == "Err")
}
