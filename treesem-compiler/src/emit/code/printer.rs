//! The state of printing the code of one production: what it has used of its node, and how it
//! reaches the evaluator's parts.

use crate::emit::names::{Names, child, local};
use crate::emit::spans::located;
use crate::model::*;
use crate::plan::code::{Part, VarId};
use crate::plan::walk::ops::Body;
use crate::support::id_maps::IdSet;
use crate::support::ids::Id;
use crate::support::tokens::code;
use proc_macro2::{Ident, Span, TokenStream};
use quote::ToTokens;
use std::collections::BTreeMap;

pub struct Printer<'a> {
    pub names: &'a Names<'a>,
    pub id: ProductionId,
    /// The visit that the code belongs to.
    pub body: Option<&'a Body>,
    /// It prints one of the user's functions, whose parts are parameters.
    pub is_function: bool,
    /// What the code uses of the node, which its pattern then has to bind.
    pub children: IdSet<Occ>,
    pub(super) fields: IdSet<AttrId>,
    /// Where there is no `self`: the parts that the code has used, and whether to change them.
    pub(super) variables: Option<BTreeMap<Part, bool>>,
}

/// Several variables or types as one.
pub fn tuple<T: ToTokens>(parts: impl IntoIterator<Item = T>) -> TokenStream {
    match &parts.into_iter().collect::<Vec<_>>()[..] {
        [only] => only.to_token_stream(),
        parts => code!((#(#parts),*)),
    }
}

impl<'a> Printer<'a> {
    /// For code that has its parts in `self`.
    pub fn in_method(names: &'a Names<'a>, id: ProductionId, body: Option<&'a Body>) -> Self {
        Printer {
            names,
            id,
            body,
            is_function: false,
            children: IdSet::new(),
            fields: IdSet::new(),
            variables: None,
        }
    }

    /// For code that has them in variables.
    pub fn detached(names: &'a Names<'a>, id: ProductionId) -> Self {
        Printer { variables: Some(BTreeMap::new()), ..Printer::in_method(names, id, None) }
    }

    pub fn production(&self) -> &'a Production {
        &self.names.spec.grammar.productions[self.id]
    }

    /// The pattern, and the statements that finish binding what the code has used.
    pub fn arm(&self) -> (TokenStream, TokenStream) {
        let names = self.names;
        let tree = code!(__tree);
        let is_memoized = |id: &AttrId| names.spec.attributes[*id].is_bound();
        let (memoized, stored): (Vec<AttrId>, Vec<AttrId>) =
            self.fields.iter().copied().partition(is_memoized);
        let bindings = memoized.into_iter().map(|id| {
            let handle = names.value(&tree, self.production().lhs, &child(Occ::OWN));
            let variable = names.item("field", id);
            let value = names.own_bound_field(&tree, id, self.id, &handle);
            code!(let __tree = self.__tree; let #variable = __rt::Field::new(|| #value);)
        });
        (names.arm(self.id, self.children.iter().copied(), stored), bindings.collect())
    }

    pub fn node(&mut self, occ: Occ) -> Ident {
        self.children.insert(occ);
        child(occ)
    }

    /// The child is bound by other means than the pattern.
    pub fn forget(&mut self, child: Occ) {
        self.children.remove(&child);
    }

    pub fn elements(&mut self, list: Occ) -> TokenStream {
        let nodes = self.part(Part::Nodes);
        let value = self.node(list);
        self.names.elements(&nodes, self.production().child(list), &value)
    }

    /// The part as a place.
    pub fn part(&mut self, part: Part) -> TokenStream {
        self.part_for(part, false)
    }

    pub fn part_for(&mut self, part: Part, is_changed: bool) -> TokenStream {
        if self.is_function && part == Part::Nodes {
            return self.names.nodes_of(&self.part(Part::Tree));
        }
        let Some(used) = &mut self.variables else {
            let field = self.names.part_field(&part);
            return code!(self.#field);
        };
        let name = self.names.part(&part);
        let is_reference = matches!(part, Part::Reports | Part::Slot(_));
        *used.entry(part).or_default() |= is_changed;
        if is_reference { code!((*#name)) } else { code!(#name) }
    }

    /// The value for the variable that stands for a part in other code.
    pub fn lend_part(&mut self, part: Part, is_changed: bool) -> TokenStream {
        let borrow = match part {
            Part::Context if self.names.spec.header.context_is_mut() => code!(&mut *),
            Part::Reports => code!(&mut),
            Part::Column(_) | Part::Slot(_) if is_changed => code!(&mut),
            Part::Column(_) | Part::Slot(_) | Part::Flags(_) => code!(&),
            _ => TokenStream::new(),
        };
        borrow.into_iter().chain(self.part_for(part, is_changed)).collect()
    }

    fn holds(&self, id: VarId) -> Option<(Occ, AttrId)> {
        self.body.and_then(|body| body.vars[id].holds)
    }

    pub fn var(&self, id: VarId) -> Ident {
        let declared = self.holds(id).map(|(_, it)| located(self.names.spec.attributes[it].loc));
        self.var_at(id, declared.unwrap_or_else(Span::mixed_site))
    }

    /// Named after what it holds, since rustc quotes it in errors about moves.
    pub fn var_at(&self, id: VarId, span: Span) -> Ident {
        let Some((occ, attribute)) = self.holds(id) else {
            return local(&format!("saved{}", id.index()));
        };
        let node = if occ == Occ::OWN { "self" } else { &self.production().child(occ).name };
        let attribute = &self.names.spec.attributes[attribute].name;
        Ident::new(&format!("__{node}_{attribute}_{}", id.index()), span)
    }
}
