//! Statements: the user's Rust, with every read and write of an attribute known.

use super::{Arity, AttrId, Effects, FunctionId, Occ, ProductionId, Reach, SymbolId};
use crate::support::diagnostics::Loc;
use crate::support::ids::ids;
use proc_macro2::{Delimiter, Ident, Span, TokenStream, TokenTree};
use std::rc::Rc;

ids!(StatementId, RouteId, ScopeId);

/// One statement in one production.
#[derive(Clone)]
pub struct Statement {
    pub production: ProductionId,
    pub loc: Loc,
    pub source: Source,
    /// Statements of one guard share a scope for their `let`s.
    pub scope: Option<ScopeId>,
    /// The number of its traversal or block of rules, which orders diagnostics.
    pub stage: usize,
    pub form: Form,
    /// For an assignment, only the right side.
    pub code: Vec<Piece>,
    pub accesses: Vec<Access>,
    pub effects: Effects,
    pub calls: Vec<FunctionId>,
    pub visits: Vec<HandVisit>,
    /// A classic statement's value, for the interpreter and the translations.
    pub term: Option<Term>,
}

#[derive(Clone)]
pub enum Source {
    Tokens(Rc<[TokenTree]>),
    Text(Rc<str>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// `place = value` or `(place, place) = value`.
    Assign,
    Let,
    /// `use`, `fn` and the like.
    Item,
    Other,
}

#[derive(Clone)]
pub enum Piece {
    Token(TokenTree),
    Group(Delimiter, Span, Vec<Piece>),
    /// The place of the access with this index.
    Access(usize),
    /// That place's value: moved if this is its last use, and cloned otherwise.
    Argument(usize),
    /// `Symbol[node].attribute`
    Referenced(usize, Vec<Piece>),
    /// `Symbol[node].child`
    ChildOf(ProductionId, Occ, Vec<Piece>),
    /// A variable of the guard, which gets another name if it would hide something from another guard.
    Binding(AttrId, Ident),
    /// What only that other name needs, such as the `field:` before it.
    IfRenamed(AttrId, Vec<Piece>),
    /// A `continue` or `break` that leaves the element of a list.
    Jump(Vec<Piece>),
    /// A `move` closure or block.
    Capturing(Vec<Piece>),
    /// Adds the diagnostic that starts with a [`Piece::Report`].
    Record(Vec<Piece>),
    Report {
        span: Span,
        node: Vec<Piece>,
        message: Vec<Piece>,
    },
    SpanOf(Vec<Piece>),
    Context(Span),
    /// The `input` attribute's argument to `evaluate`.
    Input(AttrId),
    /// Notes that the attribute has its final value on the node of the first access.
    MarkFinal(AttrId),
    /// With its `::<...>`, and its arguments.
    Call(FunctionId, Loc, TokenStream, Vec<Vec<Piece>>),
    /// The span of the node whose action called this function.
    Caller,
    /// The statement's `visit` with this index, and which element it is for.
    Visit(usize, Vec<Piece>),
    /// A node that a rewrite makes, and what stands in its braces.
    NewNode(ProductionId, Span, Vec<Piece>),
    /// Turns old ids and new nodes into what the new tree needs.
    Rewritten(Conversion, Vec<Piece>),
}

#[derive(Clone, Copy)]
pub enum Conversion {
    Node,
    /// `is_literal`: an array or an `Option` written out, whose elements are new nodes already.
    Child {
        symbol: SymbolId,
        arity: Arity,
        is_literal: bool,
    },
}

/// One `visit` in a statement.
#[derive(Clone)]
pub struct HandVisit {
    pub child: Occ,
    pub loc: Loc,
    /// The statement may have visited the child before.
    pub is_repeated: bool,
    /// It is of one element of a list.
    pub is_element: bool,
    /// The statement cannot end without having visited the child.
    pub is_certain: bool,
    /// The child's attributes whose values from before the statement may still be read.
    pub kept: Vec<AttrId>,
}

/// How a statement comes to have an access.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Via {
    Direct,
    /// `list[index].attribute`, which gives the current value.
    Element,
    Call(FunctionId),
    /// The rules of this attribute on demand read it.
    Demand(AttrId),
}

#[derive(Clone)]
#[cfg_attr(not(feature = "classic"), allow(dead_code))]
pub enum Term {
    Read(usize),
    Call(Rc<str>, Vec<Term>),
}

#[derive(Clone)]
pub struct Access {
    pub loc: Loc,
    pub place: Place,
    pub mode: Mode,
    pub presence: Presence,
    /// It is only compared or formatted, so it neither moves nor stays borrowed.
    pub is_inspected: bool,
    pub via: Via,
    pub in_closure: bool,
    /// The statement has surely visited that child by then.
    pub is_after_visit: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Read,
    /// The target of a whole statement: the old value does not matter.
    Assign,
    /// `=` inside a statement, which may not run.
    Replace,
    /// `+=`, or `=` on a part.
    Update,
    /// `mut`
    Mutate,
}

/// Whether a remote reference finds its node.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Presence {
    Always,
    /// `^Loop?`, or `Symbol[id]?` for a value that may not be final.
    Optional,
    /// In a classic file: evaluation stops where it does not.
    Checked,
}

/// In each of these, no attribute means the node itself.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Place {
    Local(Occ, Option<AttrId>),
    /// All elements of a list or optional child.
    Whole(Occ, Option<AttrId>),
    /// The nearest ancestor that has one of these symbols.
    Up(Vec<Owner>),
    Down(Occ, RouteId, Option<AttrId>),
    /// Through a node reference.
    Referenced(AttrId),
}

pub type Owner = (SymbolId, Option<AttrId>);

/// The productions that a downward reference passes, each with the child to follow.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Route {
    /// Sorted.
    pub steps: Vec<(ProductionId, Occ)>,
    pub last: (ProductionId, Occ),
}

impl Route {
    pub fn step(&self, production: ProductionId) -> Option<Occ> {
        let found = self.steps.binary_search_by_key(&production, |&(step, _)| step);
        found.ok().map(|index| self.steps[index].1)
    }
}

impl Statement {
    /// An assignment that the user did not write.
    pub fn implicit(production: ProductionId, loc: Loc, text: String, target: Place) -> Statement {
        let source = Source::Text(text.into());
        Statement {
            form: Form::Assign,
            accesses: vec![Access::new(loc, target, Mode::Assign)],
            ..Statement::empty(production, loc, source)
        }
    }

    pub fn empty(production: ProductionId, loc: Loc, source: Source) -> Statement {
        Statement {
            production,
            loc,
            source,
            scope: None,
            stage: 0,
            form: Form::Other,
            code: Vec::new(),
            accesses: Vec::new(),
            effects: Effects::default(),
            calls: Vec::new(),
            visits: Vec::new(),
            term: None,
        }
    }

    /// Adds an access and returns its index.
    pub fn access(&mut self, loc: Loc, place: Place, mode: Mode) -> usize {
        self.accesses.push(Access::new(loc, place, mode));
        self.accesses.len() - 1
    }

    pub fn targets(&self) -> impl Iterator<Item = &Access> {
        self.accesses.iter().filter(|access| access.mode == Mode::Assign)
    }

    pub fn text(&self) -> String {
        match &self.source {
            Source::Tokens(tokens) => crate::support::tokens::show(tokens),
            Source::Text(text) => text.to_string(),
        }
    }

    /// Whether nothing passes through it from one child's subtree to another's.
    pub fn ignores_sibling_order(&self) -> bool {
        let crosses = |access: &Access| {
            matches!(access.place, Place::Up(_)) && access.writes()
                || matches!(access.place, Place::Referenced(_))
        };
        !self.effects.any()
            && self.effects.reach < Reach::Anything
            && !self.effects.demands
            && !self.accesses.iter().any(crosses)
    }

    /// Whether the name may mean a variable here, by itself or in a format string.
    pub fn mentions(&self, name: &str) -> bool {
        let mut is_found = false;
        for_each_piece(&self.code, &mut |piece| {
            is_found |= match piece {
                Piece::Token(TokenTree::Ident(word)) | Piece::Binding(_, word) => {
                    crate::support::tokens::text(word) == name
                }
                Piece::Token(TokenTree::Literal(text)) => text.to_string().contains(name),
                _ => false,
            }
        });
        is_found
    }

    /// The text, cut to fit in a message.
    pub fn quoted(&self) -> String {
        let text = self.text();
        match text.char_indices().nth(100) {
            Some((cut, _)) => format!("`{} ...`", &text[..cut]),
            None => format!("`{text}`"),
        }
    }
}

impl Access {
    pub fn new(loc: Loc, place: Place, mode: Mode) -> Access {
        Access {
            loc,
            place,
            mode,
            presence: Presence::Always,
            is_inspected: false,
            via: Via::Direct,
            in_closure: false,
            is_after_visit: false,
        }
    }

    pub fn writes(&self) -> bool {
        self.mode != Mode::Read
    }

    pub fn needs_value(&self) -> bool {
        self.mode != Mode::Assign
    }
}

impl Place {
    pub fn attributes(&self) -> impl Iterator<Item = AttrId> + '_ {
        let (single, owners) = match self {
            Place::Local(_, item) | Place::Whole(_, item) | Place::Down(_, _, item) => {
                (*item, &[][..])
            }
            Place::Referenced(attribute) => (Some(*attribute), &[][..]),
            Place::Up(owners) => (None, &owners[..]),
        };
        single.into_iter().chain(owners.iter().filter_map(|&(_, item)| item))
    }

    /// The occurrence of this production that the place belongs to or starts from.
    pub fn occ(&self) -> Option<Occ> {
        match self {
            Place::Local(occ, _) | Place::Whole(occ, _) | Place::Down(occ, ..) => Some(*occ),
            Place::Up(_) | Place::Referenced(_) => None,
        }
    }
}

/// Each piece at any depth.
pub fn for_each_piece<'a>(code: &'a [Piece], visit: &mut dyn FnMut(&'a Piece)) {
    for piece in code {
        visit(piece);
        match piece {
            Piece::Report { node, message, .. } => {
                [node, message].into_iter().for_each(|it| for_each_piece(it, visit))
            }
            Piece::Call(.., arguments) => arguments.iter().for_each(|it| for_each_piece(it, visit)),
            Piece::Group(.., inner)
            | Piece::Visit(_, inner)
            | Piece::ChildOf(.., inner)
            | Piece::NewNode(.., inner)
            | Piece::Rewritten(_, inner)
            | Piece::Referenced(_, inner)
            | Piece::Capturing(inner)
            | Piece::Record(inner)
            | Piece::SpanOf(inner) => for_each_piece(inner, visit),
            _ => {}
        }
    }
}

/// Turns generated tokens into pieces.
pub fn pieces(tokens: impl IntoIterator<Item = TokenTree>) -> Vec<Piece> {
    tokens.into_iter().map(Piece::Token).collect()
}

/// `function(arguments...)`
pub fn call(
    function: impl IntoIterator<Item = TokenTree>,
    arguments: Vec<Vec<Piece>>,
) -> Vec<Piece> {
    let comma = || pieces(crate::support::tokens::code!(,));
    let arguments = arguments.into_iter().flat_map(|argument| argument.into_iter().chain(comma()));
    let mut call = pieces(function);
    call.push(Piece::Group(Delimiter::Parenthesis, Span::mixed_site(), arguments.collect()));
    call
}
