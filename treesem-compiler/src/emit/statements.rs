//! The user's statements, with each place replaced by its variable or its storage.

use super::names::{Names, child, numbered};
use super::visits::Visits;
use crate::model::*;
use crate::plan::ops::{Action, Body, Prepare, Shape, Step, Use, VarId};
use crate::support::diagnostics::Loc;
use crate::support::ids::Id;
use crate::support::tokens::code;
use proc_macro2::{Delimiter, Group, Ident, Literal, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote_spanned};
use std::collections::BTreeSet;

/// Emits the code of one production.
pub struct Emitter<'a> {
    pub names: &'a Names<'a>,
    /// `None` outside a walk.
    pub visits: Option<&'a Visits<'a>>,
    pub id: ProductionId,
    pub body: &'a Body,
    /// What the code uses of the node, which its pattern then has to bind.
    children: BTreeSet<Occ>,
    pub fields: BTreeSet<AttrId>,
}

/// Hygienic, yet errors point at the user's tokens: at the last, after which rustc's suggestions
/// such as `.clone()` belong.
pub fn located(loc: Loc) -> Span {
    Span::mixed_site().located_at(loc.last_span())
}

/// Makes an error in the expression underline the user's tokens, and not the whole macro call.
pub fn covering(loc: Loc, expression: TokenStream) -> TokenStream {
    let tokens = expression.into_iter().enumerate().map(|(at, mut token)| {
        token.set_span(token.span().located_at(if at == 0 { loc.span() } else { loc.last_span() }));
        token
    });
    as_the_users(loc, tokens.collect())
}

/// rustc widens the span of an expression that starts in generated code and ends in the user's to the
/// whole macro call. In parentheses with the user's span, a place counts as the user's.
fn as_the_users(loc: Loc, expression: TokenStream) -> TokenStream {
    let mut group = Group::new(Delimiter::Parenthesis, expression);
    group.set_span(loc.last_span());
    group.into_token_stream()
}

impl<'a> Emitter<'a> {
    pub fn new(visits: &'a Visits<'a>, id: ProductionId, body: &'a Body) -> Self {
        Emitter { visits: Some(visits), ..Emitter::outside_walks(visits.names, id, body) }
    }

    pub fn outside_walks(names: &'a Names<'a>, id: ProductionId, body: &'a Body) -> Self {
        Emitter {
            names,
            visits: None,
            id,
            body,
            children: BTreeSet::new(),
            fields: BTreeSet::new(),
        }
    }

    pub fn initial_value(names: &Names<'_>, id: StatementId) -> TokenStream {
        let (statement, body) = (&names.spec.statements[id], Body::default());
        let mut emitter = Emitter::outside_walks(names, statement.production, &body);
        emitter.code(statement, &statement.code, &mut |this, index, _, node| {
            this.in_place(&statement.accesses[index], node)
        })
    }

    pub fn production(&self) -> &'a Production {
        &self.names.spec.grammar.productions[self.id]
    }

    pub fn pattern(&self) -> TokenStream {
        self.names.pattern(self.id, self.children.iter().copied(), self.fields.iter().copied())
    }

    pub fn node(&mut self, occ: Occ) -> Ident {
        self.children.insert(occ);
        child(occ)
    }

    pub fn var(&self, id: VarId) -> Ident {
        let holds = self.body.vars[id].holds;
        self.var_at(
            id,
            holds.map_or(Span::mixed_site(), |(_, attribute)| {
                located(self.names.spec.attributes[attribute].loc)
            }),
        )
    }

    /// Named after what it holds, since rustc quotes it in errors about moves.
    fn var_at(&self, id: VarId, span: Span) -> Ident {
        let Some((occ, attribute)) = self.body.vars[id].holds else { return numbered("saved", id) };
        let node = if occ == Occ::OWN { "self" } else { &self.production().child(occ).name };
        let separator = if node.starts_with(|c: char| c.is_ascii_digit()) { "_" } else { "" };
        Ident::new(
            &format!(
                "{separator}{node}_{}_{}",
                self.names.spec.attributes[attribute].name,
                id.index()
            ),
            span,
        )
    }

    /// `let name: Type`
    pub fn declaration(&self, id: VarId) -> TokenStream {
        let (var, name) = (&self.body.vars[id], self.var(id));
        let mutable = var.is_mut.then(|| code!(mut));
        let Some((occ, attribute)) = var.holds.filter(|_| var.shape != Shape::Other) else {
            return code!(let #mutable #name);
        };
        let ty = &self.names.spec.attributes[attribute].ty;
        match var.shape {
            Shape::Whole if self.production().arity(occ) == Arity::List => {
                code!(let #mutable #name: __rt::Vec<#ty>)
            }
            Shape::Whole => code!(let #mutable #name: ::core::option::Option<#ty>),
            _ => code!(let #mutable #name: #ty),
        }
    }

    pub fn action(&mut self, action: &Action) -> TokenStream {
        let spec = self.names.spec;
        let (mut before, mut after) = (TokenStream::new(), TokenStream::new());
        for &var in &action.borrowed {
            let (take, put_back) = self.borrow_whole(var);
            before.extend(take);
            after.extend(put_back);
        }
        for &var in &action.declared {
            before.extend(self.declaration(var).into_iter().chain(code!(;)));
        }
        let mut block = TokenStream::new();
        block.extend(action.steps.iter().map(|step| self.step(step)));
        let is_mut = |id: AttrId| spec.attributes[id].kind == Kind::Binding { is_mut: true };
        for &id in &action.exported {
            let (name, carried) = (self.names.attribute(id), numbered("carried", id));
            // The mutation that the `mut` is for may come in a later action.
            block.extend(is_mut(id).then(|| code!(let _ = &mut #name;)));
            block.extend(code!(#carried = #name;));
        }
        if action.steps.iter().any(|step| spec.statements[step.statement].form != Form::Assign) {
            block = code!({ #block });
        }
        for &(id, is_returned) in &action.imported {
            let (name, carried, mutable) =
                (self.names.attribute(id), numbered("carried", id), is_mut(id).then(|| code!(mut)));
            let give_back = is_returned.then(|| code!(#carried = #name;));
            block = code! {
                {
                    #[allow(unused_mut, unused_variables)] let #mutable #name = #carried;
                    #block #give_back
                }
            };
        }
        code!(#before #block #after)
    }

    /// Takes one attribute of all elements out of its column, and puts it back.
    fn borrow_whole(&mut self, var: VarId) -> (TokenStream, Option<TokenStream>) {
        let (list, id) = self.body.vars[var].holds.expect("a whole value belongs to a child");
        let (declaration, var, elements, column) =
            (self.declaration(var), self.var(var), self.elements(list), numbered("column", id));
        let is_copied = self.names.spec.attributes[id].is_primitive;
        let take = if is_copied {
            code!(*self.#column.get(__rt::index(node)))
        } else {
            code!(self.#column.take(__rt::index(node)))
        };
        let finish = if self.production().arity(list) == Arity::List {
            code!(collect())
        } else {
            code!(next())
        };
        let put_back = code! {
            for (node, value) in #elements.zip(#var) { self.#column.set(__rt::index(node), value); }
        };
        (
            code!(#declaration = #elements.map(|node| #take).#finish;),
            (!is_copied).then_some(put_back),
        )
    }

    fn step(&mut self, step: &Step) -> TokenStream {
        let statement = &self.names.spec.statements[step.statement];
        let mut tokens = TokenStream::new();
        for prepare in &step.prepare {
            let (declaration, value) = match *prepare {
                Prepare::Rebind { var, from } => (
                    self.var(var).into_token_stream(),
                    self.var_at(from, located(Loc::at(statement.loc.span()))).into_token_stream(),
                ),
                Prepare::Take(index, var) => (
                    self.declaration(var),
                    self.on_cell(&statement.accesses[index], code!(take), None),
                ),
                Prepare::Borrow(index, var) => (
                    self.declaration(var),
                    self.on_cell(&statement.accesses[index], code!(get_mut), None),
                ),
            };
            tokens.extend(code!(#declaration = #value;));
        }
        tokens.extend(self.statement(statement, &mut |this, index, is_argument, node| {
            let access = &statement.accesses[index];
            let span = located(access.loc);
            let place = match step.uses[index] {
                Use::Var(var, number) if !is_argument || this.body.vars[var].last_use == number => {
                    return this.var_at(var, span).into_token_stream();
                }
                Use::Var(var, _) => this.var_at(var, span).into_token_stream(),
                Use::Borrowed(var) => {
                    let var = this.var(var);
                    covering(
                        access.loc,
                        if access.writes() { code!(*#var) } else { code!(*&*#var) },
                    )
                }
                Use::InPlace => this.in_place(access, node),
            };
            if is_argument {
                quote_spanned!(span=> ::core::clone::Clone::clone(&#place))
            } else {
                place
            }
        }));
        for &(index, var) in &step.stores {
            let var = self.var(var);
            tokens.extend(
                self.on_cell(&statement.accesses[index], code!(set), Some(code!(#var)))
                    .into_iter()
                    .chain(code!(;)),
            );
        }
        tokens
    }

    /// The whole statement with its `;`.
    pub fn statement(&mut self, statement: &Statement, place: &mut Places<'_, 'a>) -> TokenStream {
        let code = self.code(statement, &statement.code, place);
        if statement.form != Form::Assign {
            return code!(#code;);
        }
        let targets =
            statement.accesses.iter().enumerate().filter(|(_, access)| access.mode == Mode::Assign);
        let targets =
            super::visits::tuple(targets.map(|(index, _)| place(self, index, false, None)));
        code!(#targets = #code;)
    }

    fn code(
        &mut self,
        statement: &Statement,
        pieces: &[Piece],
        place: &mut Places<'_, 'a>,
    ) -> TokenStream {
        let mut tokens: Vec<TokenTree> = Vec::new();
        for piece in pieces {
            match piece {
                Piece::Token(token) => tokens.push(token.clone()),
                Piece::Group(delimiter, span, inner) => {
                    let mut group = Group::new(*delimiter, self.code(statement, inner, place));
                    group.set_span(*span);
                    tokens.push(group.into());
                }
                Piece::Access(index) => {
                    let code = place(self, *index, false, None);
                    let is_variable =
                        matches!(code.clone().into_iter().next(), Some(TokenTree::Ident(_)));
                    tokens.extend(if is_variable {
                        as_the_users(statement.accesses[*index].loc, code)
                    } else {
                        code
                    });
                }
                Piece::Argument(index) => tokens.extend(place(self, *index, true, None)),
                Piece::Referenced(index, node) => {
                    let node = self.code(statement, node, place);
                    tokens.extend(place(self, *index, false, Some(node)));
                }
                Piece::Report { span, node, message } => {
                    let (node, message) =
                        (self.code(statement, node, place), self.code(statement, message, place));
                    let (span, stage) =
                        (located(Loc::at(*span)), Literal::usize_unsuffixed(statement.stage));
                    tokens.extend(quote_spanned!(
                        span=> self.reports.push(
                            #stage, self.tree.span(#node), __rt::format!(#message)
                        )
                    ));
                }
                Piece::SpanOf(node) => {
                    let node = self.code(statement, node, place);
                    let loc = Loc::of(&node.clone().into_iter().collect::<Vec<_>>());
                    tokens.extend(covering(loc, code!(self.tree.span(#node))));
                }
                Piece::Context(span) => {
                    tokens.extend(covering(Loc::at(*span), code!(self.context)))
                }
                Piece::Input(id) => tokens.push(numbered("input", *id).into()),
            }
        }
        tokens.into_iter().collect()
    }
}

/// Gives the code for an access: from its index, whether it is an argument to clone or move, and
/// the node expression if it goes through a reference.
pub type Places<'f, 'a> =
    dyn FnMut(&mut Emitter<'a>, usize, bool, Option<TokenStream>) -> TokenStream + 'f;
