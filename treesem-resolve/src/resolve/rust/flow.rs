//! The walk over a statement's syntax tree: which variables are in scope, and how each operand is
//! used.

use super::{Reader, Usage};
use crate::model::*;
use crate::support::diagnostics::Loc;
use crate::support::patterns::variables;
use crate::support::tokens::text;
use crate::syntax::cfg::is_switched_off;
use proc_macro2::Ident;
use quote::ToTokens;
use syn::visit_mut::VisitMut;
use syn::{BinOp, Block, Expr, Local, Pat, Stmt, UnOp};

/// On a list of handles, these need no `Vec` of their own.
const SLICE_METHODS: [&str; 10] = [
    "contains",
    "first",
    "get",
    "is_empty",
    "iter",
    "last",
    "len",
    "split_first",
    "split_last",
    "windows",
];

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
                    let name = self.stand_in(pieces);
                    let attributes = &it.attrs;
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
            _ => Usage { is_operand: true, is_sliced: false, ..usage },
        };
        let is_pattern = usage.mode == Mode::Replace;
        let element = if is_pattern { usage } else { Usage::VALUE };
        match expression {
            Expr::Assign(it) => {
                let changed = self.replacement(it);
                self.changing(expression, changed);
            }
            Expr::Binary(it) => {
                let changed = self.binary(it);
                self.changing(expression, changed);
            }
            Expr::Field(it) => self.expression(&mut it.base, part),
            Expr::Paren(it) => self.expression(&mut it.expr, Usage { is_operand: false, ..usage }),
            Expr::Index(it) => {
                self.expression(&mut it.expr, Usage { is_sliced: true, ..part });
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
                if seems_to_exit(&it.func) {
                    let code = self.code(expression);
                    let code = self.may_diverge(code);
                    self.replace(expression, code);
                }
            }
            Expr::MethodCall(it) => {
                let is_sliced = SLICE_METHODS.iter().any(|name| it.method == name);
                let target = self.receiver(&mut it.receiver, Usage { is_sliced, ..Usage::OPERAND });
                let changed = self.operands(target, it.args.iter_mut());
                self.changing(expression, changed);
            }
            Expr::Struct(it) => self.structure(it, element),
            Expr::Macro(it) => {
                if let Some(pieces) = self.macro_call(&mut it.mac) {
                    self.replace(expression, pieces);
                }
            }
            // It can use no place, and rustc sees to it that it has no effect.
            Expr::Const(_) => {}
            Expr::Verbatim(tokens) => *tokens = self.unparsed(tokens.clone()),
            _ => self.control_flow(expression),
        }
    }

    /// Returns the target, if it is a place that the value may move out of.
    fn replacement(&mut self, assignment: &mut syn::ExprAssign) -> Option<usize> {
        let first = self.statement.accesses.len();
        self.expression(&mut assignment.right, Usage::VALUE);
        self.expression(&mut assignment.left, Usage { mode: Mode::Replace, ..Usage::OPERAND });
        let (target, read) = self.statement.accesses[first..].split_last()?;
        let may_move = |it: &Access| it.reference() == target.reference() && !it.is_inspected;
        (self.is_place(&assignment.left) && read.iter().any(may_move)).then_some(first + read.len())
    }

    /// Returns what [`Self::operands`] does.
    fn binary(&mut self, binary: &mut syn::ExprBinary) -> Option<usize> {
        use BinOp::*;
        let usage = match binary.op {
            AddAssign(_) | SubAssign(_) | MulAssign(_) | DivAssign(_) | RemAssign(_)
            | BitXorAssign(_) | BitAndAssign(_) | BitOrAssign(_) | ShlAssign(_) | ShrAssign(_) => {
                let update = Usage { mode: Mode::Update, ..Usage::OPERAND };
                let target = self.receiver(&mut binary.left, update);
                return self.operands(target, [&mut *binary.right].into_iter());
            }
            Eq(_) | Ne(_) | Lt(_) | Le(_) | Gt(_) | Ge(_) => {
                Usage { is_inspected: true, ..Usage::OPERAND }
            }
            _ => Usage::OPERAND,
        };
        self.expression(&mut binary.left, usage);
        match binary.op {
            And(_) | Or(_) => self.perhaps(|this| this.expression(&mut binary.right, usage)),
            _ => self.expression(&mut binary.right, usage),
        }
        None
    }

    /// Returns its access, if it is a place that is changed, or a field of one.
    fn receiver(&mut self, receiver: &mut Expr, usage: Usage) -> Option<usize> {
        let first = self.statement.accesses.len();
        self.expression(receiver, usage);
        let mut base = &*receiver;
        while let Expr::Field(syn::ExprField { base: inner, .. })
        | Expr::Paren(syn::ExprParen { expr: inner, .. }) = base
        {
            base = inner;
        }
        let is_changed = matches!(&self.statement.accesses[first..], [only] if only.writes());
        (is_changed && self.is_place(base)).then_some(first)
    }

    /// Rust lets the operands of `a.push(..)` and `a += ..` look at `a`. If these may, this marks
    /// them and returns the target.
    fn operands<'e>(
        &mut self,
        target: Option<usize>,
        operands: impl Iterator<Item = &'e mut Expr>,
    ) -> Option<usize> {
        let calls = self.statement.calls.len();
        let mut computed = Vec::new();
        for operand in operands {
            let is_trivial =
                matches!(operand, Expr::Closure(_) | Expr::Lit(_)) || self.name(operand).is_some();
            self.expression(operand, Usage::VALUE);
            computed.extend((!is_trivial).then_some(operand));
        }
        let (changed, later) = self.statement.accesses[target?..].split_first()?;
        let may_look = self.statement.calls.len() > calls
            || later.iter().any(|access| access.shares_attribute_with(changed));
        may_look.then_some(())?;
        for operand in computed {
            let code = self.code(operand);
            self.replace(operand, vec![Piece::Operand(code)]);
        }
        target
    }

    fn changing(&mut self, expression: &mut Expr, target: Option<usize>) {
        if let Some(target) = target {
            let code = self.code(expression);
            self.replace(expression, vec![Piece::Changing(target, code)]);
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

    /// Brings the variables of a pattern into scope, and reads its guard.
    pub(super) fn bind(&mut self, pattern: &mut Pat) {
        if let Pat::Guard(it) = pattern {
            self.bind(&mut it.pat);
            return self.expression(&mut it.guard, Usage::VALUE);
        }
        variables(pattern, true, &mut |variable, _| self.locals.push(text(&variable.ident)));
    }

    /// The same for a `let` of the guard, whose variables last beyond the statement.
    pub(super) fn bind_in_guard(&mut self, pattern: &mut Pat, is_refutable: bool) {
        let first = self.declared.bindings.len();
        variables(pattern, is_refutable, &mut |variable, is_shorthand| {
            let name = text(&variable.ident);
            let loc = Loc::at(variable.ident.span());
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
    pub(super) fn note_borrow(&mut self) {
        self.statement.effects.borrows = true;
    }

    pub(super) fn is_off(&self, part: &dyn ToTokens) -> bool {
        self.resolver.has_cfg
            && is_switched_off(&part.to_token_stream().into_iter().collect::<Vec<_>>())
    }
}

/// A wrong guess does no harm: see [`Visited::Apparently`].
fn seems_to_exit(function: &Expr) -> bool {
    let Expr::Path(function) = function else { return false };
    function.path.segments.last().is_some_and(|last| last.ident == "exit" || last.ident == "abort")
}

fn field_label(name: &Ident) -> Vec<Piece> {
    pieces(crate::support::tokens::code!(#name:))
}
