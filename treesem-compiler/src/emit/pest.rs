//! How to fill each production from a pest parse.

use super::names::{Names, located, number};
use crate::model::*;
use crate::support::names::rust_ident;
use crate::support::tokens::{code, is_punct, is_word};
use crate::syntax::Pest;
use proc_macro2::{Literal, Span, TokenStream, TokenTree};
use quote::quote_spanned;

pub fn emit(names: &Names<'_>) -> Option<TokenStream> {
    let (grammar, header) = (&names.spec.grammar, &names.spec.header);
    let (pest, module) = (header.pest.as_ref()?, &header.name);
    let shapes = grammar.declared().map(|(_, symbol)| {
        let shapes = symbol.productions.iter().map(|&id| {
            let production = &grammar.productions[id];
            let (name, fields) =
                (production.name.as_deref().unwrap_or_default(), production.fields.len());
            let children = production.children.iter().map(|child| number(child.symbol));
            code!(__rt::Shape { name: #name, children: &[#(#children),*], fields: #fields })
        });
        code!(&[#(#shapes),*])
    });
    let symbols = grammar.declared().map(|(id, _)| symbol(names, pest, id));
    let aliases = pest.aliases.iter().map(|alias| {
        let (rule_type, rule) =
            (&pest.rule_type, rust_ident(&alias.rule.text, alias.rule.loc.span()));
        let production = alias.production.as_ref().map_or("", |name| &name.text);
        let name = format!("{}{production}", alias.symbol.text);
        code!((<#rule_type>::#rule, #name))
    });
    let rule_type = &pest.rule_type;
    Some(code! {
        impl #module::__treesem::__Run {
            pub(crate) const SHAPES: &'static [&'static [__rt::Shape]] = &[#(#shapes),*];
            pub(crate) const ALIASES: &'static [(#rule_type, &'static __rt::str)] =
                &[#(#aliases),*];
        }
        #(#symbols)*
    })
}

fn hook<'a>(pest: &'a Pest, symbol: &Symbol, field: Option<&str>) -> Option<&'a TokenStream> {
    let mut hooks = pest.hooks.iter().filter(|hook| hook.symbol.text == symbol.name);
    hooks
        .rfind(|hook| hook.field.as_ref().map(|name| name.text.as_str()) == field)
        .map(|hook| &hook.code)
}

fn symbol(names: &Names<'_>, pest: &Pest, id: SymbolId) -> TokenStream {
    let (spec, root, ty, rule) = (names.spec, names.root(), &names.types[id], &pest.rule_type);
    let input = spec.header.lifetime.as_ref().unwrap_or(&names.other_lifetime);
    let symbol = &spec.grammar.symbols[id];
    let arms = symbol.productions.iter().enumerate().map(|(index, &id)| {
        let (index, path, production) =
            (Literal::usize_unsuffixed(index), names.production(id), &spec.grammar.productions[id]);
        let children = production.children.iter().map(|child| {
            let (name, text) = (rust_ident(&child.name, Span::mixed_site()), &child.name);
            match child.arity {
                Arity::One => code!(#name: __cursor.one(#text)?),
                Arity::Optional => code!(#name: __cursor.optional()?),
                Arity::List => code!(#name: __cursor.list()?),
            }
        });
        let titles: Vec<&String> =
            production.fields.iter().map(|&id| &spec.attributes[id].name).collect();
        let fields = production.fields.iter().map(|&id| {
            let field = &spec.attributes[id];
            let (name, text) = (rust_ident(&field.name, Span::mixed_site()), &field.name);
            let convert = hook(pest, symbol, Some(text))
                .cloned()
                .unwrap_or_else(|| default_conversion(field));
            code!(#name: __cursor.field(#text, #convert)?)
        });
        code! {
            #index => {
                __cursor.expect_fields(&[#(#titles),*]);
                #path { #(#children,)* #(#fields,)* }
            }
        }
    });
    let converted =
        |ty: TokenStream| code!(::core::result::Result<#ty, __rt::Box<__rt::ConversionError>>);
    let (built, unwrapped) = (converted(ty.clone()), converted(code!(__rt::Id<#ty>)));
    let pratt = hook(pest, symbol, None).map(|parser| {
        code! {
            fn unwrap(
                __converter: &mut __rt::Converter<Self, #rule>, __pair: __rt::Pair<#input, #rule>
            ) -> #unwrapped {
                __converter.pratt(&#parser, __pair)
            }
        }
    });
    code! {
        impl<#input> __rt::FromPairs<#input, #rule, #ty> for #root {
            fn build(
                __production: __rt::usize, __cursor: &mut __rt::Cursor<'_, #input, Self, #rule>
            ) -> #built {
                ::core::result::Result::Ok(match __production { #(#arms)* _ => __rt::any() })
            }
            #pratt
        }
    }
}

/// A `&str` is the text itself, and any other type is parsed from it.
fn default_conversion(field: &Attribute) -> TokenStream {
    let (ty, tokens): (_, Vec<TokenTree>) = (&field.ty, field.ty.clone().into_iter().collect());
    if is_punct(tokens.first(), '&') && is_word(tokens.last(), "str") {
        return code!(::core::result::Result::Ok::<_, ::core::convert::Infallible>);
    }
    quote_spanned!(located(field.loc)=> <#ty as ::core::str::FromStr>::from_str)
}
