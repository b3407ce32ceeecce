//! Code that stands outside the traversals: functions, attributes on demand, and rewrites.

use super::{Access, AttrId, Effects, FunctionId, Occ, ProductionId, Spec, Statement, StatementId};
use crate::support::diagnostics::Loc;
use crate::support::tokens::{any_token, is_word};
use proc_macro2::TokenStream;
use std::collections::{BTreeMap, BTreeSet};

pub struct Function {
    pub name: String,
    pub loc: Loc,
    pub attributes: TokenStream,
    pub signature: syn::Signature,
    pub body: Statement,
    /// Those that it calls, directly or not.
    pub callees: BTreeSet<FunctionId>,
    /// Its own and theirs, each place once.
    pub accesses: Vec<Access>,
    pub effects: Effects,
}

/// A `lazy` or `circular` attribute.
#[derive(Default)]
pub struct Demanded {
    /// For the production's own node if it is synthesized, and for its children if it is inherited.
    pub rules: BTreeMap<(ProductionId, Occ), StatementId>,
    pub on_cycle: BTreeMap<ProductionId, StatementId>,
    pub circular: Option<Circular>,
    /// Computing it can stop the evaluation.
    pub can_fail: bool,
    /// Computing it can report, assert or use the context.
    pub has_effect: bool,
}

pub struct Circular {
    /// The first of the attributes that are iterated together with it.
    pub group: AttrId,
    /// How often one node's value may change.
    pub limit: Option<TokenStream>,
}

pub struct Rewrite {
    pub name: String,
    pub loc: Loc,
    pub guards: BTreeMap<ProductionId, StatementId>,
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
        self.rules.values().chain(self.on_cycle.values()).copied()
    }
}

impl Rewrite {
    pub fn uses_context(&self, spec: &Spec) -> bool {
        self.guards.values().any(|&id| spec.statements[id].effects.context)
    }
}
