//! The user's Rust as tokens, with a piece of our own wherever generated code goes.

use super::{Ancestor, Arity, AttrId, FunctionId, NodePath, Occ, PathEnd, ProductionId, SymbolId};
use crate::support::diagnostics::Loc;
use proc_macro2::{Delimiter, Ident, Span, TokenStream, TokenTree};

#[derive(Clone)]
pub enum Piece {
    Token(TokenTree),
    Group(Delimiter, Span, Vec<Piece>),
    /// The place of the access with this index.
    Access(usize),
    /// That place's value: moved if this is its last use, and cloned otherwise.
    Argument(usize),
    /// That place's value: moved, or copied if its node has to keep it.
    Passed(usize),
    Path(Box<NodePath>),
    /// What an attribute of [`Spec::ancestry`](super::Spec::ancestry) notes.
    Noted(Noted),
    /// A variable of the guard, which gets another name if it would hide something from another
    /// guard.
    Binding(AttrId, Ident),
    /// What only that other name needs, such as the `field:` before it.
    IfRenamed(AttrId, Vec<Piece>),
    /// A `continue` or `break` that leaves the element of a list.
    Jump(Vec<Piece>),
    /// The statement's `move` closure or block with this number.
    Capturing(usize, Vec<Piece>),
    /// A call that looks as if it never returns, with its number in the statement.
    MayDiverge(usize, Vec<Piece>),
    /// A method call, `+=` or `=` on the place of that access, whose operands may look at the same
    /// storage.
    Changing(usize, Vec<Piece>),
    /// One of those operands.
    Operand(Vec<Piece>),
    /// Adds the diagnostic that starts with a [`Piece::Report`].
    Record(Vec<Piece>),
    Report {
        span: Span,
        node: Vec<Piece>,
        message: Vec<Piece>,
    },

    Context(Span),
    /// The `input` attribute's argument to `evaluate`.
    Input(AttrId),
    /// The declared initial value, for that node.
    Initial(Occ, AttrId),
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

#[derive(Clone)]
pub enum Noted {
    /// This node, as the parent of that child.
    Parent(Occ),
    /// That child.
    Child(Occ),
    Nearest(Vec<Ancestor>),
}

impl Piece {
    /// The index of the access whose value it stands for.
    pub fn access(&self) -> Option<usize> {
        match self {
            Piece::Access(index) => Some(*index),
            Piece::Path(path) => {
                if let PathEnd::Value(index, _) = path.end {
                    Some(index)
                } else {
                    None
                }
            }
            _ => None,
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
            Piece::Path(path) => path.expressions().iter().for_each(|it| for_each_piece(it, visit)),
            Piece::Call(.., arguments) => arguments.iter().for_each(|it| for_each_piece(it, visit)),
            Piece::Group(.., inner)
            | Piece::Visit(_, inner)
            | Piece::NewNode(.., inner)
            | Piece::Rewritten(_, inner)
            | Piece::Capturing(_, inner)
            | Piece::MayDiverge(_, inner)
            | Piece::Changing(_, inner)
            | Piece::Operand(inner)
            | Piece::Jump(inner)
            | Piece::Record(inner) => for_each_piece(inner, visit),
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
