//! The functions that copy the shape of the user's tree into arenas.

use super::cursor;
use crate::emit::names::{Names, number};
use crate::model::*;
use crate::support::id_maps::IdSet;
use crate::support::names::rust_ident;
use crate::support::tokens::code;
use crate::syntax::HANDLE;
use proc_macro2::{Literal, Span, TokenStream};

pub fn emit(names: &Names<'_>) -> TokenStream {
    let recursive = names.spec.grammar.recursive();
    let symbols = names.spec.grammar.declared().map(|(id, _)| {
        let number = (!names.handle(id).has_kinds).then(|| number_function(names, id, &recursive));
        let handle = handle_function(names, id);
        code!(#number #handle)
    });
    symbols.chain([cursor::emit(names, &recursive)]).collect()
}

/// Which of its parent's lists an element is for.
pub fn tag(occ: Occ) -> Literal {
    Literal::usize_unsuffixed(occ.position())
}

fn number_function(names: &Names<'_>, id: SymbolId, recursive: &IdSet<SymbolId>) -> TokenStream {
    let source = &names.source;
    let root = names.root();
    let ty = &names.types[id];
    let function = names.item("number", id);
    let production = names.item("production", id);
    let handle = names.value_type(id);
    let nodes = names.spec.grammar.symbols[id].productions.iter().map(|&it| {
        let position = number(it);
        let node = node(names, it, |occ| given_child(names, it, occ), |_| None);
        code!(#position => #node,)
    });
    // Each cycle through the walker has another symbol, which checks the stack.
    let (inline, check) = match names.spec.walked() == Some(id) {
        true => (Some(code!(#[inline(always)])), None),
        false => (
            None,
            recursive.contains(&id).then(|| stack_check(code!(#function(__numbering, __handle)))),
        ),
    };
    code! {
        #inline
        fn #function<#source>(
            __numbering: &mut __rt::Numbering<#root>, __handle: #handle
        ) -> __rt::Id<#ty> {
            #check
            let __data = __numbering.data;
            let __node = match #production(__data, &__handle) { #(#nodes)* _ => __rt::any() };
            __numbering.add(__node)
        }
    }
}

pub fn stack_check(call: TokenStream) -> TokenStream {
    code! {
        if __numbering.stack.is_low() {
            return __rt::grow(__numbering,  move |__numbering| #call);
        }
    }
}

/// The node for `__handle`. `found` gives the fields that are not ours.
pub fn node(
    names: &Names<'_>,
    id: ProductionId,
    child: impl Fn(Occ) -> TokenStream,
    found: impl Fn(AttrId) -> Option<TokenStream>,
) -> TokenStream {
    names.construct(id, child, |field| match found(field) {
        Some(value) => value,
        None if names.spec.attributes[field].name == HANDLE => {
            code!(::core::clone::Clone::clone(&__handle))
        }
        None => code!(__data),
    })
}

/// Numbers a child that an expression or the tree's own walker gives.
pub fn given_child(names: &Names<'_>, id: ProductionId, occ: Occ) -> TokenStream {
    let child = names.spec.grammar.productions[id].child(occ);
    let function = names.child_function(id, occ);
    let number = names.item("number", child.symbol);
    let tag = tag(occ);
    let own = code!(::core::clone::Clone::clone(&__handle));
    let elements = match child.arity {
        Arity::One => return code!(#number(__numbering, #function(__data, #own))),
        Arity::Optional => {
            return code!(#function(__data, #own).next().map(|__it| #number(__numbering, __it)));
        }
        Arity::List if names.spec.walked() == Some(child.symbol) => {
            let walk = names.item("walk_through", id);
            code!(#walk(__data, #own, __numbering.gather(#tag, #number)))
        }
        Arity::List => code!(#function(__data, #own).for_each(__numbering.gather(#tag, #number))),
    };
    code!({
        let __begun = __numbering.begin();
        #elements;
        let __list = __numbering.list(__begun, #tag);
        __numbering.end(__begun);
        __list
    })
}

/// The function that gives the handle of a numbered node.
fn handle_function(names: &Names<'_>, id: SymbolId) -> TokenStream {
    let spec = names.spec;
    let source = &names.source;
    let module = &names.spec.header.name;
    let arms = spec.grammar.symbols[id].productions.iter().map(|&it| {
        let production = &spec.grammar.productions[it];
        let path = names.production(it);
        if spec.walked() != Some(id) {
            return code!(#path { __handle: __found, .. } => ::core::clone::Clone::clone(__found),);
        }
        let found = production.children[0].symbol;
        let variant = rust_ident(&spec.grammar.symbols[found].name, Span::mixed_site());
        let function = names.item("handle", found);
        code! {
            #path { node: __found } =>
                #module::__treesem::__Walked::#variant(#function(__nodes, *__found)),
        }
    });
    let function = names.item("handle", id);
    let arena = names.arena(id);
    let ty = &names.types[id];
    let handle = names.value_type(id);
    code! {
        #[inline]
        fn #function<#source>(
            __nodes: &#module::__treesem::__Nodes<#source>, __node: __rt::Id<#ty>
        ) -> #handle {
            match __nodes.#arena.node(__node) { #(#arms)* }
        }
    }
}
