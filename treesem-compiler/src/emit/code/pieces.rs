//! A statement, piece by piece.

use super::closures::Captured;
use super::printer::{Printer, tuple};
use crate::emit::names::local;
use crate::emit::spans::{covering, located};
use crate::model::*;
use crate::plan::code::{Code, Part, Taking};
use crate::support::diagnostics::Loc;
use crate::support::ids::Id;
use crate::support::tokens::{code, text};
use proc_macro2::{Group, Ident, TokenStream, TokenTree};
use quote::{ToTokens, quote_spanned};
use std::cell::RefCell;

/// A statement with its plan.
#[derive(Clone, Copy)]
pub struct Placed<'s> {
    pub statement: &'s Statement,
    pub code: &'s Code,
    /// `None` outside a walk.
    pub inserts: Option<&'s Inserts>,
    pub(super) captured: Option<&'s Captured<'s>>,
    /// Inside a call whose operands are computed beforehand: those so far.
    pub(super) operands: Option<&'s RefCell<Vec<TokenStream>>>,
}

/// The steps of the walk that go inside a statement.
pub struct Inserts {
    /// Stands for the target of an assignment, if that is a new variable.
    pub declaration: Option<TokenStream>,
    pub visits: Vec<TokenStream>,
    pub before_jump: TokenStream,
    pub fallbacks: Vec<TokenStream>,
}

impl<'s> Placed<'s> {
    pub fn new(statement: &'s Statement, code: &'s Code) -> Self {
        Placed { statement, code, inserts: None, captured: None, operands: None }
    }

    pub fn with_inserts(self, inserts: &'s Inserts) -> Self {
        Placed { inserts: Some(inserts), ..self }
    }
}

impl Printer<'_> {
    /// The whole statement with its `;`.
    pub fn statement(&mut self, placed: Placed<'_>) -> TokenStream {
        let statement = placed.statement;
        let code = self.value(placed);
        let split_guards = &self.names.plan.checks.split_guards;
        let declaration = placed.inserts.and_then(|it| it.declaration.as_ref());
        match statement.form {
            Form::Assign if declaration.is_some() => code!(#declaration = #code;),
            Form::Assign => {
                let targets = statement.accesses.iter().enumerate();
                let targets = targets.filter(|(_, access)| access.mode == Mode::Assign);
                let targets = tuple(targets.map(|(index, _)| self.place(placed, index)));
                code!(#targets = #code;)
            }
            Form::Item if code.is_empty() => code,
            Form::Item if statement.scope.is_some_and(|it| split_guards.contains(&it)) => {
                code!(#[allow(unused)] #code;)
            }
            _ => code!(#code;),
        }
    }

    /// For an assignment, only the right side.
    pub fn value(&mut self, placed: Placed<'_>) -> TokenStream {
        self.code(placed, &placed.statement.code)
    }

    pub(super) fn code(&mut self, placed: Placed<'_>, pieces: &[Piece]) -> TokenStream {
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
        let is_renamed = |id| self.body.is_some_and(|body| body.renamed.contains(id));
        match piece {
            Piece::Token(_) | Piece::Group(..) => self.code(placed, std::slice::from_ref(piece)),
            Piece::Access(index) => self.place(placed, *index),
            Piece::Argument(index) | Piece::Passed(index) => self.taken(placed, *index),
            Piece::Path(path) => self.path(placed, path),
            Piece::Noted(noted) => self.noted(noted),
            Piece::Binding(id, name) if is_renamed(id) => {
                let renamed = format!("__{}_{}", text(name), id.index());
                Ident::new(&renamed, name.span()).into_token_stream()
            }
            Piece::Binding(_, name) => name.into_token_stream(),
            Piece::IfRenamed(id, code) if is_renamed(id) => self.code(placed, code),
            Piece::IfRenamed(..) => TokenStream::new(),
            Piece::Jump(jump) => {
                let jump = self.code(placed, jump);
                match placed.inserts.map(|it| &it.before_jump).filter(|it| !it.is_empty()) {
                    Some(before) => code!({ #before #jump }),
                    None => jump,
                }
            }
            Piece::MayDiverge(number, call) => {
                let call = self.code(placed, call);
                match placed.inserts.map(|it| &it.fallbacks[*number]).filter(|it| !it.is_empty()) {
                    Some(fallbacks) => code!({ let __returned = #call; #fallbacks __returned }),
                    None => call,
                }
            }
            Piece::Capturing(number, closure) => self.capturing(placed, *number, closure),
            Piece::Changing(index, call) => self.changing(placed, *index, call),
            Piece::Operand(operand) => {
                let value = self.code(Placed { operands: None, ..placed }, operand);
                let Some(operands) = placed.operands else { return value };
                let name = operand_name(operands.borrow().len());
                operands.borrow_mut().push(value.clone());
                covering(Loc::of_stream(&value), name.into_token_stream())
            }
            Piece::Record(report) => {
                let report = self.code(placed, report);
                let reports = self.part(Part::Reports);
                let stage = self.stage(placed);
                code!(#report.record(#stage, &mut #reports))
            }
            Piece::Report { span, node, message } => {
                let node = self.code(placed, node);
                let message = self.code(placed, message);
                // rustc blames the tree for a node of the wrong type.
                let tree = covering(Loc::of_stream(&node), self.part(Part::Tree));
                let span = located(Loc::at(*span));
                let own = self.own_span();
                quote_spanned! {span=>
                    __rt::Report::new(#tree, #own, #node, __rt::format!(#message))
                }
            }
            Piece::Context(span) => covering(Loc::at(*span), self.part(Part::Context)),
            Piece::Input(id) => self.names.input_value(*id),
            Piece::Initial(occ, id) => self.initial(*id, *occ),
            Piece::Call(id, loc, generics, arguments) => {
                self.call(placed, (placed.code.calls[id], generics), *loc, arguments)
            }
            Piece::Caller => self.own_span(),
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
                self.hand_visit(placed, *number, index)
            }
        }
    }

    fn noted(&mut self, noted: &Noted) -> TokenStream {
        match noted {
            Noted::Nearest(owners) => self.part(Part::Anchor(owners.clone())),
            Noted::Child(occ) => {
                self.names.any_node(self.production().symbol(*occ), &self.node(*occ))
            }
            Noted::Parent(occ) => {
                let uses = &self.names.spec.grammar.symbols[self.production().symbol(*occ)].uses;
                let position =
                    uses.iter().position(|&it| it == (self.id, *occ)).unwrap_or_default() as u32;
                let slot = self.names.slot(&self.node(Occ::OWN));
                code!(__rt::AnyId::new(#position, #slot))
            }
        }
    }

    fn taken(&mut self, placed: Placed<'_>, index: usize) -> TokenStream {
        let place = self.place(placed, index);
        let span = located(placed.statement.accesses[index].loc);
        match placed.code.uses[index].taking {
            Taking::AsWritten => place,
            Taking::Cloned => quote_spanned!(span=> ::core::clone::Clone::clone(&#place)),
            Taking::Copied => {
                let place = covering(placed.statement.accesses[index].loc, place);
                quote_spanned!(span=> __rt::kept(&#place))
            }
        }
    }

    fn changing(&mut self, placed: Placed<'_>, target: usize, call: &[Piece]) -> TokenStream {
        if placed.code.taken_out.contains(&target) {
            let location = &placed.code.uses[target].location;
            let taken = code!(__taken);
            let mut places = placed.captured.cloned().unwrap_or_default();
            places.insert(placed.statement.accesses[target].reference(), taken.clone());
            let take = self.on_cell(location, "take", TokenStream::new());
            let call =
                self.code(Placed { captured: Some(&places), operands: None, ..placed }, call);
            let put_back = self.on_cell(location, "set", taken);
            return code!(({ let mut __taken = #take; #call; #put_back }));
        } else if !placed.code.operands_first.contains(&target) {
            return self.code(Placed { operands: None, ..placed }, call);
        }
        let operands = RefCell::default();
        let call = self.code(Placed { operands: Some(&operands), ..placed }, call);
        let values = operands.into_inner();
        let variables = (0..values.len()).map(operand_name);
        code!((match (#(#values,)*) { (#(#variables,)*) => #call }))
    }

    fn hand_visit(&mut self, placed: Placed<'_>, number: usize, index: TokenStream) -> TokenStream {
        let Some(inserts) = placed.inserts else { return code!(({ let _ = (#index); })) };
        let visit = &placed.statement.visits[number];
        let element = visit.is_element.then(|| {
            let nodes = self.part(Part::Nodes);
            let list = self.node(visit.child);
            let child = self.production().child(visit.child);
            let element = self.names.element(&nodes, child, &list, index, located(visit.loc));
            code!(let __visited = #element;)
        });
        let steps = &inserts.visits[number];
        code!(({ #element #steps }))
    }

    /// What an attribute starts as.
    pub fn initial(&mut self, id: AttrId, occ: Occ) -> TokenStream {
        let has_function = self.names.spec.attributes[id].initial.is_some();
        let node =
            if has_function { self.node(occ).into_token_stream() } else { TokenStream::new() };
        let tree = self.part(Part::Tree);
        self.names.initial_value(id, &tree, &node)
    }
}

fn operand_name(position: usize) -> Ident {
    local(&format!("operand{position}"))
}
