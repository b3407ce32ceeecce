//! Code that stands outside the traversals: functions, attributes on demand, and rewrites.

use super::{Access, AttrId, Effects, FunctionId, Occ, ProductionId, Spec, Statement, StatementId};
use crate::support::diagnostics::Loc;
use crate::support::id_maps::{IdMap, IdSet};
use crate::support::tokens::{any_token, is_word};
use crate::syntax::Keeping;
use proc_macro2::{Ident, TokenStream};

pub struct Function {
    pub name: String,
    pub loc: Loc,
    pub attributes: TokenStream,
    pub signature: syn::Signature,
    pub body: Statement,
    /// Those that it calls, directly or not.
    pub callees: IdSet<FunctionId>,
    /// Its own and theirs, each place once.
    pub accesses: Vec<Access>,
    pub effects: Effects,
}

/// An attribute that is `lazy` or `circular`, or has parameters.
pub struct Demanded {
    pub keeping: Keeping,
    pub parameters: Option<Vec<(Ident, TokenStream)>>,
    pub is_forced: bool,
    pub copying: Option<Copying>,
    /// For the production's own node if it is synthesized, and for its children if it is inherited.
    pub rules: IdMap<(ProductionId, Occ), StatementId>,
    /// The block after `on cycle` or `else`.
    pub fallbacks: IdMap<ProductionId, StatementId>,
    /// The first of the circular attributes that it may share a cycle with.
    pub group: Option<AttrId>,
    /// It may share one with an attribute that says `on cycle each`.
    pub is_watched: bool,
    /// Computing it can stop the evaluation.
    pub can_fail: bool,
    /// Computing it can report, assert or use the context.
    pub has_effect: bool,
}

/// A node without a rule has the value of the nearest node above it that has one.
#[derive(Default)]
pub struct Copying {
    /// The attribute that notes that node.
    pub note: Option<AttrId>,
    /// The attributes of this name on the symbols that it can have.
    pub holders: Vec<AttrId>,
}

pub struct Rewrite {
    pub name: String,
    pub loc: Loc,
    pub guards: IdMap<ProductionId, StatementId>,
}

impl Function {
    /// Whether it reads or writes an attribute that this access does.
    pub fn touches(&self, access: &Access) -> bool {
        self.accesses.iter().any(|own| own.shares_attribute_with(access))
    }

    /// An attribute of the user's decides whether it is inlined.
    pub fn chooses_inlining(&self) -> bool {
        let words = ["inline", "cold", "target_feature"];
        any_token(self.attributes.clone(), &mut |it| {
            words.iter().any(|word| is_word(Some(it), word))
        })
    }
}

impl Demanded {
    pub fn statements(&self) -> impl Iterator<Item = StatementId> + '_ {
        self.rules.values().chain(self.fallbacks.values()).copied()
    }

    /// What it reads besides that which its statements do.
    pub fn copies_from(&self) -> impl Iterator<Item = AttrId> + '_ {
        self.copying.iter().flat_map(|it| it.note.iter().chain(&it.holders)).copied()
    }

    pub fn is_circular(&self) -> bool {
        matches!(self.keeping, Keeping::Circular { .. })
    }

    pub fn is_kept(&self) -> bool {
        !matches!(self.keeping, Keeping::Nothing)
    }
}

impl Rewrite {
    /// Whether nodes of the production are copied: it has no guard, or that says `self`.
    pub fn copies(&self, spec: &Spec, id: ProductionId) -> bool {
        let Some(&guard) = self.guards.get(&id) else { return true };
        let statement = &spec.statements[guard];
        let mut has_self = false;
        super::for_each_piece(&statement.code, &mut |piece| {
            if let super::Piece::Rewritten(_, node) = piece
                && let [super::Piece::Access(index)] = node[..]
            {
                has_self |= statement.accesses[index].place == super::Place::Local(Occ::OWN, None);
            }
        });
        has_self
    }

    pub fn uses_context(&self, spec: &Spec) -> bool {
        self.guards.values().any(|&id| spec.statements[id].effects.context)
    }
}
