//! Attributes on demand. `__Memo` keeps their values for the whole evaluation, and `__Demand` joins it
//! with the columns that their rules read, for one walk.

use super::detached::{Owner, arm};
use crate::emit::names::{Names, child, number};
use crate::model::*;
use crate::plan::code::Part;
use crate::plan::detached::{Demands, Equations, Expression};
use crate::support::tokens::code;
use proc_macro2::{Ident, TokenStream};
use std::collections::BTreeMap;

pub fn emit(names: &Names<'_>, demands: &Demands) -> TokenStream {
    let (spec, source, tree, walk) =
        (names.spec, &names.source, tree_lifetime(), &names.other_lifetime);
    let memos = demands.attributes.keys().map(|&id| {
        let (name, ty) = (names.column(id), &spec.attributes[id].ty);
        match spec.demanded[&id].circular {
            Some(_) => code!(#name: __rt::Circular<#ty>),
            None => code!(#name: __rt::Lazy<#ty>),
        }
    });
    let solvers = demands.groups.keys().map(|&id| names.item("solver", id));

    let columns = demands.columns.iter().map(|&id| {
        let (name, cell) = (names.column(id), names.own_cell(id));
        code!(#name: __rt::Frozen<#walk, #cell>)
    });
    let getters = demands.attributes.iter().map(|(&id, equations)| getter(names, id, equations));
    let iterations = demands.groups.iter().map(|(&group, members)| solve(names, group, members));
    let handled = demands.attributes.iter().filter(|(_, it)| !it.on_cycle.is_empty());
    let handlers = handled.map(|(&id, equations)| {
        let value = by_production(names, id, equations.on_cycle.iter());
        let (key, memo) = (number(id), names.column(id));
        code!(#key => self.__memo.#memo.settle(__slot, || #value),)
    });
    let (store, context) = (names.store_type(), names.shared_context());
    let mut statements = demands.attributes.keys().flat_map(|id| spec.demanded[id].statements());
    let lints = statements
        .any(|id| spec.statements[id].effects.diverges)
        .then(|| code!(#[allow(unreachable_code)]));
    code! {
        struct __Memo<#tree, #source> {
            __tree: #store,
            __demands: __rt::Demands,

            #(#memos,)*
            #(#solvers: __rt::Solver,)*

        }
        struct __Demand<#walk, #tree, #source __Context> {
            __tree: #store,
            __memo: &#walk __Memo<#tree, #source>,
            __context: __Context,
            #(#columns,)*
        }
        #lints
        impl<#walk, #tree, #source> __Demand<#walk, #tree, #source #context> {
            #(#getters)*
            #(#iterations)*
            /// Gives one attribute of one node on a cycle the value that the user declared for that.
            fn break_cycle(&self, __key: __rt::u32, __slot: __rt::u32, __reports: &mut __rt::Reports) {
                match __key { #(#handlers)* _ => {} }
            }
        }
    }
}

/// The statements that make `__memo`.
pub fn memo(names: &Names<'_>, demands: &Demands) -> TokenStream {
    let spec = names.spec;
    let memos = demands.attributes.keys().map(|&id| {
        let (name, title, key) = (names.column(id), spec.attribute_name(id), number(id));
        let symbol = spec.attributes[id].symbol;
        let (slots, symbol) = (names.slots(&code!(__nodes), symbol), number(symbol));
        let label = code!(__rt::Demanded { name: #title, key: #key, symbol: #symbol });
        let Some(Circular { limit, .. }) = &spec.demanded[&id].circular else {
            let has_handler = !spec.demanded[&id].on_cycle.is_empty();
            return code!(#name: __rt::Lazy::new(&#label, #slots, #has_handler));
        };
        let limit = limit.clone().unwrap_or(code!(__rt::MAX_CHANGES));
        code!(#name: __rt::Circular::new(&#label, #slots, #limit))
    });
    let solvers = demands.groups.keys().map(|&id| names.item("solver", id));

    let supplied =
        demands.attributes.keys().filter(|&&id| spec.attributes[id].is_input).map(|&id| {
            let (memo, value) = (names.column(id), names.input_value(id));
            let root = names.slot(&names.root_node(&code!(__tree)));
            code!(__memo.#memo.settle(#root, || #value);)
        });
    let default = code!(::core::default::Default::default());
    code! {
        let __memo = __Memo { __tree, __demands: #default,  #(#memos,)* #(#solvers: #default,)* };
        #(#supplied)*
    }
}

/// The statement that makes `__demand` for a walk that has these parts, and no use for other columns.
pub fn for_walk(names: &Names<'_>, demands: &Demands, parts: &BTreeMap<Part, bool>) -> TokenStream {
    let columns = demands.columns.iter().map(|&id| {
        let (field, column) = (names.column(id), names.part(&Part::Column(id)));
        match parts.get(&Part::Column(id)) {
            Some(false) => code!(#field: #column.frozen()),
            _ => code!(#field: __rt::Frozen::EMPTY),
        }
    });
    let context = if names.spec.header.context_is_mut() { code!(()) } else { code!(__context) };
    code!(let __demand = &__Demand { __tree, __memo: &__memo, __context: #context, #(#columns,)* };)
}

fn result(names: &Names<'_>, id: AttrId, ty: TokenStream) -> TokenStream {
    let error = names.error.clone().filter(|_| names.spec.demanded[&id].can_fail);
    let error = error.unwrap_or(code!(::core::convert::Infallible));
    code!(::core::result::Result<#ty, #error>)
}

/// The method that gives the value on one node, and the one that computes it.
fn getter(names: &Names<'_>, id: AttrId, equations: &Equations) -> TokenStream {
    let (walk, ty) = (&names.other_lifetime, &names.spec.attributes[id].ty);
    let (get, rule, memo) =
        (names.method("get", id), names.method("compute", id), names.column(id));
    let compute = match &names.spec.demanded[&id].circular {
        None => code! {
            self.__memo.#memo.compute(
                &self.__memo.__demands,
                self.__tree,
                __slot,
                |__reports| self.#rule(__slot, __reports),
                &|__key, __slot, __reports| self.break_cycle(__key, __slot, __reports),
            )
        },
        Some(Circular { group, .. }) => {
            let solve = names.method("solve", *group);
            let guess =
                names.guess(id, &code!(self), &code!(&self.__memo.#memo.guesses()), &code!(__slot));
            code!({ #guess; self.#solve().map(|()| self.__memo.#memo.known(__slot).unwrap_or_else(__rt::any)) })
        }
    };
    let value = match equations.is_inherited {
        true => by_parent(names, id, equations),
        false => by_production(names, id, equations.rules.values()),
    };
    let reference = result(names, id, code!(__rt::Ref<#walk, #ty>));
    let own = result(names, id, ty.clone());
    code! {
        #[inline]
        fn #get(&self, __slot: __rt::u32) -> #reference {
            match self.__memo.#memo.known(__slot) {
                ::core::option::Option::Some(__value) => ::core::result::Result::Ok(__value),
                _ => #compute,
            }
        }
        fn #rule(&self, __slot: __rt::u32, __reports: &mut __rt::Reports) -> #own { ::core::result::Result::Ok(#value) }
    }
}

/// The method that iterates one group until nothing changes.
fn solve(names: &Names<'_>, group: AttrId, members: &[AttrId]) -> TokenStream {
    let keys: Vec<_> = members.iter().map(|&id| number(id)).collect();
    let memos: Vec<Ident> = members.iter().map(|&id| names.column(id)).collect();
    let rules = members.iter().map(|&id| names.method("compute", id));
    let (name, solver) = (names.method("solve", group), names.item("solver", group));
    let result = result(names, group, code!(__rt::Unit));
    code! {
        fn #name(&self) -> #result {
            self.__memo.#solver.run(
                &self.__memo.__demands,
                |__key, __slot, __reports| ::core::result::Result::Ok(match __key {
                    #(#keys => self.__memo.#memos.update(self.__tree, __slot, self.#rules(__slot, __reports)?),)*
                    _ => false,
                }),
                |__key, __slot| match __key { #(#keys => self.__memo.#memos.finish(__slot),)* _ => {} },
            )
        }
    }
}

/// The value of an inherited attribute on the node in `__slot`.
fn by_parent(names: &Names<'_>, id: AttrId, equations: &Equations) -> TokenStream {
    let (spec, symbol) = (names.spec, names.spec.attributes[id].symbol);
    let sites = spec.grammar.symbols[symbol].uses.iter().zip(0_u32..);
    let arms = sites.filter_map(|(site @ &(parent, occ), position)| {
        let (pattern, value) = arm(names, Owner::Demand, equations.rules.get(site)?, Some(occ));
        let (parent, own) = (spec.grammar.productions[parent].lhs, child(occ));
        let (node, data) = (
            names.node_type(parent),
            names.data(&code!(self.__tree.nodes), parent, &code!(__node)),
        );
        Some(code!(#position => {
            let (__node, #own): (#node, _) = (self.__tree.id(__parent.index), __own);
            match #data { #pattern => { #value } _ => __rt::any() }
        }))
    });
    let at_root = match spec.attributes[id].initial {
        Some(_) if symbol == spec.grammar.root => {
            names.initial_value(id, &code!(self.__tree), &code!(__own))
        }
        _ => code!(__rt::any()),
    };
    let (node, parents) =
        (names.node_type(symbol), names.column(spec.ancestry[&(symbol, Relative::Parent)]));
    code!({
        let __own: #node = self.__tree.id(__slot);
        let __parent = *self.#parents.get(__slot);
        match __parent.symbol { #(#arms)* _ => #at_root }
    })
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
