//! Places that go from node to node, as in `first.of.name` and `Decl[it].^File.package`.

use super::{Ancestor, Arity, Occ, Piece, ProductionId, SymbolId};
use crate::support::diagnostics::Loc;

#[derive(Clone)]
pub struct NodePath {
    pub loc: Loc,
    pub start: PathStart,
    pub steps: Vec<PathStep>,
    pub end: PathEnd,
    /// Of the nodes that it comes to.
    pub symbol: SymbolId,
    pub arity: Arity,
}

#[derive(Clone)]
pub enum PathStart {
    /// The node or nodes of the access with this index.
    Place(usize),
    /// `list[index]`, for the list of that access.
    Element(usize, Vec<Piece>),
    /// `Symbol[node]`
    Given(SymbolId, Vec<Piece>),
}

#[derive(Clone)]
pub enum PathStep {
    /// With the index of one element, or for all.
    Child(ProductionId, Occ, Option<Vec<Piece>>),
    /// `noted` is the access to the attribute that has the ancestor, unless that is the root.
    Up { owner: Ancestor, is_optional: bool, noted: Option<usize> },
}

#[derive(Clone)]
pub enum PathEnd {
    Node {
        is_sliced: bool,
    },
    Span,
    /// The attribute or field of the access with this index, and its arguments.
    Value(usize, Vec<Vec<Piece>>),
}

impl NodePath {
    /// The user's expressions in it.
    pub fn expressions(&self) -> Vec<&[Piece]> {
        let mut all: Vec<&[Piece]> = Vec::new();
        if let PathStart::Element(_, code) | PathStart::Given(_, code) = &self.start {
            all.push(code);
        }
        for step in &self.steps {
            if let PathStep::Child(.., Some(index)) = step {
                all.push(index);
            }
        }
        if let PathEnd::Value(_, arguments) = &self.end {
            all.extend(arguments.iter().map(Vec::as_slice));
        }
        all
    }
}
