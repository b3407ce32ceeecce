//! The user's statements, with each place replaced by its variable or its storage.

use super::names::{child, covering, local, located, numbered};
use super::parts::Part;
use super::production::{Emitter, tuple};
use crate::model::*;
use crate::plan::ops::{Action, Op, Prepare, Step, Use, VarId};
use crate::support::diagnostics::Loc;
use crate::support::ids::Id;
use crate::support::tokens::{code, text};
use proc_macro2::{Group, Ident, TokenStream, TokenTree};
use quote::{ToTokens, quote_spanned};
use std::collections::BTreeMap;

/// A statement, and where the values of its places are.
#[derive(Clone, Copy)]
pub struct Placed<'s> {
    pub statement: &'s Statement,
    pub values: Values<'s>,
    visits: &'s [Vec<Op>],
    /// Inside a `move` closure: the variable for each place that it took, and whether it is a reference.
    captured: Option<&'s BTreeMap<&'s Place, (Ident, bool)>>,
}

#[derive(Clone, Copy)]
pub enum Values<'s> {
    Planned(&'s [Use]),
    InPlace,
    /// The statement is only type-checked.
    Nowhere,
}

impl<'s> Placed<'s> {
    pub fn new(statement: &'s Statement, values: Values<'s>) -> Self {
        Placed { statement, values, visits: &[], captured: None }
    }
}

impl Emitter<'_> {
    pub fn action(&mut self, action: &Action) -> TokenStream {
        let mut tokens = TokenStream::new();
        for &var in &action.borrowed {
            let (take, put_back) = self.borrow_whole(var);
            tokens.extend(take);
            self.put_back.extend(put_back);
        }
        tokens.extend(action.steps.iter().map(|step| self.step(step)));
        tokens.extend(std::mem::take(&mut self.put_back));
        tokens
    }

    /// Takes one attribute of all elements out of its column, and puts it back.
    fn borrow_whole(&mut self, var: VarId) -> (TokenStream, Option<TokenStream>) {
        let (list, id) = self.body.vars[var].holds.expect("a whole value belongs to a child");
        let (target, var, elements) = (self.target(var), self.var(var), self.elements(list));
        let (column, slot) = (self.part(Part::Column(id)), self.names.slot(&local("element")));
        let is_copied = self.names.spec.attributes[id].is_primitive;
        let take = if is_copied { code!(*#column.get(#slot)) } else { code!(#column.take(#slot)) };
        let finish = if self.production().arity(list) == Arity::List {
            code!(collect())
        } else {
            code!(next())
        };
        let put_back =
            code!(for (__element, __value) in #elements.zip(#var) { #column.set(#slot, __value); });
        (
            code!(#target = #elements.map(|__element| #take).#finish;),
            (!is_copied).then_some(put_back),
        )
    }

    fn step(&mut self, step: &Step) -> TokenStream {
        let statement = &self.names.spec.statements[step.statement];
        let mut tokens = TokenStream::new();
        for prepare in &step.prepare {
            let (var, value) = match *prepare {
                Prepare::Rebind { var, from } => (
                    var,
                    self.var_at(from, located(Loc::at(statement.loc.span()))).into_token_stream(),
                ),
                Prepare::Take(index, var) => {
                    (var, self.on_cell(&statement.accesses[index], code!(take), None))
                }
                Prepare::Borrow(index, var) => {
                    (var, self.on_cell(&statement.accesses[index], code!(get_mut), None))
                }
            };
            let target = self.target(var);
            tokens.extend(code!(#target = #value;));
        }
        for (access, usage) in statement.accesses.iter().zip(&step.uses) {
            if let (Mode::Assign, &Use::Var(var, _)) = (access.mode, usage) {
                tokens.extend(self.declare(var));
            }
        }
        tokens.extend(self.recorded(Placed {
            visits: &step.visits,
            ..Placed::new(statement, Values::Planned(&step.uses))
        }));
        for &(index, var) in &step.stores {
            let store = self.on_cell(
                &statement.accesses[index],
                code!(set),
                Some(self.var(var).into_token_stream()),
            );
            tokens.extend(code!(#store;));
        }
        tokens
    }

    /// The whole statement with its `;`.
    pub fn statement(&mut self, placed: Placed<'_>) -> TokenStream {
        let statement = placed.statement;
        let code = self.code(placed, &statement.code);
        match statement.form {
            Form::Assign => {
                let targets = statement
                    .accesses
                    .iter()
                    .enumerate()
                    .filter(|(_, access)| access.mode == Mode::Assign);
                let targets = tuple(targets.map(|(index, _)| self.place(placed, index, None)));
                code!(#targets = #code;)
            }
            // Only a statement that never runs may need it.
            Form::Item if !code.is_empty() && self.names.has_unused(statement.scope) => {
                code!(#[allow(unused)] #code;)
            }
            _ => code!(#code;),
        }
    }

    pub fn code(&mut self, placed: Placed<'_>, pieces: &[Piece]) -> TokenStream {
        let mut tokens: Vec<TokenTree> = Vec::new();
        for piece in pieces {
            match piece {
                Piece::Token(token) => tokens.push(token.clone()),
                Piece::Group(delimiter, span, inner) => {
                    let mut group = Group::new(*delimiter, self.code(placed, inner));
                    group.set_span(*span);
                    tokens.push(group.into());
                }
                ours => tokens.extend(self.piece(placed, ours)),
            }
        }
        tokens.into_iter().collect()
    }

    fn piece(&mut self, placed: Placed<'_>, piece: &Piece) -> TokenStream {
        match piece {
            Piece::Token(_) | Piece::Group(..) => self.code(placed, std::slice::from_ref(piece)),
            Piece::Access(index) => self.place(placed, *index, None),
            Piece::Argument(index) => self.argument(placed, *index),
            Piece::Referenced(index, node) => {
                let node = self.code(placed, node);
                self.place(placed, *index, Some(node))
            }
            Piece::Binding(id, name) if self.body.renamed.contains(id) => {
                Ident::new(&format!("__{}_{}", text(name), id.index()), name.span())
                    .into_token_stream()
            }
            Piece::Binding(_, name) => name.into_token_stream(),
            Piece::IfRenamed(id, code) if self.body.renamed.contains(id) => self.code(placed, code),
            Piece::IfRenamed(..) => TokenStream::new(),
            Piece::Jump(jump) => {
                let (jump, put_back) = (self.code(placed, jump), &self.put_back);
                if put_back.is_empty() { jump } else { code!({ #put_back #jump }) }
            }
            Piece::Capturing(closure) => self.capturing(placed, closure),
            Piece::Record(report) => {
                let (report, reports) = (self.code(placed, report), self.part(Part::Reports));
                let stage = self.stage(placed);
                code!(#report.record(#stage, &mut #reports))
            }
            Piece::Report { span, node, message } => {
                let (node, message) = (self.code(placed, node), self.code(placed, message));
                let (span, tree) = (located(Loc::at(*span)), self.part(Part::Tree));
                // rustc blames the tree for a node of the wrong type.
                let tree = covering(Loc::of_stream(&node), tree);
                quote_spanned!(span=> __rt::Report::new(#tree, #node, __rt::format!(#message)))
            }
            Piece::SpanOf(node) => {
                let (node, tree) = (self.code(placed, node), self.part(Part::Tree));
                covering(Loc::of_stream(&node), code!(#tree.span(#node)))
            }
            Piece::Context(span) => covering(Loc::at(*span), self.part(Part::Context)),
            Piece::Input(id) => {
                let (input, is_shared) =
                    (numbered("input", *id), self.names.spec.attributes[*id].pointee.is_some());
                if is_shared { code!(::core::convert::From::from(#input)) } else { code!(#input) }
            }
            Piece::Call(id, loc, generics, arguments) => {
                self.call_function(placed, (*id, generics), *loc, arguments)
            }
            Piece::Caller => self.own_span(),
            Piece::ChildOf(id, occ, node) => {
                let node = self.code(placed, node);
                self.child_of(*id, *occ, node)
            }
            Piece::NewNode(id, span, parts) => {
                let parts = self.code(placed, parts);
                self.new_node(*id, *span, parts)
            }
            Piece::Rewritten(conversion, value) => {
                let value = self.code(placed, value);
                self.rewritten(*conversion, value)
            }
            Piece::Visit(number, index) => {
                let index = self.code(placed, index);
                self.hand_visit(
                    &placed.statement.visits[*number],
                    placed.visits.get(*number),
                    index,
                )
            }
            Piece::MarkFinal(id) => {
                let node = self.node(placed.statement.accesses[0].place.occ().unwrap_or(Occ::OWN));
                let (flags, slot) = (self.part(Part::Flags(*id)), self.names.slot(&node));
                code!(#flags.set(#slot))
            }
        }
    }

    /// `node` is the node, for an access through a reference.
    pub fn place(
        &mut self,
        placed: Placed<'_>,
        index: usize,
        node: Option<TokenStream>,
    ) -> TokenStream {
        let access = &placed.statement.accesses[index];
        if let Some((name, is_reference)) = placed.captured.and_then(|all| all.get(&access.place)) {
            return covering(access.loc, if *is_reference { code!(*#name) } else { code!(#name) });
        }
        match placed.values {
            Values::Nowhere => self.stand_in(access, node),
            Values::InPlace => self.in_place(access, node),
            Values::Planned(uses) => match uses[index] {
                Use::Var(var, _) => self.var_at(var, located(access.loc)).into_token_stream(),
                Use::Borrowed(var) => {
                    let var = self.var(var);
                    covering(
                        access.loc,
                        if access.writes() { code!(*#var) } else { code!(*&*#var) },
                    )
                }
                Use::InPlace => self.in_place(access, node),
            },
        }
    }

    /// The place's value: moved if this is its last use, and cloned otherwise.
    fn argument(&mut self, placed: Placed<'_>, index: usize) -> TokenStream {
        let (place, span) =
            (self.place(placed, index, None), located(placed.statement.accesses[index].loc));
        match placed.values {
            Values::Planned(uses) if matches!(uses[index], Use::Var(var, number) if self.body.vars[var].last_use == number) => {
                place
            }
            _ => quote_spanned!(span=> ::core::clone::Clone::clone(&#place)),
        }
    }

    /// A `move` closure takes a copy of each number that it reads, and a reference to any other place.
    /// A local value that it only reads is moved, as a variable would be.
    fn capturing(&mut self, placed: Placed<'_>, closure: &[Piece]) -> TokenStream {
        let (spec, accesses) = (self.names.spec, &placed.statement.accesses);
        let mut indices = Vec::new();
        for_each_piece(closure, &mut |piece| {
            indices.extend(if let Piece::Access(index) = piece { Some(*index) } else { None })
        });
        indices.sort_by_key(|&index| !accesses[index].writes());
        let (mut captured, mut before) = (BTreeMap::new(), TokenStream::new());
        for index in indices {
            let access = &accesses[index];
            let attribute = access.place.attributes().next().map(|id| &spec.attributes[id]);
            let is_variable = matches!(placed.values, Values::Planned(uses) if matches!(uses[index], Use::Var(..)));
            if captured.contains_key(&access.place)
                || access.presence == Presence::Optional && access.writes()
            {
                continue;
            }
            let borrow = match attribute {
                Some(_) if access.presence == Presence::Optional => None,
                Some(_) if access.writes() => Some(code!(&mut)),
                Some(it) if it.kind == Kind::Field && matches!(access.place, Place::Whole(..)) => {
                    None
                }
                Some(it) if !is_variable && !it.is_primitive => Some(code!(&)),
                _ => None,
            };
            let (name, place) =
                (local(&format!("captured{index}")), self.place(placed, index, None));
            before.extend(code!(let #name = #borrow #place;));
            captured.insert(&access.place, (name, borrow.is_some()));
        }
        let outer = self.detached.replace(Default::default());
        let closure = self.code(Placed { captured: Some(&captured), ..placed }, closure);
        for part in std::mem::replace(&mut self.detached, outer).unwrap_or_default() {
            let (name, value) = (part.name(), self.lend_part(part));
            before.extend(code!(let #name = #value;));
        }
        if before.is_empty() { closure } else { code!(({ #before #closure })) }
    }

    /// What an attribute starts as.
    pub fn initial(&mut self, id: AttrId, occ: Occ) -> TokenStream {
        if self.names.spec.attributes[id].initial.is_some() {
            self.node(occ);
        }
        let tree = self.part(Part::Tree);
        self.names.initial_value(id, &tree, &child(occ))
    }
}
