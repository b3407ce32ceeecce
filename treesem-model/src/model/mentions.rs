//! What each name in the text means, for an editor.

use super::{AttrId, FunctionId, Occ, ProductionId, SymbolId};
use crate::support::diagnostics::Loc;

#[derive(Clone, Copy)]
pub struct Mention {
    pub loc: Loc,
    pub meaning: Meaning,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Meaning {
    Symbol(SymbolId),
    Production(ProductionId),
    Child(ProductionId, Occ),
    /// Or a field.
    Attribute(AttrId),
    Function(FunctionId),
    Context,
    /// It stands after the dot of such a node, whether or not the node has it.
    MemberOf(SymbolId, Option<ProductionId>),
}
