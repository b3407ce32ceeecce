//! One function for each symbol that a walk has to visit.

use super::names::{Nodes, inline_always, local, numbered};
use super::parts::Part;
use super::production::{Emitter, Visits, passed, tuple};
use crate::model::*;
use crate::plan::flat::Loop;
use crate::plan::ops::Body;
use crate::support::ids::Id;
use crate::support::tokens::code;
use proc_macro2::{Ident, TokenStream};

/// A symbol with more productions at work than this gets a function for each.
const MAX_INLINE_PRODUCTIONS: usize = 8;

/// The visit of one symbol.
struct Function<'a> {
    visits: &'a Visits<'a>,
    symbol: SymbolId,
    name: Ident,
    /// After the node.
    parameters: Vec<(Ident, TokenStream)>,
    result: TokenStream,
    working: Vec<(ProductionId, &'a Body)>,
}

pub fn emit(visits: &Visits<'_>) -> TokenStream {
    let (names, grammar) = (visits.names, &visits.names.spec.grammar);
    let is_run = |symbol: SymbolId| match visits.flat() {
        Some(flat) => [flat.symbol, flat.host].contains(&symbol),
        None => visits.walk.storage.symbols[symbol].is_needed,
    };
    let symbols = grammar.declared().map(|(symbol, _)| symbol).filter(|&symbol| is_run(symbol));
    let mut functions: TokenStream =
        symbols.map(|symbol| Function::new(visits, symbol).emit()).collect();
    if let Some(body) = &visits.bodies()[grammar.top] {
        let (name, result) = (
            visits.function(grammar.top_symbol()),
            names.fallible(code!(__rt::Unit), visits.error),
        );
        let inputs = names
            .arguments()
            .into_iter()
            .filter(|it| visits.inputs().any(|id| numbered("input", id) == it.1));
        let inputs = inputs.map(|(_, name, ty)| code!(#name: #ty));
        let (body, root) =
            (Emitter::new(visits, grammar.top, body).body(), names.root_node(&code!(self.__tree)));
        functions.extend(code! {
            fn #name(&mut self, #(#inputs),*) -> #result {
                let (__node, __child1) = (__rt::id::<()>(0), #root);
                #body
            }
        });
    }
    functions
}

/// Any `allow` is an error in a crate that forbids the lint, so it is only there where an action
/// may never come back.
pub fn lint_attributes(visits: &Visits<'_>) -> Option<TokenStream> {
    let mut effects =
        visits.walk.traversal.statements().map(|(_, id)| visits.names.spec.statements[id].effects);
    effects.any(|it| it.diverges).then(|| code!(#[allow(unreachable_code)]))
}

impl<'a> Function<'a> {
    fn new(visits: &'a Visits<'a>, symbol: SymbolId) -> Self {
        let (spec, visit) = (visits.names.spec, &visits.walk.storage.symbols[symbol]);
        let parameter = |&id: &AttrId| (numbered("argument", id), spec.attributes[id].ty.clone());
        let productions = spec.grammar.symbols[symbol].productions.iter();
        Function {
            visits,
            symbol,
            name: visits.function(symbol),
            parameters: visit.parameters.iter().map(parameter).collect(),
            result: visits.names.fallible(visits.types(&visit.results), visits.error),
            working: productions
                .filter_map(|&id| Some((id, visits.bodies()[id].as_ref()?)))
                .collect(),
        }
    }

    fn emit(self) -> TokenStream {
        if let Some(flat) = self.visits.flat().filter(|flat| flat.symbol == self.symbol) {
            return self.loop_step(flat);
        }
        let (names, name, signature) = (self.visits.names, &self.name, self.signature());
        let (inlined, others): (Vec<_>, Vec<_>) =
            self.working.iter().partition(|(id, _)| self.visits.walk.inlined.contains(id));
        let (data, has_work) = (self.data(), self.has_work());
        let is_recursive = names.recursive.contains(&self.symbol) && !others.is_empty();
        if !is_recursive || inlined.is_empty() && has_work.is_none() {
            let (attribute, check) = match () {
                () if is_recursive => (None, Some(self.stack_check())),
                () if names.spec.walked() == Some(self.symbol) => {
                    (Some(code!(#[inline(always)])), None)
                }
                () if others.is_empty() => (Some(inline_always()), None),
                () => (Some(code!(#[inline])), None),
            };
            let (dispatch, helpers) = self.dispatch(&self.working, self.idle());
            return code!(#attribute fn #name #signature { #check #data #dispatch } #helpers);
        }
        // A recursive function is never inlined, so what is quickly done goes in one in front of it.
        let (inner, check) = (quote::format_ident!("{name}_inner"), self.stack_check());
        let (inner_signature, call) = self.continuation(&inner);
        let skip = has_work.map(|has_work| {
            let nothing = self.visits.error.map(|_| self.visits.success(code!(())));
            code!(if !(#has_work) { return #nothing; })
        });
        let otherwise = self.idle().or((!inlined.is_empty()).then(|| code!(__rt::any())));
        let (front, front_helpers) =
            if inlined.is_empty() { (call, code!()) } else { self.dispatch(&inlined, Some(call)) };
        let ((dispatch, helpers), inline) = (self.dispatch(&others, otherwise), inline_always());
        code! {
            #inline fn #name #signature { #skip #data #front }
            #[inline(never)] fn #inner #inner_signature { #check #dispatch }
            #front_helpers
            #helpers
        }
    }

    /// The test of the node's mark, if the walk skips by that.
    fn has_work(&self) -> Option<TokenStream> {
        let skips =
            self.visits.walk.skips.as_ref().filter(|it| it.symbols.contains(&self.symbol))?;
        Some(self.visits.names.has_mark(
            &code!(self.__nodes),
            self.symbol,
            &local("node"),
            skips.mark,
        ))
    }

    /// In a loop, the values that would be passed or returned go through a stack.
    fn loop_step(mut self, flat: &Loop) -> TokenStream {
        let (visits, visit) = (self.visits, &self.visits.walk.storage.symbols[self.symbol]);
        let carried =
            visits.types(if flat.is_bottom_up { &visit.results } else { &visit.parameters });
        let taken = (!self.parameters.is_empty())
            .then(|| tuple(self.parameters.iter().map(|it| &it.0)))
            .into_iter();
        self.parameters.push((local("values"), code!(&mut __rt::Vec<#carried>)));
        self.result = visits.names.fallible(code!(__rt::Unit), visits.error);
        let (dispatch, helpers) = self.dispatch(&self.working, self.idle());
        let (name, result, names) = (&self.name, &self.result, visits.names);
        let (node, data) = (names.node_type(self.symbol), names.matched_type(self.symbol));
        code! {
            #[inline(always)]
            fn #name(&mut self, __node: #node, __data: #data, __values: &mut __rt::Vec<#carried>) -> #result {
                #(let #taken = __rt::pop(__values);)*
                #dispatch
            }
            #helpers
        }
    }

    /// The `match` that runs these productions, and any functions that it calls.
    fn dispatch(
        &self,
        productions: &[(ProductionId, &'a Body)],
        otherwise: Option<TokenStream>,
    ) -> (TokenStream, TokenStream) {
        let (mut arms, mut helpers) = (TokenStream::new(), TokenStream::new());
        for &(id, body) in productions {
            let mut emitter = Emitter::new(self.visits, id, body);
            let (body, (pattern, bindings)) = (emitter.body(), emitter.arm());
            let body = code!(#bindings #body);
            if productions.len() <= MAX_INLINE_PRODUCTIONS {
                arms.extend(code!(#pattern => { #body }));
                continue;
            }
            let helper = local(&format!("walk{}_production{}", self.visits.number, id.index()));
            let ((signature, call), (any, _)) = (
                self.continuation(&helper),
                self.visits.names.arm(&code!(self.__nodes), id, [], []),
            );
            arms.extend(code!(#any => #call,));
            helpers.extend(code! {
                #[inline]
                fn #helper #signature {
                    let #pattern = __data else { return __rt::any() };
                    #body
                }
            });
        }
        let is_number = self.visits.names.nodes == Nodes::Handles;
        let otherwise = otherwise.or(is_number.then(|| code!(__rt::any()))).into_iter();
        (code!(match __data { #arms #(_ => #otherwise,)* }), helpers)
    }

    /// What the productions without work do, if there are any.
    fn idle(&self) -> Option<TokenStream> {
        let all = self.visits.names.spec.grammar.symbols[self.symbol].productions.len();
        (self.working.len() < all).then(|| self.visits.success(code!(())))
    }

    /// Looks the node up.
    fn data(&self) -> TokenStream {
        let nodes = Part::Nodes.name();
        let data = self.visits.names.data(&code!(self.#nodes), self.symbol, &local("node"));
        code!(let __data = #data;)
    }

    /// The signature and the call of a function that goes on with the node that was looked up.
    fn continuation(&self, name: &Ident) -> (TokenStream, TokenStream) {
        let (names, result) = (self.visits.names, &self.result);
        let (node, data) = (names.node_type(self.symbol), names.matched_type(self.symbol));
        let (arguments, types) = (self.arguments(), self.types());
        (
            code!((&mut self, __node: #node, __data: #data, #(#arguments: #types),*) -> #result),
            code!(self.#name(__node, __data, #(#arguments),*)),
        )
    }

    fn signature(&self) -> TokenStream {
        let (node, result) = (self.visits.names.node_type(self.symbol), &self.result);
        let (arguments, types) = (self.arguments(), self.types());
        code!((&mut self, __node: #node, #(#arguments: #types),*) -> #result)
    }

    fn arguments(&self) -> Vec<TokenStream> {
        passed(self.parameters.iter().map(|(name, _)| name))
    }

    fn types(&self) -> Vec<TokenStream> {
        passed(self.parameters.iter().map(|(_, ty)| ty))
    }

    fn stack_check(&self) -> TokenStream {
        let (name, arguments) = (&self.name, self.arguments());
        code! {
            if self.__stack.is_low() {
                return __rt::grow(self, |__this| &mut __this.__stack, move |__this| __this.#name(__node, #(#arguments),*));
            }
        }
    }
}
