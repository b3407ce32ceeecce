//! One function for each symbol that a walk has to visit.

use super::names::{Names, local, numbered};
use super::statements::Emitter;
use crate::model::*;
use crate::plan::Walk;
use crate::plan::ops::{Body, Op};
use crate::support::ids::Id;
use crate::support::tokens::code;
use proc_macro2::{Ident, TokenStream};

/// A symbol with more productions at work than this gets a function for each.
const MAX_INLINE_PRODUCTIONS: usize = 8;

pub fn function(walk: usize, symbol: SymbolId) -> Ident {
    local(&format!("walk{walk}_symbol{}", symbol.index()))
}

pub fn can_fail(spec: &Spec, walk: &Walk) -> bool {
    walk.traversal.statements().any(|(_, id)| spec.statements[id].effects.exits)
}

/// The `input` attributes that this walk assigns.
pub fn inputs(spec: &Spec, walk: &Walk) -> Vec<AttrId> {
    let code = walk.traversal.actions[spec.grammar.top]
        .iter()
        .flat_map(|&(_, id)| &spec.statements[id].code);
    code.filter_map(|piece| if let Piece::Input(id) = piece { Some(*id) } else { None }).collect()
}

/// The variables or types of a visit's parameters or results, as one value.
pub fn tuple<T: quote::ToTokens>(parts: impl IntoIterator<Item = T>) -> TokenStream {
    match &parts.into_iter().collect::<Vec<_>>()[..] {
        [only] => only.to_token_stream(),
        parts => code!((#(#parts),*)),
    }
}

/// What all the visits of one walk have in common.
pub struct Visits<'a> {
    pub names: &'a Names<'a>,
    pub number: usize,
    pub walk: &'a Walk,
    pub is_parallel: bool,
    pub error: Option<&'a TokenStream>,
}

pub fn emit(names: &Names<'_>, number: usize, walk: &Walk, is_parallel: bool) -> TokenStream {
    let grammar = &names.spec.grammar;
    let visits = Visits {
        names,
        number,
        walk,
        is_parallel,
        error: names.error.as_ref().filter(|_| can_fail(names.spec, walk)),
    };
    let is_run = |symbol: SymbolId| match visits.flat() {
        Some(flat) => [flat.symbol, flat.host].contains(&symbol),
        None => walk.storage.symbols[symbol].is_needed,
    };
    let symbols = grammar.declared().filter(|&(symbol, _)| is_run(symbol));
    let mut functions: TokenStream = symbols.map(|(symbol, _)| visits.symbol(symbol)).collect();
    if let Some(body) = &visits.bodies()[grammar.top] {
        let (name, result) =
            (function(number, grammar.top_symbol()), names.fallible(code!(()), visits.error));
        let inputs = inputs(names.spec, walk).into_iter().map(|id| {
            let (name, ty) = (numbered("input", id), &names.spec.attributes[id].ty);
            code!(#name: #ty)
        });
        let body = Emitter::new(&visits, grammar.top, body).body();
        functions.extend(code! {
            fn #name(&mut self, #(#inputs),*) -> #result {
                let child1 = self.tree.root();
                #body
            }
        });
    }
    functions
}

impl<'a> Visits<'a> {
    pub fn flat(&self) -> Option<&'a crate::plan::flat::Loop> {
        self.walk.flat.as_ref().filter(|_| !self.is_parallel)
    }

    fn bodies(&self) -> &'a crate::plan::Bodies {
        self.walk.parallel.as_ref().filter(|_| self.is_parallel).unwrap_or(&self.walk.bodies)
    }

    pub fn success(&self, value: TokenStream) -> TokenStream {
        if self.error.is_some() { code!(::core::result::Result::Ok(#value)) } else { value }
    }

    pub fn types(&self, attributes: &[AttrId]) -> TokenStream {
        tuple(attributes.iter().map(|&id| &self.names.spec.attributes[id].ty))
    }

    fn symbol(&self, symbol: SymbolId) -> TokenStream {
        let (names, visit) = (self.names, &self.walk.storage.symbols[symbol]);
        let (name, ty, arena) =
            (function(self.number, symbol), &names.types[symbol], numbered("arena", symbol));
        let flat = self.flat().filter(|flat| flat.symbol == symbol);
        let mut variables: Vec<Ident> =
            visit.parameters.iter().map(|&id| numbered("argument", id)).collect();
        let mut types: Vec<TokenStream> =
            visit.parameters.iter().map(|&id| names.spec.attributes[id].ty.clone()).collect();
        // In a loop, the values that would be passed or returned go through a stack.
        let carried = flat.map(|flat| {
            self.types(if flat.is_bottom_up { &visit.results } else { &visit.parameters })
        });
        let taken = flat.filter(|_| !variables.is_empty()).map(|_| tuple(&variables));
        if let Some(carried) = &carried {
            variables.push(local("values"));
            types.push(code!(&mut __rt::Vec<#carried>));
        }
        let result = names.fallible(
            if flat.is_some() { code!(()) } else { self.types(&visit.results) },
            self.error,
        );
        let signature = code!((&mut self, node: __rt::Id<#ty>, #(#variables: #types),*) -> #result);

        let productions = names.spec.grammar.symbols[symbol].productions.iter();
        let working: Vec<_> =
            productions.filter_map(|&id| Some((id, self.bodies()[id].as_ref()?))).collect();
        let (mut arms, mut helpers) = (TokenStream::new(), TokenStream::new());
        // A recursive function is never inlined, so the leaves get one of their own in front of it.
        let is_leaf = |body: &Body| !body.ops.iter().any(Op::visits_children);
        let is_split = flat.is_none()
            && names.recursive.contains(&symbol)
            && working.len() <= MAX_INLINE_PRODUCTIONS
            && working.iter().any(|(_, body)| is_leaf(body))
            && !working.iter().all(|(_, body)| is_leaf(body));
        let mut leaves = TokenStream::new();
        for &(id, body) in &working {
            let arms = if is_split && is_leaf(body) { &mut leaves } else { &mut arms };
            let mut emitter = Emitter::new(self, id, body);
            let (body, pattern) = (emitter.body(), emitter.pattern());
            if working.len() <= MAX_INLINE_PRODUCTIONS {
                arms.extend(code!(#pattern => { #body }));
                continue;
            }
            let (helper, any) = (
                local(&format!("walk{}_production{}", self.number, id.index())),
                names.production(id),
            );
            arms.extend(code!(#any { .. } => self.#helper(node, #(#variables),*),));
            helpers.extend(code! {
                #[inline]
                fn #helper #signature {
                    let #pattern = self.nodes.#arena.node(node) else { return __rt::any() };
                    #body
                }
            });
        }
        let nothing = self.success(code!(()));
        let rest = (working.len() < names.spec.grammar.symbols[symbol].productions.len())
            .then(|| code!(_ => #nothing,));

        if let Some(carried) = carried {
            let taken = taken.into_iter();
            return code! {
                #[inline(always)]
                #[allow(clippy::ptr_arg)]
                fn #name(
                    &mut self, node: __rt::Id<#ty>, data: &#ty, values: &mut __rt::Vec<#carried>
                ) -> #result {
                    #(let #taken = __rt::pop(values);)*
                    match data { #arms #rest }
                }
                #helpers
            };
        }
        let stack = if self.is_parallel { code!(stack.get()) } else { code!(stack) };
        let owned_stack =
            if self.is_parallel { code!(this.stack.get()) } else { code!(&mut this.stack) };
        let guard = names.recursive.contains(&symbol).then(|| {
            code! {
                if self.#stack.is_low() {
                    return __rt::grow(
                        self, |this| #owned_stack, move |this| this.#name(node, #(#variables),*)
                    );
                }
            }
        });
        if is_split {
            let inner = local(&format!("{name}_inner"));
            let rest = rest.unwrap_or(code!(_ => __rt::any(),));
            return code! {
                #[inline(always)]
                fn #name #signature {
                    match self.nodes.#arena.node(node) {
                        #leaves
                        _ => self.#inner(node, #(#variables),*),
                    }
                }
                #[inline(never)]
                fn #inner #signature {
                    #guard
                    match self.nodes.#arena.node(node) { #arms #rest }
                }
            };
        }
        let inline = guard.is_none().then(|| code!(#[inline]));
        code! {
            #inline
            fn #name #signature {
                #guard
                match self.nodes.#arena.node(node) { #arms #rest }
            }
            #helpers
        }
    }
}
