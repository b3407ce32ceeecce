//! Asking the user's node which production it is, and what its children and fields are.

use crate::emit::names::{Names, number};
use crate::emit::spans::located;
use crate::model::*;
use crate::support::tokens::{code, is_punct, with_self_replaced};
use crate::syntax::{Handle, Shape, Walker};
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote_spanned};

impl Names<'_> {
    pub fn child_function(&self, id: ProductionId, occ: Occ) -> Ident {
        self.item(&format!("child{}_of", occ.position()), id)
    }

    pub(super) fn shape(&self, id: ProductionId) -> &Shape {
        self.spec.grammar.productions[id]
            .shape
            .as_ref()
            .expect("every symbol of this grammar is `extern`")
    }

    /// An expression of the user's about a node, with the variables that it may use.
    pub(super) fn about(
        &self,
        symbol: SymbolId,
        data: &dyn ToTokens,
        handle: &dyn ToTokens,
        value: TokenStream,
    ) -> TokenStream {
        let Handle { it, ty, .. } = self.handle(symbol);
        let name = self.declared_data().map(|data| &data.0).into_iter();
        code!({
            let #it: #ty = #handle;
            let _ = &#it;
            #(let #name = #data; let _ = &#name;)*
            #value
        })
    }

    fn subject(&self, symbol: SymbolId) -> TokenStream {
        let Handle { it, subject, .. } = self.handle(symbol);
        subject.clone().unwrap_or(it.to_token_stream())
    }

    /// The same for a node of a known production. That is matched again only for its variables.
    fn part_of(
        &self,
        id: ProductionId,
        data: &dyn ToTokens,
        handle: &dyn ToTokens,
        value: TokenStream,
    ) -> TokenStream {
        let shape = self.shape(id);
        let symbol = self.spec.grammar.productions[id].lhs;
        if !shape.binds_part_of(&value) {
            return self.about(symbol, data, handle, code!(let __part = #value; __part));
        }
        let Shape { pattern, condition, variables, .. } = shape;
        let condition = shape.condition_matters().then_some(condition);
        let subject = self.subject(symbol);
        let guard = self.spec.grammar.guard(id);
        let found = code! {
            let __part = match #subject {
                #pattern #condition => { #(let _ = &#variables;)* #value }
                _ => __rt::changed(#guard),
            };
            __part
        };
        self.about(symbol, data, handle, found)
    }

    /// A field that the production's pattern or `with` gives.
    pub fn own_bound_field(
        &self,
        tree: &TokenStream,
        id: AttrId,
        own: ProductionId,
        handle: &TokenStream,
    ) -> TokenStream {
        let value =
            self.shape(own).part(&self.spec.attributes[id].name).cloned().unwrap_or_default();
        let value = self.part_of(own, &code!(#tree.data), handle, value);
        code!((#value))
    }

    /// The same for a node of any production that has the field. `chosen` says which, from
    /// `__holder`.
    pub(in crate::emit::tree) fn any_bound_field(
        &self,
        tree: &TokenStream,
        id: AttrId,
        handle: TokenStream,
        (chosen, pattern): (TokenStream, &dyn Fn(ProductionId) -> TokenStream),
    ) -> TokenStream {
        let grammar = &self.spec.grammar;
        let all = grammar.symbols[self.spec.attributes[id].symbol].productions.iter().copied();
        let having: Vec<_> =
            all.filter(|&it| grammar.productions[it].fields.contains(&id)).collect();
        let value = |it: ProductionId| self.own_bound_field(tree, id, it, &handle);
        if let [only] = having[..] {
            return value(only);
        }
        let (patterns, values): (Vec<_>, Vec<_>) =
            having.iter().map(|&it| (pattern(it), value(it))).unzip();
        code!((match #chosen { #(#patterns => #values,)* _ => __rt::any() }))
    }

    /// The same for a handle that the user's code gives.
    pub fn field_of_handle(
        &self,
        tree: &TokenStream,
        id: AttrId,
        handle: TokenStream,
    ) -> TokenStream {
        let symbol = self.spec.attributes[id].symbol;
        let production = self.item("production", symbol);
        let ty = self.value_type(symbol);
        let chosen = code!(#production(#tree.data, &__holder));
        let copy = code!(::core::clone::Clone::clone(&__holder));
        let mut value =
            self.any_bound_field(tree, id, copy, (chosen, &|it| number(it).into_token_stream()));
        if self.plan.numbering.remembered_fields.contains(&id) {
            let memo = self.column(id);
            let key = self.key(symbol, &code!(__holder));
            value = code!(#tree.scratch.#memo.ask(#key, || #value).remembered_field());
        }
        code!(({ let __holder: #ty = #handle; let __part = #value; __part }))
    }

    pub(in crate::emit::tree) fn key(&self, symbol: SymbolId, handle: &TokenStream) -> TokenStream {
        let root = self.root();
        let ty = &self.types[symbol];
        code!(<#root as __rt::Holds<#ty>>::key(&#handle))
    }
}

pub fn emit(names: &Names<'_>) -> TokenStream {
    let grammar = &names.spec.grammar;
    let with_patterns = grammar.declared().filter(|&(id, _)| !names.handle(id).has_kinds);
    let productions = grammar.declared().flat_map(|(_, it)| &it.productions);
    let children = productions.flat_map(|&id| {
        grammar.productions[id].child_occs().filter_map(move |occ| child(names, id, occ))
    });
    with_patterns.map(|(id, _)| production(names, id)).chain(children).collect()
}

/// The function that gives the number of a node's production.
fn production(names: &Names<'_>, id: SymbolId) -> TokenStream {
    let arms = names.spec.grammar.symbols[id].productions.iter().map(|&id| {
        let Shape { pattern, condition, variables, .. } = names.shape(id);
        let number = number(id);
        code!(#pattern #condition => { #(let _ = &#variables;)* #number })
    });
    let subject = names.subject(id);
    let which = code!(let __part = match #subject { #(#arms)* }; __part);
    let which =
        names.about(id, &code!(__data), &code!(::core::clone::Clone::clone(__handle)), which);
    let function = names.item("production", id);
    let source = &names.source;
    let data = names.data_type();
    let handle = names.value_type(id);
    code! {
        #[inline(always)]
        fn #function<#source>(__data: #data, __handle: &#handle) -> __rt::u32 #which
    }
}

/// The function that gives the child's handle, or an iterator for a list or optional child. `None`
/// for a child that a cursor finds.
fn child(names: &Names<'_>, id: ProductionId, occ: Occ) -> Option<TokenStream> {
    let production = &names.spec.grammar.productions[id];
    let source = &names.source;
    let data = names.data_type();
    let child = production.child(occ);
    let function = names.child_function(id, occ);
    let parent = names.value_type(production.lhs);
    let ty = names.value_type(child.symbol);
    let shape = names.shape(id);
    let span = located(child.loc);
    let find = |value| {
        names.part_of(id, &code!(__data), &code!(::core::clone::Clone::clone(&__handle)), value)
    };
    let Some(value) = shape.part(&child.name) else {
        let body = find(match shape.walker.as_ref()? {
            Walker::Function(walker) => {
                quote_spanned!(span=> __rt::walk(&mut __Visitor(__visit), __handle, #walker))
            }
            Walker::Calls(calls) => {
                let calls = with_self_replaced(calls.clone(), &code!((&mut __visitor)));
                code!({ let mut __visitor = __Visitor(__visit); #calls; })
            }
            Walker::Cursor => return None,
        });
        let walk = names.item("walk_through", id);
        return Some(code! {
            #[inline(always)]
            fn #walk<#source>(
                __data: #data, __handle: #parent, __visit: impl ::core::ops::FnMut(#ty)
            ) #body
            fn #function<#source>(
                __data: #data, __handle: #parent
            ) -> impl ::core::iter::Iterator<Item = #ty> {
                let mut __all = __rt::Vec::new();
                #walk(__data, __handle, |__found| __all.push(__found));
                __all.into_iter()
            }
        });
    };
    // A reference is coerced, as through a `Box`. Any other handle may come by value or by
    // reference.
    let is_plain_reference = is_punct(ty.clone().into_iter().next().as_ref(), '&');
    let convert = |value: &dyn ToTokens| match is_plain_reference {
        true => quote_spanned!(span=> { let __child: #ty = #value; __child }),
        false => quote_spanned!(span=> __rt::Handle::<#ty>::new().adopt(&(#value))),
    };
    let how =
        if is_plain_reference { code!(__rt::ByDeref<#ty>) } else { code!(__rt::ByBorrow<#ty>) };
    let element = convert(&quote_spanned!(span=> __element));
    let (result, body) = match child.arity {
        Arity::One => (ty.clone(), convert(value)),
        _ => {
            let spread = code!((&&&__rt::Items::<#how, _>::of(&__items)).spread(__items));
            let items = code!(__items);
            let elements = quote_spanned! {span=>
                match ::core::iter::IntoIterator::into_iter(#value) {
                    #items => #spread.map(|__element| #element),
                }
            };
            (code!(impl ::core::iter::Iterator<Item = #ty>), elements)
        }
    };
    let body = find(body);
    Some(code! {
        #[inline(always)]
        fn #function<#source>(__data: #data, __handle: #parent) -> #result #body
    })
}
