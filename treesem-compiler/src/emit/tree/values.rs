//! What lets the runtime clone, compare, hash and store a tree, if its fields allow.

use super::parts::Parts;
use crate::emit::names::{Names, child, local, number};
use crate::model::*;
use crate::support::names::rust_ident;
use crate::support::tokens::code;
use proc_macro2::{Span, TokenStream};

pub fn emit(names: &Names<'_>) -> TokenStream {
    let stored = names.spec.header.has_serde.then(|| stored(names));
    let links = (stored.is_some() || !names.spec.rewrites.is_empty()).then(|| relink(names));
    [zip(names), zip_results(names), rebuilds(names), duplicate(names)]
        .into_iter()
        .chain(stored)
        .chain(links)
        .collect()
}

/// `__V: Trait<N, Type>` for each field. `lifetime` goes before the arguments.
fn bounds(names: &Names<'_>, name: TokenStream, lifetime: Option<TokenStream>) -> TokenStream {
    let fields = names.spec.attributes.iter().filter(|(_, it)| it.kind == Kind::Field);
    let bounds = fields.map(|(id, field)| bound(&name, &lifetime, id, &field.ty));
    code!(#(__V: #bounds,)*)
}

fn bound(
    name: &TokenStream,
    lifetime: &Option<TokenStream>,
    id: AttrId,
    ty: &TokenStream,
) -> TokenStream {
    let number = number(id);
    code!(__rt::#name<#lifetime #number, #ty>)
}

/// The helper, as one that handles this field.
fn helper(
    names: &Names<'_>,
    name: TokenStream,
    lifetime: Option<TokenStream>,
    id: AttrId,
) -> TokenStream {
    let bound = bound(&name, &lifetime, id, &names.spec.attributes[id].ty);
    code!(<__V as #bound>)
}

/// A `match` on `__symbol`, with an arm for each.
fn by_symbol(
    names: &Names<'_>,
    arm: impl Fn(SymbolId, &[ProductionId]) -> TokenStream,
) -> TokenStream {
    let arms = names.spec.grammar.declared().map(|(id, symbol)| {
        let number = number(id);
        let body = arm(id, &symbol.productions);
        code!(#number => #body,)
    });
    code!(match __symbol { #(#arms)* _ => __rt::any() })
}

fn all_parts(names: &Names<'_>, id: ProductionId) -> TokenStream {
    let production = &names.spec.grammar.productions[id];
    names.pattern(id, production.child_occs(), production.fields.iter().copied())
}

fn zip(names: &Names<'_>) -> TokenStream {
    let grammar = &names.spec.grammar;
    let root = names.root();
    let source = &names.source;
    let symbols = grammar.declared().filter_map(|(id, symbol)| {
        let with_fields =
            symbol.productions.iter().filter(|&&it| !grammar.productions[it].fields.is_empty());
        let arms: Vec<_> = with_fields.map(|&it| zip_fields(names, it)).collect();
        let variants =
            (!grammar.is_struct(id)).then(|| code!(__helper.accepts_variants(__left, __right)));
        let fields =
            (!arms.is_empty()).then(|| code!((match (__left, __right) { #(#arms)* _ => true })));
        let tests: Vec<_> = variants.into_iter().chain(fields).collect();
        let number = number(id);
        let arena = names.arena(id);
        (!tests.is_empty()).then(|| {
            code! {
                #number => {
                    let [__left, __right] = __nodes.map(|__it| __it.#arena.at(__node.index));
                    #(#tests)&&*
                }
            }
        })
    });
    let bounds = bounds(names, code!(Compare), None);
    code! {
        impl<#source __V: __rt::Helper> __rt::Zip<__V> for #root where #bounds {
            fn zip(
                __helper: &mut __V, __nodes: [&Self::Nodes; 2], __node: __rt::AnyId
            ) -> __rt::bool {
                match __node.symbol { #(#symbols)* _ => true }
            }
        }
    }
}

/// The arm that compares the fields of one production.
fn zip_fields(names: &Names<'_>, id: ProductionId) -> TokenStream {
    let fields = &names.spec.grammar.productions[id].fields;
    let path = names.production(id);
    let pattern = |side| {
        let parts = fields.iter().map(|&id| {
            let name = rust_ident(&names.spec.attributes[id].name, Span::mixed_site());
            let variable = names.item(side, id);
            code!(#name: #variable)
        });
        code!(#path { #(#parts,)* .. })
    };
    let tests = fields.iter().map(|&id| {
        let helper = helper(names, code!(Compare), None, id);
        let [left, right] = ["left", "right"].map(|side| names.item(side, id));
        code!(#helper::accepts(__helper, #left, #right))
    });
    let [left, right] = ["left", "right"].map(pattern);
    code!((#left, #right) => #(#tests)&&*,)
}

fn zip_results(names: &Names<'_>) -> TokenStream {
    let public: Vec<AttrId> = names.public.values().flatten().copied().collect();
    let lifetimes = names.results_lifetimes();
    let results = names.results_type();
    let bounds =
        public.iter().map(|&id| bound(&code!(Compare), &None, id, &names.spec.attributes[id].ty));
    let tests = public.iter().map(|&id| {
        let column = names.column(id);
        let helper = helper(names, code!(Compare), None, id);
        code! {
            self.#column.matches(
                &__other.#column, |__left, __right| #helper::accepts(__helper, __left, __right)
            )
        }
    });
    code! {
        impl<#lifetimes __V> __rt::ZipResults<__V> for #results where #(__V: #bounds,)* {
            fn zip(&self, __other: &Self, __helper: &mut __V) -> __rt::bool { true #(&& #tests)* }
        }
    }
}

fn rebuilds(names: &Names<'_>) -> TokenStream {
    let grammar = &names.spec.grammar;
    let root = names.root();
    let source = &names.source;
    let copy = |id, parts: &mut Parts<'_>| {
        let production = &grammar.productions[id];
        let children: Vec<_> = production.child_occs().map(|occ| parts.child(occ)).collect();
        let mapped = |occ: Occ| {
            let old = &children[occ.position() - 1];
            match production.arity(occ) {
                Arity::One => code!(__map.one(#old)),
                Arity::Optional => code!(__map.optional(#old)),
                Arity::List => code!(__map.list(#old)),
            }
        };
        let cloned = |id| {
            let field = parts.field(id);
            let name = names.spec.attribute_name(id);
            code!((&__rt::Value(#field)).cloned_if_possible(#name))
        };
        names.construct(id, mapped, cloned)
    };
    let symbols = grammar.declared().map(|(id, _)| {
        let ty = &names.types[id];
        let copy = names.by_production(id, &code!(__node), copy);
        code! {
            impl<#source> __rt::Rebuilds<#ty> for #root {
                #[inline]
                fn rebuild(__node: &#ty, __map: &impl __rt::ChildMap<Self>) -> #ty {
                    #copy
                }
            }
        }
    });
    symbols.collect()
}

fn duplicate(names: &Names<'_>) -> TokenStream {
    let root = names.root();
    let source = &names.source;
    let module = &names.spec.header.name;
    let arenas = names.spec.grammar.declared().map(|(id, _)| {
        let arena = names.arena(id);
        code!(#arena: __rt::duplicate::<Self, _>(&__nodes.#arena))
    });
    let bounds = bounds(names, code!(Copies), None);
    code! {
        impl<#source __V> __rt::Duplicate<__V> for #root where #bounds {
            fn duplicate(__nodes: &Self::Nodes) -> Self::Nodes {
                #module::__treesem::__Nodes { #(#arenas,)* __source: ::core::marker::PhantomData }
            }
        }
    }
}

fn relink(names: &Names<'_>) -> TokenStream {
    let spec = names.spec;
    let root = names.root();
    let source = &names.source;
    let body = by_symbol(names, |symbol, productions| {
        let fields = productions
            .iter()
            .flat_map(|&id| spec.grammar.productions[id].fields.iter().map(move |&it| (id, it)));
        let arena = names.arena(symbol);
        let fields = fields.filter(|it| !spec.attributes[it.1].is_primitive).map(|(id, field)| {
            let path = names.production(id);
            let title = spec.attribute_name(field);
            let name = rust_ident(&spec.attributes[field].name, Span::mixed_site());
            code! {
                match __nodes.#arena.at_mut(__slot) {
                    #path { #name: __field, .. } =>
                        __rt::Probe::<Self, _>::new(__field).relink_any(#title, __relink),
                    _ => {}
                }
            }
        });
        code!({ #(#fields)* })
    });
    code! {
        impl<#source> __rt::HasFields for #root {
            fn relink(
                __nodes: &mut Self::Nodes, __node: __rt::AnyId, __relink: &mut __rt::Relink<'_>
            ) {
                let (__symbol, __slot) = (__node.symbol, __node.index);
                #body
            }
        }
    }
}

/// A production as a stored tree names it, so that a tree of another grammar is refused.
fn description(spec: &Spec, id: ProductionId) -> String {
    let production = &spec.grammar.productions[id];
    let children = production.children.iter().map(|child| {
        let arity = match child.arity {
            Arity::One => "",
            Arity::Optional => "?",
            Arity::List => "*",
        };
        format!("{}: {}{arity}", child.name, spec.grammar.symbols[child.symbol].name)
    });
    let parts: Vec<String> = children
        .chain(production.fields.iter().map(|&id| spec.attributes[id].name.clone()))
        .collect();
    let variant = production.name.as_ref().map_or(String::new(), |name| format!("::{name}"));
    format!("{}{variant}({})", spec.grammar.symbols[production.lhs].name, parts.join(", "))
}

fn stored(names: &Names<'_>) -> TokenStream {
    let spec = names.spec;
    let root = names.root();
    let source = &names.source;
    let de = || Some(code!('__de,));
    let descriptions = spec.grammar.declared().map(|(_, symbol)| {
        let all = symbol.productions.iter().map(|&id| description(spec, id));
        code!(&[#(#all),*])
    });
    let save = by_symbol(names, |symbol, productions| {
        let arms = productions.iter().zip(0_u32..).map(|(&id, position)| {
            let production = &spec.grammar.productions[id];
            let pattern = all_parts(names, id);
            let count = 1 + production.children.len() + production.fields.len();
            let children = production.child_occs().map(child);
            let helpers = production.fields.iter().map(|&id| helper(names, code!(Puts), None, id));
            let fields = production.fields.iter().map(|&id| names.item("field", id));
            code! {
                #pattern => {
                    let mut __out = __rt::Serializer::serialize_seq(
                        __out, ::core::option::Option::Some(#count)
                    )?;
                    __rt::SerializeSeq::serialize_element(&mut __out, &#position)?;
                    #(__rt::SerializeSeq::serialize_element(&mut __out, &#children)?;)*
                    #(#helpers::put(&mut __out, #fields)?;)*
                    __rt::SerializeSeq::end(__out)
                }
            }
        });
        let data = names.data(&code!(__nodes), symbol, &names.node_in_slot(symbol, &local("slot")));
        code!(match #data { #(#arms)* })
    });
    let load = by_symbol(names, |symbol, productions| {
        let arms = productions.iter().zip(0_u32..).map(|(&id, position)| {
            let field = |id| {
                helper(names, code!(Takes), de(), id)
                    .into_iter()
                    .chain(code!(::take(__parts)?))
                    .collect()
            };
            let node = names.construct(id, |_| code!(__rt::take(__parts)?), field);
            code!(#position => #node,)
        });
        let arena = names.arena(symbol);
        code!(__nodes.#arena.push(match __production {
            #(#arms)*
            _ => return ::core::result::Result::Err(__rt::damaged("a node is of no production")),
        }))
    });
    let puts = bounds(names, code!(Puts), None);
    let takes = bounds(names, code!(Takes), de());
    code! {
        impl<#source> __rt::Described for #root {
            const PRODUCTIONS: &'static [&'static [&'static __rt::str]] = &[#(#descriptions),*];
        }
        impl<#source __V> __rt::Save<__V> for #root where #puts {
            fn save<__W: __rt::Serializer>(
                __nodes: &Self::Nodes, __node: __rt::AnyId, __out: __W
            ) -> ::core::result::Result<__W::Ok, __W::Error> {
                let (__symbol, __slot) = (__node.symbol, __node.index);
                #save
            }
        }
        impl<'__de, #source __V> __rt::Load<'__de, __V> for #root where #takes {
            fn load<__A: __rt::SeqAccess<'__de>>(
                __nodes: &mut Self::Nodes, __symbol: __rt::u32, __production: __rt::u32,
                __parts: &mut __A,
            ) -> ::core::result::Result<__rt::Unit, __A::Error> {
                #load;
                ::core::result::Result::Ok(())
            }
        }
    }
}
