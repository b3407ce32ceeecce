//! Attributes on demand. `__Memo` keeps their values for the whole evaluation, and `__Demand` joins
//! it with the columns that their rules read, for one walk.

mod getters;
mod rules;

use crate::emit::names::{Names, number};
use crate::model::*;
use crate::plan::code::Part;
use crate::plan::detached::Demands;
use crate::support::tokens::code;
use crate::syntax::Keeping;
use proc_macro2::{Ident, TokenStream};
use std::collections::BTreeMap;

pub fn emit(names: &Names<'_>, demands: &Demands) -> TokenStream {
    let spec = names.spec;
    let source = &names.source;
    let tree = tree_lifetime();
    let walk = &names.other_lifetime;
    let tables = tables(names, demands).into_iter().map(|(name, ty, _)| code!(#name: #ty));
    let columns = demands.columns.iter().map(|&id| {
        let name = names.column(id);
        let cell = names.own_cell(id);
        code!(#name: __rt::Frozen<#walk, #cell>)
    });
    let getters = getters::emit(names, demands);
    let rules = demands.attributes.iter().map(|(&id, equations)| rules::emit(names, id, equations));
    let store = names.store_type();
    let context = names.shared_context();
    let mut statements = demands.attributes.keys().flat_map(|id| spec.demanded[id].statements());
    let lints = statements
        .any(|id| spec.statements[id].effects.diverges)
        .then(|| code!(#[allow(unreachable_code)]));
    code! {
        struct __Memo<#tree, #source> { __tree: #store, __demands: __rt::Demands, #(#tables,)* }
        struct __Demand<#walk, #tree, #source __Context> {
            __tree: #store,
            __memo: &#walk __Memo<#tree, #source>,
            __context: __Context,
            #(#columns,)*
        }
        #lints
        impl<#walk, #tree, #source> __Demand<#walk, #tree, #source #context> { #getters #(#rules)* }
    }
}

/// Whether some node has a value of its own, and does not only ask its parent.
fn has_values(names: &Names<'_>, id: AttrId) -> bool {
    names.spec.demanded[&id].copying.as_ref().is_none_or(|it| it.holders.contains(&id))
}

/// The fields of `__Memo`, with their types and first values.
fn tables(names: &Names<'_>, demands: &Demands) -> Vec<(Ident, TokenStream, TokenStream)> {
    let spec = names.spec;
    let default = code!(::core::default::Default::default());
    let mut all = Vec::new();
    for &id in demands.attributes.keys().filter(|&&id| has_values(names, id)) {
        let demanded = &spec.demanded[&id];
        let Attribute { ty, symbol, .. } = &spec.attributes[id];
        let slots = if demanded.parameters.is_some() {
            code!(0)
        } else {
            names.slots(&code!(__nodes), *symbol)
        };
        let label = label(names, id);
        all.push(match &demanded.keeping {
            Keeping::Nothing => continue,
            Keeping::Lazy { .. } => {
                (names.column(id), code!(__rt::Lazy<#ty>), code!(__rt::Lazy::new(&#label, #slots)))
            }
            Keeping::Circular { limit } => {
                let limit = limit.clone().unwrap_or(code!(__rt::MAX_CHANGES));
                (
                    names.column(id),
                    code!(__rt::Circular<#ty>),
                    code!(__rt::Circular::new(&#label, #slots, #limit)),
                )
            }
        });
        let arguments = demanded.parameters.as_ref().map(|_| names.argument_types(id));
        all.extend(
            arguments.map(|it| (names.item("keys", id), code!(__rt::Keys<#it>), default.clone())),
        );
    }
    for &group in demands.groups.keys() {
        let error = error_type(names, group);
        all.push((names.item("solver", group), code!(__rt::Solver<#error>), default.clone()));
    }
    all
}

fn label(names: &Names<'_>, id: AttrId) -> TokenStream {
    let Demanded { keeping, fallbacks, is_watched, .. } = &names.spec.demanded[&id];
    let fallback = match keeping {
        _ if fallbacks.is_empty() => code!(None),
        Keeping::Lazy { each_falls_back: true } => code!(Each),
        _ => code!(One),
    };
    let name = names.spec.attribute_name(id);
    let key = number(id);
    let symbol = number(names.spec.attributes[id].symbol);
    code! {
        __rt::Demanded {
            name: #name,
            key: #key,
            symbol: #symbol,
            fallback: __rt::Fallback::#fallback,
            is_watched: #is_watched
        }
    }
}

/// The statements that make `__memo`.
pub fn memo(names: &Names<'_>, demands: &Demands) -> TokenStream {
    let tables = tables(names, demands).into_iter().map(|(name, _, value)| code!(#name: #value));
    let supplied =
        demands.attributes.keys().filter(|&&id| names.spec.attributes[id].is_input).map(|&id| {
            let memo = names.column(id);
            let value = names.input_value(id);
            let root = names.slot(&names.root_node(&code!(__tree)));
            code!(__memo.#memo.settle(#root, || #value);)
        });
    code! {
        let __memo = __Memo {
            __tree, __demands: ::core::default::Default::default(), #(#tables,)*
        };
        #(#supplied)*
    }
}

/// The statement that makes `__demand` for a walk that has these parts, and no use for other
/// columns.
pub fn for_walk(names: &Names<'_>, demands: &Demands, parts: &BTreeMap<Part, bool>) -> TokenStream {
    let columns = demands.columns.iter().map(|&id| {
        let field = names.column(id);
        let column = names.part(&Part::Column(id));
        match parts.get(&Part::Column(id)) {
            Some(false) => code!(#field: #column.frozen()),
            _ => code!(#field: __rt::Frozen::EMPTY),
        }
    });
    let context = if names.spec.header.context_is_mut() { code!(()) } else { code!(__context) };
    code!(let __demand = &__Demand { __tree, __memo: &__memo, __context: #context, #(#columns,)* };)
}

fn error_type(names: &Names<'_>, id: AttrId) -> TokenStream {
    let error = names.error.clone().filter(|_| names.spec.demanded[&id].can_fail);
    error.unwrap_or(code!(::core::convert::Infallible))
}

fn result(names: &Names<'_>, id: AttrId, ty: TokenStream) -> TokenStream {
    let error = error_type(names, id);
    code!(::core::result::Result<#ty, #error>)
}
