//! The methods that have the user's rules for an attribute on demand.

use super::{has_values, result};
use crate::emit::code::detached::{Owner, arm};
use crate::emit::names::{Names, child};
use crate::model::*;
use crate::plan::detached::{Equations, Expression};
use crate::support::tokens::code;
use proc_macro2::TokenStream;

pub fn emit(names: &Names<'_>, id: AttrId, equations: &Equations) -> Option<TokenStream> {
    has_values(names, id).then_some(())?;
    let ty = &names.spec.attributes[id].ty;
    let arguments = names.argument_types(id);
    let parameters =
        code!(&self, __slot: __rt::u32, __arguments: #arguments, __reports: &mut __rt::Reports);
    let value = match equations.is_inherited {
        true => by_parent(names, id, equations),
        false => by_production(names, id, equations.rules.values()),
    };
    let fallback = (!equations.fallbacks.is_empty()).then(|| {
        let name = names.method("fall_back", id);
        let value = by_production(names, id, equations.fallbacks.iter());
        code!(fn #name(#parameters) -> #ty #value)
    });
    let name = names.method("compute", id);
    let result = result(names, id, ty.clone());
    Some(code!(fn #name(#parameters) -> #result { ::core::result::Result::Ok(#value) } #fallback))
}

/// The value of an inherited attribute on the node in `__slot`.
fn by_parent(names: &Names<'_>, id: AttrId, equations: &Equations) -> TokenStream {
    let spec = names.spec;
    let symbol = names.spec.attributes[id].symbol;
    let sites = spec.grammar.symbols[symbol].uses.iter().zip(0_u32..);
    let arms = sites.filter_map(|(site @ &(parent, occ), position)| {
        let (pattern, value) = arm(names, Owner::Demand, equations.rules.get(site)?, Some(occ));
        let parent = spec.grammar.productions[parent].lhs;
        let own = child(occ);
        let node = names.node_type(parent);
        let data = names.data(&code!(self.__tree.nodes), parent, &code!(__node));
        Some(code!(#position => {
            let (__node, #own): (#node, _) = (self.__tree.id(__parent.index), __own);
            match #data { #pattern => { #value } _ => __rt::any() }
        }))
    });
    let start = match spec.attributes[id].initial {
        Some(_) => names.initial_value(id, &code!(self.__tree), &code!(__own)),
        None => code!(__rt::any()),
    };
    let value = match equations.rules.is_empty() {
        true => start,
        false => {
            let parents = names.column(spec.ancestry[&(symbol, Relative::Parent)]);
            code! {
                let __parent = *self.#parents.get(__slot);
                match __parent.symbol { #(#arms)* _ => #start }
            }
        }
    };
    let node = names.node_type(symbol);
    code!({ let __own: #node = self.__tree.id(__slot); #value })
}

/// The same for a value that the node's own production gives.
fn by_production<'e>(
    names: &Names<'_>,
    id: AttrId,
    rules: impl Iterator<Item = &'e Expression>,
) -> TokenStream {
    let symbol = names.spec.attributes[id].symbol;
    let (patterns, values): (Vec<_>, Vec<_>) =
        rules.map(|it| arm(names, Owner::Demand, it, None)).unzip();
    let node = names.node_type(symbol);
    let data = names.data(&code!(self.__tree.nodes), symbol, &code!(__node));
    let otherwise = patterns.is_empty().then(|| code!(_ => __rt::any()));
    code!({
        let __node: #node = self.__tree.id(__slot);
        match #data { #(#patterns => { #values })* #otherwise }
    })
}
