//! How to fill each production from a pest parse.

use crate::emit::names::{Names, number};
use crate::emit::spans::located;
use crate::model::*;
use crate::support::names::rust_ident;
use crate::support::tokens::code;
use crate::syntax::{Name, Pest};
use proc_macro2::{Literal, TokenStream};
use quote::quote_spanned;

pub fn emit(names: &Names<'_>) -> Option<TokenStream> {
    let spec = names.spec;
    let root = names.root();
    let input = input_lifetime(names);
    let grammar = &spec.grammar;
    let pest = spec.header.pest.as_ref()?;
    let mut states = 0;
    let shapes = grammar.declared().map(|(_, symbol)| {
        let productions = symbol.productions.iter().map(|&id| &grammar.productions[id]);
        let shapes = productions.map(|production| shape(spec, production, &mut states));
        code!(&[#(#shapes),*])
    });
    let rule_type = &pest.rule_type;
    let rule = |name: &Name| {
        let name = rust_ident(&name.text, name.loc.span());
        code!(<#rule_type>::#name)
    };
    let aliases = pest.aliases.iter().map(|alias| {
        let production = alias.production.as_ref().map_or("", |name| &name.text);
        let rule = rule(&alias.rule);
        let name = format!("{}{production}", alias.symbol.text);
        code!((#rule, #name))
    });
    let verbatim = pest.verbatim.iter().map(rule);
    let titles = grammar.declared().map(|(_, it)| &it.name);
    let symbols = grammar.declared().map(|(id, _)| symbol(names, pest, id));
    let (numbers, functions): (Vec<_>, Vec<_>) =
        grammar.declared().map(|(id, _)| (number(id), names.item("convert", id))).unzip();
    let pratt = grammar.declared().filter_map(|(id, symbol)| {
        let number = number(id);
        let parser = hook(pest, symbol, None)?;
        Some(code!(#number => {
            use __rt::Precedences as _;
            let __parser = &#parser;
            __keys.pratt(__converter, __symbol, &|__rule| __parser.operator_of(__rule), __item)
        }))
    });
    let (parameters, result) = signature(names);
    Some(code! {
        impl<#input> __rt::FromPairs<#input> for #root {
            type Rule = #rule_type;

            fn rules() -> &'static __rt::Rules<#rule_type> {
                use __rt::NoRuleList as _;
                static __RULES: __rt::Rules<#rule_type> = __rt::Rules {
                    mapping: __rt::Mapping { symbols: &[#(#titles),*], shapes: &[#(#shapes),*] },
                    aliases: &[#(#aliases),*],
                    verbatim: &[#(#verbatim),*],
                    all_rules: <#rule_type>::all_rules,
                    cache: __rt::Mutex::new(::core::option::Option::None),
                };
                &__RULES
            }

            #[inline]
            fn build(#parameters) -> #result {
                match __cursor.symbol() {
                    #(#numbers => #functions(__builder, __cursor),)*
                    _ => __rt::any()
                }
            }

            #[inline]
            fn unwrap(
                __converter: &mut __rt::Converter<'_, #input>,
                __keys: &__rt::RuleKeys<#rule_type>,
                __symbol: __rt::u32,
                __item: __rt::ItemId
            ) -> #result {
                match __symbol { #(#pratt)* _ => __converter.wrapped(__symbol, __item) }
            }
        }
        #(#symbols)*
    })
}

fn input_lifetime<'a>(names: &'a Names<'_>) -> &'a TokenStream {
    names.spec.header.lifetime.as_ref().unwrap_or(&names.other_lifetime)
}

/// The parameters and the result of a function that adds a node.
fn signature(names: &Names<'_>) -> (TokenStream, TokenStream) {
    let root = names.root();
    let input = input_lifetime(names);
    (
        code!(__builder: &__rt::Builder<#root>, __cursor: &mut __rt::Cursor<'_, '_, #input>),
        code!(__rt::Converted<__rt::u32>),
    )
}

fn shape(spec: &Spec, production: &Production, states: &mut usize) -> TokenStream {
    let first_state = *states;
    *states += production.children.len() + 1;
    let children = production.children.iter().map(|Child { name, symbol, arity, .. }| {
        let arity = match arity {
            Arity::One => code!(One),
            Arity::Optional => code!(Optional),
            Arity::List => code!(List),
        };
        let symbol = number(*symbol);
        code!(__rt::Arity::#arity.child(#name, #symbol))
    });
    let name = production.name.as_deref().unwrap_or_default();
    let fields = production.fields.iter().map(|&id| &spec.attributes[id].name);
    code!(__rt::Shape::new(#name, &[#(#children),*], &[#(#fields),*], #first_state))
}

fn hook<'a>(pest: &'a Pest, symbol: &Symbol, field: Option<&str>) -> Option<&'a TokenStream> {
    let mut hooks = pest.hooks.iter().filter(|hook| hook.symbol.text == symbol.name);
    hooks
        .rfind(|hook| hook.field.as_ref().map(|name| name.text.as_str()) == field)
        .map(|hook| &hook.code)
}

fn symbol(names: &Names<'_>, pest: &Pest, id: SymbolId) -> TokenStream {
    let productions = &names.spec.grammar.symbols[id].productions;
    let node = match productions[..] {
        [only] => node(names, pest, only),
        _ => {
            let positions = (0..productions.len()).map(Literal::usize_unsuffixed);
            let nodes = productions.iter().map(|&id| node(names, pest, id));
            code!(match __cursor.production() { #(#positions => #nodes,)* _ => __rt::any() })
        }
    };
    let name = names.item("convert", id);
    let input = input_lifetime(names);
    let (parameters, result) = signature(names);
    code! {
        #[inline(never)]
        fn #name<#input>(#parameters) -> #result {
            let __node = #node;
            ::core::result::Result::Ok(__rt::add_converted(__builder, __cursor, __node))
        }
    }
}

fn node(names: &Names<'_>, pest: &Pest, id: ProductionId) -> TokenStream {
    let grammar = &names.spec.grammar;
    let production = &grammar.productions[id];
    let child = |occ: Occ| {
        let position = Literal::usize_unsuffixed(occ.position() - 1);
        match production.arity(occ) {
            Arity::One => code!(__rt::converted_one(__builder, __cursor.one(#position)?)),
            Arity::Optional => {
                code!(__rt::converted_optional(__builder, __cursor.optional(#position)?))
            }
            Arity::List => {
                code!(__rt::converted_list(__builder, __cursor.list(#position)?, __cursor))
            }
        }
    };
    let field = |id| {
        let field = &names.spec.attributes[id];
        let position =
            production.fields.iter().position(|&it| it == id).map(Literal::usize_unsuffixed);
        let given = hook(pest, &grammar.symbols[production.lhs], Some(&field.name));
        let optional = inside_option(&field.ty);
        let default = || default_conversion(field, optional.as_ref().unwrap_or(&field.ty));
        let has_converter = given.is_some();
        let convert = given.cloned().unwrap_or_else(default);
        match optional {
            Some(ty) => {
                code!(__cursor.optional_field::<#ty, _, _>(#position, #has_converter, #convert)?)
            }
            None => code!(__cursor.field(#position, #convert)?),
        }
    };
    names.construct(id, child, field)
}

/// The `T` of `Option<T>`.
fn inside_option(ty: &TokenStream) -> Option<TokenStream> {
    let path: syn::Path = syn::parse2(ty.clone()).ok()?;
    let last = path.segments.last().filter(|last| last.ident == "Option")?;
    let syn::PathArguments::AngleBracketed(arguments) = &last.arguments else { return None };
    arguments.args.first().map(quote::ToTokens::to_token_stream)
}

/// A `&str` is the text itself, and any other type is parsed from it.
fn default_conversion(field: &Attribute, ty: &TokenStream) -> TokenStream {
    if syn::parse2::<syn::TypeReference>(ty.clone())
        .is_ok_and(|it| matches!(*it.elem, syn::Type::Path(it) if it.path.is_ident("str")))
    {
        return code!(::core::result::Result::Ok::<_, ::core::convert::Infallible>);
    }
    quote_spanned!(located(field.loc)=> <#ty as ::core::str::FromStr>::from_str)
}
