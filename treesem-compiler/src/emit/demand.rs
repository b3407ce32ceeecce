//! Attributes on demand. `__Memo` keeps their values for the whole evaluation, and `__Demand` joins it
//! with the columns that their rules read, for one walk.

use super::functions;
use super::names::{Names, child, number, numbered};
use super::parts::Part;
use super::production::{Emitter, Host};
use super::user_code::{Placed, Values};
use crate::model::*;
use crate::plan::ops::Body;
use crate::support::tokens::code;
use proc_macro2::TokenStream;
use std::collections::{BTreeMap, BTreeSet};

pub fn emit(names: &Names<'_>) -> Option<TokenStream> {
    let (spec, source, tree, walk) =
        (names.spec, &names.source, tree_lifetime(), &names.other_lifetime);
    spec.demanded.first_key_value()?;
    let memos = spec.demanded.iter().map(|(&id, demanded)| {
        let (name, ty) = (numbered("memo", id), &spec.attributes[id].ty);
        if demanded.circular.is_some() {
            code!(#name: __rt::Circular<#ty>)
        } else {
            code!(#name: __rt::Lazy<#ty>)
        }
    });
    let (solvers, anchors) =
        (groups(spec).into_iter().map(|id| numbered("solver", id)), anchors(spec, rules(spec)));
    let columns = columns(spec).into_iter().map(|id| {
        let (name, cell) = (numbered("column", id), names.own_cell(id));
        code!(#name: __rt::Frozen<#walk, #cell>)
    });
    let getters = spec.demanded.iter().map(|(&id, demanded)| getter(names, id, demanded));
    let steps = groups(spec).into_iter().map(|group| solve(names, group));
    let handlers =
        spec.demanded.iter().filter(|(_, it)| !it.on_cycle.is_empty()).map(|(&id, demanded)| {
            let (key, memo, value) = (
                number(id),
                numbered("memo", id),
                by_production(
                    names,
                    Host::Demand(None),
                    id,
                    demanded.on_cycle.iter().map(|(&it, &rule)| (it, rule)),
                ),
            );
            code!(#key => self.__memo.#memo.settle(__slot, || #value),)
        });
    let hosts: BTreeSet<Option<AttrId>> =
        spec.demanded.values().map(|it| it.circular.as_ref().map(|it| it.group)).collect();
    let functions = hosts.into_iter().map(|group| {
        let members =
            spec.demanded.values().filter(|it| it.circular.as_ref().map(|it| it.group) == group);
        functions::emit(names, Host::Demand(group), members.flat_map(Demanded::statements))
    });
    let (store, context) = (names.store_type(), names.shared_context());
    let lints = rules(spec)
        .any(|id| spec.statements[id].effects.diverges)
        .then(|| code!(#[allow(unreachable_code)]));
    Some(code! {
        struct __Memo<#tree, #source> {
            __tree: #store,
            __demands: __rt::Demands,
            __parents: __rt::Parents,
            #(#memos,)*
            #(#solvers: __rt::Solver,)*
            #(#anchors: __rt::Nearest,)*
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
            #(#steps)*
            /// Gives one attribute of one node on a cycle the value that the user declared for that.
            fn __break_cycle(&self, __key: __rt::u32, __slot: __rt::u32, __reports: &mut __rt::Reports) {
                match __key { #(#handlers)* _ => {} }
            }
        }
        #(#functions)*
    })
}

fn rules(spec: &Spec) -> impl Iterator<Item = StatementId> + '_ {
    spec.demanded.values().flat_map(Demanded::statements)
}

fn groups(spec: &Spec) -> BTreeSet<AttrId> {
    spec.demanded.values().filter_map(|it| Some(it.circular.as_ref()?.group)).collect()
}

/// The ordinary attributes that any rule reads.
fn columns(spec: &Spec) -> BTreeSet<AttrId> {
    let read = rules(spec)
        .flat_map(|id| &spec.statements[id].accesses)
        .flat_map(|it| it.place.attributes());
    read.filter(|&id| spec.attributes[id].needs_storage()).collect()
}

/// The names of the tables that the upward references in these statements need.
pub fn anchors(
    spec: &Spec,
    statements: impl Iterator<Item = StatementId>,
) -> Vec<proc_macro2::Ident> {
    let accesses = statements.flat_map(|id| &spec.statements[id].accesses);
    let anchors = accesses.filter_map(|it| {
        if let Place::Up(owners) = &it.place { Some(Part::anchor(owners)) } else { None }
    });
    anchors.collect::<BTreeSet<_>>().iter().map(Part::name).collect()
}

/// The statement that makes `__memo`.
pub fn memo(names: &Names<'_>) -> Option<TokenStream> {
    let spec = names.spec;
    spec.demanded.first_key_value()?;
    let memos = spec.demanded.iter().map(|(&id, demanded)| {
        let (name, title, key) = (numbered("memo", id), spec.attribute_name(id), number(id));
        let (slots, symbol) = (
            names.slots(&code!(__nodes), spec.attributes[id].symbol),
            number(spec.attributes[id].symbol),
        );
        let (label, has_handler) = (
            code!(__rt::Demanded { name: #title, key: #key, symbol: #symbol }),
            !demanded.on_cycle.is_empty(),
        );
        match &demanded.circular {
            Some(Circular { limit, .. }) => {
                let limit = limit.clone().unwrap_or(code!(__rt::MAX_CHANGES));
                code!(#name: __rt::Circular::new(&#label, #slots, #limit))
            }
            None => code!(#name: __rt::Lazy::new(&#label, #slots, #has_handler)),
        }
    });
    let others =
        groups(spec).into_iter().map(|id| numbered("solver", id)).chain(anchors(spec, rules(spec)));
    let default = code!(::core::default::Default::default());
    Some(
        code!(let __memo = __Memo { __tree, __demands: #default, __parents: #default, #(#memos,)* #(#others: #default,)* };),
    )
}

/// The statement that makes `__demand` for a walk that has these columns, and no use for the others.
pub fn for_walk(names: &Names<'_>, frozen: &BTreeSet<AttrId>) -> TokenStream {
    let columns = columns(names.spec).into_iter().map(|id| {
        let name = numbered("column", id);
        if frozen.contains(&id) {
            code!(#name: #name.frozen())
        } else {
            code!(#name: __rt::Frozen::EMPTY)
        }
    });
    let context = if names.spec.header.context_is_mut() { code!(()) } else { code!(__context) };
    code!(let __demand = &__Demand { __tree, __memo: &__memo, __context: #context, #(#columns,)* };)
}

fn result(names: &Names<'_>, demanded: &Demanded, ty: TokenStream) -> TokenStream {
    let error = names
        .error
        .clone()
        .filter(|_| demanded.can_fail)
        .unwrap_or(code!(::core::convert::Infallible));
    code!(::core::result::Result<#ty, #error>)
}

/// The method that gives the value on one node, and the one that computes it.
fn getter(names: &Names<'_>, id: AttrId, demanded: &Demanded) -> TokenStream {
    let (walk, ty) = (&names.other_lifetime, &names.spec.attributes[id].ty);
    let (get, rule, memo) = (numbered("get", id), numbered("rule", id), numbered("memo", id));
    let group = demanded.circular.as_ref().map(|it| it.group);
    let compute = match group {
        None => {
            code!(self.__memo.#memo.compute(&self.__memo.__demands, self.__tree, __slot, |__reports| self.#rule(__slot, __reports), &|__key, __slot, __reports| self.__break_cycle(__key, __slot, __reports)))
        }
        Some(group) => {
            let (solve, guess) = (
                numbered("solve", group),
                guess(
                    names,
                    id,
                    group,
                    &code!(self),
                    &code!(&self.__memo.#memo.guesses()),
                    &code!(__slot),
                ),
            );
            code!({ #guess; self.#solve().map(|()| self.__memo.#memo.known(__slot).unwrap_or_else(__rt::any)) })
        }
    };
    let (value, reference, own) = (
        equations(names, id, demanded, Host::Demand(group)),
        result(names, demanded, code!(__rt::Ref<#walk, #ty>)),
        result(names, demanded, ty.clone()),
    );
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

/// A reference to the value so far, for a rule of the attribute's own group.
pub fn guess(
    names: &Names<'_>,
    id: AttrId,
    group: AttrId,
    demand: &TokenStream,
    guesses: &TokenStream,
    slot: &TokenStream,
) -> TokenStream {
    let (memo, solver) = (numbered("memo", id), numbered("solver", group));
    let start = names.initial_value(id, &code!(#demand.__tree), &code!(#demand.__tree.id(__slot)));
    code!(#demand.__memo.#memo.guess(#guesses, &#demand.__memo.#solver, #slot, |__slot| #start))
}

/// The method that iterates one group until nothing changes.
fn solve(names: &Names<'_>, group: AttrId) -> TokenStream {
    let members = names
        .spec
        .demanded
        .iter()
        .filter(|(_, it)| it.circular.as_ref().is_some_and(|it| it.group == group));
    let members: Vec<AttrId> = members.map(|(&id, _)| id).collect();
    let keys: Vec<_> = members.iter().map(|&id| number(id)).collect();
    let [memos, rules] = ["memo", "rule"]
        .map(|prefix| members.iter().map(|&id| numbered(prefix, id)).collect::<Vec<_>>());
    let (name, solver, result) = (
        numbered("solve", group),
        numbered("solver", group),
        result(names, &names.spec.demanded[&group], code!(__rt::Unit)),
    );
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

/// The value of the attribute on the node in `__slot`.
fn equations(names: &Names<'_>, id: AttrId, demanded: &Demanded, host: Host<'_>) -> TokenStream {
    let (spec, symbol) = (names.spec, names.spec.attributes[id].symbol);
    if demanded.rules.keys().all(|&(_, occ)| occ == Occ::OWN) {
        return by_production(
            names,
            host,
            id,
            demanded.rules.iter().map(|(&(it, _), &rule)| (it, rule)),
        );
    }
    let mut arms: BTreeMap<SymbolId, TokenStream> = BTreeMap::new();
    for (&(parent, occ), &rule) in &demanded.rules {
        let production = &spec.grammar.productions[parent];
        let (pattern, value) = arm(names, host, rule, Some(occ));
        let (name, own) = (&production.child(occ).name, child(occ));
        arms.entry(production.lhs)
            .or_default()
            .extend(code!((#pattern, #name) => { let #own = __own; #value }));
    }
    let arms = arms.iter().map(|(&parent, arms)| {
        let (number, node, data) = (
            number(parent),
            names.node_type(parent),
            names.data(&code!(self.__tree.nodes), parent, &code!(__node)),
        );
        code!(#number => {
            let __node: #node = self.__tree.id(__parent.index);
            match (#data, __name) { #arms _ => __rt::any() }
        })
    });
    let is_root = symbol == spec.grammar.root && spec.attributes[id].initial.is_some();
    let at_root = if is_root {
        names.initial_value(id, &code!(self.__tree), &code!(__own))
    } else {
        code!(__rt::any())
    };
    let (node, any) = (names.node_type(symbol), names.any_node(symbol, &code!(__own)));
    code!({
        let __own: #node = self.__tree.id(__slot);
        let (__parent, __name) = self.__memo.__parents.of(self.__tree, #any);
        match __parent.symbol { #(#arms)* _ => #at_root }
    })
}

fn by_production(
    names: &Names<'_>,
    host: Host<'_>,
    id: AttrId,
    rules: impl Iterator<Item = (ProductionId, StatementId)>,
) -> TokenStream {
    let symbol = names.spec.attributes[id].symbol;
    let (patterns, values): (Vec<_>, Vec<_>) =
        rules.map(|(_, rule)| arm(names, host, rule, None)).unzip();
    let (node, data) =
        (names.node_type(symbol), names.data(&code!(self.__tree.nodes), symbol, &code!(__node)));
    let otherwise = patterns.is_empty().then(|| code!(_ => __rt::any()));
    code!({
        let __node: #node = self.__tree.id(__slot);
        match #data { #(#patterns => { #values })* #otherwise }
    })
}

/// The pattern for a statement's production, and the code that gives its value in a method of the host.
/// `element` is a child that the caller binds.
pub fn arm(
    names: &Names<'_>,
    host: Host<'_>,
    id: StatementId,
    element: Option<Occ>,
) -> (TokenStream, TokenStream) {
    let (statement, body) = (&names.spec.statements[id], Body::default());
    let mut emitter = Emitter::detached(names, host, statement.production, &body);

    let value = emitter.code(Placed::new(statement, Values::InPlace), &statement.code);
    let begin = emitter.begin_step(statement);
    let end = begin.as_ref().map(|_| emitter.end_step(statement, |_, _| code!(__value)));
    let any = names.any_node(emitter.production().lhs, &code!(__node));
    let tables = if matches!(host, Host::Rewrite(_)) { code!(self) } else { code!(self.__memo) };
    let parts = emitter.detached.take().unwrap_or_default().into_iter().map(|part| {
        let name = part.name();
        let value = match part {
            Part::Nodes => code!(&self.__tree.nodes),
            Part::Reports => return TokenStream::new(),
            Part::Demand | Part::Rewriter => code!(self),

            Part::Column(_) if matches!(host, Host::Rewrite(_)) => {
                code!(self.__results.#name.frozen())
            }
            Part::Anchor(owners) => {
                let owners = owners.into_iter().map(number);
                code!(#tables.#name.above(self.__tree, #any, &[#(#owners),*]))
            }
            Part::Guesses(id) => {
                let memo = numbered("memo", id);
                code!(&*self.__memo.#memo.guesses())
            }
            _ => code!(self.#name),
        };
        code!(let #name = #value;)
    });
    let parts: TokenStream = parts.collect();
    let ty = statement
        .targets()
        .flat_map(|it| it.place.attributes())
        .next()
        .map(|id| &names.spec.attributes[id].ty)
        .map(|ty| code!(: #ty));
    element.into_iter().for_each(|occ| emitter.forget(occ));
    (emitter.arm().0, code!(#parts #begin let __value #ty = #value; #end __value))
}
