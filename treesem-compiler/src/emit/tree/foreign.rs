//! The functions that ask a tree of the user's own types what a node is and what its children are.

use crate::emit::names::{Names, number};
use crate::emit::spans::{covering, located};
use crate::model::*;
use crate::plan::Nodes;
use crate::support::names::rust_ident;
use crate::support::tokens::{code, is_punct, with_lifetime_renamed};
use crate::syntax::Handle;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote_spanned};
use std::collections::BTreeMap;

impl Names<'_> {
    pub fn child_function(&self, id: ProductionId, occ: Occ) -> Ident {
        self.item(&format!("child{}_of", occ.position()), id)
    }

    pub fn handle(&self, symbol: SymbolId) -> &Handle {
        self.spec.grammar.symbols[symbol]
            .handle
            .as_ref()
            .expect("every symbol of this grammar is `extern`")
    }

    pub fn declared_data(&self) -> Option<&(Ident, TokenStream)> {
        self.spec.header.foreign.as_ref()?.data.as_ref()
    }

    pub fn data_type(&self) -> TokenStream {
        self.declared_data().map_or(code!(__rt::Unit), |data| data.1.clone())
    }

    /// An expression of the user's about a node, with the variables that it may use.
    fn about(
        &self,
        symbol: SymbolId,
        data: &dyn ToTokens,
        handle: &dyn ToTokens,
        value: TokenStream,
    ) -> TokenStream {
        let (Handle { it, ty, .. }, name) =
            (self.handle(symbol), self.declared_data().map(|data| &data.0).into_iter());
        code!({ let #it: #ty = #handle; let _ = &#it; #(let #name = #data; let _ = &#name;)* #value })
    }

    /// A `match` with an arm for each of these productions.
    fn take_apart(
        &self,
        data: &dyn ToTokens,
        handle: &dyn ToTokens,
        arms: &[(ProductionId, TokenStream)],
        otherwise: Option<TokenStream>,
    ) -> TokenStream {
        let productions = &self.spec.grammar.productions;
        let symbol = productions[arms[0].0].lhs;
        let Handle { it, subject, .. } = self.handle(symbol);
        let subject = subject.clone().unwrap_or(it.to_token_stream());
        let arms = arms.iter().filter_map(|(id, value)| {
            let crate::syntax::Shape { pattern, variables, .. } =
                productions[*id].shape.as_ref()?;
            Some(code!(#pattern => { #(let _ = &#variables;)* #value }))
        });
        self.about(
            symbol,
            data,
            handle,
            code!(let __part = match #subject { #(#arms)* #otherwise }; __part),
        )
    }

    /// A field that a pattern binds. `own` is the node's production, if that is known.
    pub fn bound_field(
        &self,
        tree: &TokenStream,
        id: AttrId,
        own: Option<ProductionId>,
        handle: &TokenStream,
    ) -> TokenStream {
        let (grammar, attribute) = (&self.spec.grammar, &self.spec.attributes[id]);
        let productions = grammar.symbols[attribute.symbol]
            .productions
            .iter()
            .filter(|&&it| own.is_none_or(|own| own == it));
        let arms: Vec<_> = productions
            .filter_map(|&it| {
                Some((it, grammar.productions[it].shape.as_ref()?.part(&attribute.name)?.clone()))
            })
            .collect();
        let value =
            self.take_apart(&code!(#tree.data), handle, &arms, Some(code!(_ => __rt::any())));
        code!((#value))
    }
}

pub fn emit(names: &Names<'_>) -> Option<TokenStream> {
    let foreign = names.spec.header.foreign.as_ref()?;
    let (grammar, source, root) = (&names.spec.grammar, &names.source, names.root());
    let (data, root_handle) = (names.data_type(), names.value_type(grammar.root));
    let symbols = grammar.declared().map(|(id, _)| symbol(names, id));
    let children = grammar
        .declared()
        .flat_map(|(_, it)| &it.productions)
        .flat_map(|&id| grammar.productions[id].child_occs().map(move |occ| child(names, id, occ)));
    let methods = foreign.visitor.iter().flat_map(|it| &it.methods).filter_map(|(method, name)| {
        let (symbol, _) = grammar.declared().find(|(_, it)| it.name == name.text)?;
        let (ty, variant, module) = (names.value_type(symbol), rust_ident(&name.text, Span::mixed_site()), &names.spec.header.name);
        Some(code!(#[inline] fn #method(&mut self, __node: #ty) { (self.0)(#module::__treesem::__Walked::#variant(__node)) }))
    });
    let visitor = foreign.visitor.as_ref().zip(names.spec.walked()).map(|(visitor, walked)| {
        let (path, walked) = (&visitor.path, names.value_type(walked));
        code! {
            struct __Visitor<__F>(__F);
            impl<#source __F: ::core::ops::FnMut(#walked)> #path for __Visitor<__F> { #(#methods)* }
        }
    });
    let spans = spans(names);
    Some(code! {
        impl<#source> __rt::Extern for #root { type Data = #data; type Root = #root_handle; }
        #(#symbols)*
        #(#children)*
        #visitor
        #spans
    })
}

fn symbol(names: &Names<'_>, id: SymbolId) -> TokenStream {
    let (spec, source, root, ty) = (names.spec, &names.source, names.root(), &names.types[id]);
    let (data, handle, own) =
        (names.data_type(), names.value_type(id), code!(::core::clone::Clone::clone(&__handle)));
    let productions = &spec.grammar.symbols[id].productions;
    let arms: Vec<_> = productions.iter().map(|&it| (it, number(it).into_token_stream())).collect();
    let (production, which) = (
        names.item("production", id),
        names.take_apart(
            &code!(__data),
            &code!(::core::clone::Clone::clone(__handle)),
            &arms,
            None,
        ),
    );
    let nodes = productions.iter().map(|&it| {
        let child = |occ| {
            let (function, child) =
                (names.child_function(it, occ), spec.grammar.productions[it].child(occ));
            let (found, number) =
                (code!(#function(__data, #own)), names.item("number", child.symbol));
            match child.arity {
                Arity::One => code!(#number(__builder, __data, #found)),
                Arity::Optional => {
                    code!(#found.next().map(|__it| #number(__builder, __data, __it)))
                }
                Arity::List => {
                    code!(__builder.list(#found.map(|__it| #number(__builder, __data, __it))))
                }
            }
        };
        let (position, node) = (
            number(it),
            names.construct(it, child, |field| {
                if spec.attributes[field].name == crate::syntax::HANDLE {
                    own.clone()
                } else {
                    code!(__data)
                }
            }),
        );
        code!(#position => #node,)
    });
    let number = (names.nodes == Nodes::Numbered).then(|| names.item("number", id)).map(|name| code! {
        fn #name<#source>(__builder: &__rt::Builder<#root>, __data: #data, __handle: #handle) -> __rt::Id<#ty> {
            __rt::with_stack(|| __builder.add(match #production(__data, &__handle) { #(#nodes)* _ => __rt::any() }))
        }
    });
    // A constant cannot mention the lifetime.
    let lasting = spec
        .header
        .lifetime
        .as_ref()
        .map_or(handle.clone(), |it| with_lifetime_renamed(handle.clone(), it, "static"));
    let identity = code!(<__rt::ByAddress<{ <__rt::Handle<#lasting>>::IS_REFERENCE }> as __rt::Identifies<#handle>>);
    let kept = names.handle_function(id);
    code! {
        #[inline(always)]
        fn #production<#source>(__data: #data, __handle: &#handle) -> __rt::u32 #which
        #number
        impl<#source> __rt::Knows<#ty, #handle> for #root {
            type Key = #identity::Key;
            fn key(__handle: &#handle) -> Self::Key { #identity::key(__handle) }
            fn handle<'__node>(__node: &'__node #ty) -> &'__node #handle { #kept(__node) }
        }
    }
}

/// Gives the child's handle, or an iterator for a list or optional child.
fn child(names: &Names<'_>, id: ProductionId, occ: Occ) -> Option<TokenStream> {
    let (production, source, data) =
        (&names.spec.grammar.productions[id], &names.source, names.data_type());
    let (child, shape, function) =
        (production.child(occ), production.shape.as_ref()?, names.child_function(id, occ));
    let (parent, ty, span) =
        (names.value_type(production.lhs), names.value_type(child.symbol), located(child.loc));
    let find = |value| {
        names.take_apart(
            &code!(__data),
            &code!(::core::clone::Clone::clone(&__handle)),
            &[(id, value)],
            Some(code!(_ => __rt::any())),
        )
    };
    let Some(value) = shape.part(&child.name) else {
        let (walk, walker) = (names.item("walk_through", id), &shape.walker);
        let body =
            find(quote_spanned!(span=> __rt::walk(&mut __Visitor(__visit), __handle, #walker)));
        return Some(code! {
            #[inline(always)]
            fn #walk<#source>(__data: #data, __handle: #parent, __visit: impl ::core::ops::FnMut(#ty)) #body
            fn #function<#source>(__data: #data, __handle: #parent) -> impl ::core::iter::Iterator<Item = #ty> {
                let mut __all = __rt::Vec::new();
                #walk(__data, __handle, |__found| __all.push(__found));
                __all.into_iter()
            }
        });
    };
    // A reference is coerced, as through a `Box`. Any other handle may come by value or by reference.
    let is_plain_reference = is_punct(ty.clone().into_iter().next().as_ref(), '&');
    let convert = |value: &dyn ToTokens| match is_plain_reference {
        true => quote_spanned!(span=> { let __child: #ty = #value; __child }),
        false => quote_spanned!(span=> __rt::Handle::<#ty>::new().adopt(&(#value))),
    };
    let element = convert(&quote_spanned!(span=> __element));
    let (result, body) = match child.arity {
        Arity::One => (ty.clone(), find(convert(value))),
        _ => (
            code!(impl ::core::iter::Iterator<Item = #ty>),
            find(
                quote_spanned!(span=> ::core::iter::IntoIterator::into_iter(#value).map(|__element| #element)),
            ),
        ),
    };
    Some(
        code!(#[inline(always)] fn #function<#source>(__data: #data, __handle: #parent) -> #result #body),
    )
}

/// A node's span goes by the type of its handle, which is all that `report!` knows of it.
fn spans(names: &Names<'_>) -> TokenStream {
    let (grammar, source, root) = (&names.spec.grammar, &names.source, names.root());
    let mut by_type: BTreeMap<String, SymbolId> = BTreeMap::new();
    for (id, _) in grammar.declared() {
        let known = by_type.entry(names.handle(id).ty.to_string()).or_insert(id);
        *known = if names.handle(id).span.is_some() { id } else { *known };
    }
    let handles = by_type.into_values().map(|id| {
        let span = names.handle(id).span.as_ref().map_or(
            code!(::core::default::Default::default()),
            |span| {
                covering(
                    crate::support::diagnostics::Loc::at(names.handle(id).it.span()),
                    code!(::core::convert::Into::into(#span)),
                )
            },
        );
        (names.value_type(id), names.about(id, &code!(__tree.data), &code!(__node), span))
    });
    let numbered = grammar.declared().filter(|_| names.nodes == Nodes::Numbered).map(|(id, _)| {
        let (number, handle) = (
            number(id),
            names.value(&code!(__tree), id, &names.node_in_slot(id, &code!(__node.index))),
        );
        code!(#number => __tree.span(#handle),)
    });
    let others = [
        (
            code!(__rt::AnyId),
            code!({ match __node.symbol { #(#numbered)* _ => ::core::default::Default::default() } }),
        ),
        (code!(__rt::Span), code!({ __node })),
        (code!(::core::ops::Range<__rt::usize>), code!({ __node.into() })),
    ];
    let all = handles.chain(others).map(|(ty, body)| {
        code!(impl<#source> __rt::Spanned<#ty> for #root { fn span(__tree: &__rt::Foreign<Self>, __node: #ty) -> __rt::Span #body })
    });
    all.collect()
}
