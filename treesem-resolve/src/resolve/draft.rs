//! A set of rules while it is incomplete, and the declarations that complete it.

use crate::model::*;
use crate::support::diagnostics::Loc;
use crate::support::id_maps::{IdMap, IdSet};
use proc_macro2::TokenStream;

/// A block of rules before its implicit rules are added.
#[derive(Default)]
pub(super) struct Draft {
    pub stage: usize,
    pub rules: IdMap<(ProductionId, Occ, AttrId), Rule>,
    /// Where each production's rules are written.
    pub guards: IdMap<ProductionId, Loc>,
    /// The `+=` parts of a collected attribute, each in a temporary.
    pub parts: IdMap<(ProductionId, AttrId), Vec<AttrId>>,
    /// The temporary that carries a thread through a list child, by its incoming attribute.
    pub carriers: IdMap<(ProductionId, Occ, AttrId), AttrId>,
    /// Productions where a rule with an error may have been the one that now seems missing.
    pub excused: IdSet<ProductionId>,
    /// The targets of rules with an error elsewhere in them.
    pub faulty: IdSet<(ProductionId, Occ, AttrId)>,
}

#[derive(Clone)]
pub(super) enum Flow {
    Copy {
        start: Option<TokenStream>,
        pointer: Option<TokenStream>,
    },
    /// The declared attribute is the outgoing value.
    Thread {
        start: Option<TokenStream>,
        incoming: AttrId,
    },
    Collect {
        empty: TokenStream,
        by: TokenStream,
    },
}
