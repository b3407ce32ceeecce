//! The functions that number the nodes of tree-sitter or rowan, in one pass of a cursor.
//!
//! Each node below one that is being read is given to the first of its children that can take it.
//! The search goes into the nodes that are no symbol, and into no others.

use super::numbering::{given_child, node, stack_check, tag};
use crate::emit::names::{Names, child, number};
use crate::model::*;
use crate::support::id_maps::{IdSet, sort_by_key};
use crate::support::tokens::{code, trees};
use crate::syntax::{Library, Shape, Sought, Walker};
use proc_macro2::{Literal, TokenStream, TokenTree};
use quote::ToTokens;
use std::collections::BTreeSet;

struct Reading<'a> {
    names: &'a Names<'a>,
    library: Library,
    symbols: Vec<SymbolId>,
    /// tree-sitter's names that the grammar mentions. Generated code knows each by its position.
    kinds: Vec<String>,
    fields: Vec<String>,
    handle: TokenStream,
}

pub fn emit(names: &Names<'_>, recursive: &IdSet<SymbolId>) -> TokenStream {
    let symbols: Vec<SymbolId> =
        names.written_symbols().filter(|&id| names.handle(id).has_kinds).collect();
    let library = names.spec.header.foreign.as_ref().and_then(|it| it.library.as_ref());
    let (Some(&(library, _)), Some(&first)) = (library, symbols.first()) else {
        return TokenStream::new();
    };
    let productions = symbols.iter().flat_map(|&id| &names.spec.grammar.symbols[id].productions);
    let shapes: Vec<&Shape> = productions.map(|&id| names.shape(id)).collect();
    let kinds: BTreeSet<String> =
        shapes.iter().flat_map(|it| trees(it.pattern.clone())).filter_map(|it| kind(&it)).collect();
    let fields = shapes.iter().flat_map(|it| &it.sought).filter_map(|it| it.field.as_ref());
    let fields: BTreeSet<String> = fields.map(|it| it.text.clone()).collect();
    let kinds = Vec::from_iter(kinds);
    let fields = Vec::from_iter(fields);
    let reading =
        Reading { names, library, symbols, kinds, fields, handle: names.value_type(first) };
    let symbols = reading.symbols.iter().map(|&id| reading.symbol(id, recursive.contains(&id)));
    symbols.chain([reading.entry(), reading.any_symbol()]).collect()
}

fn kind(token: &TokenTree) -> Option<String> {
    syn::parse2::<syn::LitStr>(token.to_token_stream()).ok().map(|it| it.value())
}

fn position(all: &[String], name: &str) -> Literal {
    Literal::usize_unsuffixed(all.iter().position(|it| it == name).map_or(0, |at| at + 1))
}

impl Reading<'_> {
    fn parameters(&self) -> TokenStream {
        let root = self.names.root();
        let handle = &self.handle;
        code! {
            __numbering: &mut __rt::Numbering<#root>,
            __cursor: &mut impl __rt::TreeCursor<#handle>,
            __kind: __rt::u16
        }
    }

    /// What the kinds of these productions match, and a pattern for each.
    fn kinds_of(
        &self,
        productions: impl Iterator<Item = ProductionId>,
    ) -> (TokenStream, Vec<TokenStream>) {
        let numbered =
            |token: TokenTree| kind(&token).map_or(token, |it| position(&self.kinds, &it).into());
        let patterns = productions
            .map(|id| self.names.shape(id).pattern.clone().into_iter().map(numbered).collect());
        match self.library {
            Library::TreeSitter => (code!(__kind), patterns.collect()),
            Library::Rowan => (code!(__cursor.handle().kind()), patterns.collect()),
        }
    }

    /// Whether the cursor is at a node of one of these productions.
    fn is_at(&self, productions: impl Iterator<Item = ProductionId>) -> TokenStream {
        let (kind, patterns) = self.kinds_of(productions);
        code!((match #kind { #(#patterns => true,)* _ => false }))
    }

    /// Those that say which kinds they take.
    fn listed(&self, symbol: SymbolId) -> impl Iterator<Item = ProductionId> {
        let all = self.names.spec.grammar.symbols[symbol].productions.iter().copied();
        all.filter(|&id| !self.names.shape(id).takes_any_kind())
    }

    /// The function that makes a cursor at a handle, and reads that as the symbol with a given
    /// number.
    fn entry(&self) -> TokenStream {
        let Reading { names, handle, kinds, fields, .. } = self;
        let source = &names.source;
        let root = names.root();
        let cursor = match self.library {
            Library::TreeSitter => code! {
                const __KINDS: &[&__rt::str] = &[#(#kinds),*];
                const __FIELDS: &[&__rt::str] = &[#(#fields),*];
                let __language = __handle.language();
                let __are_named = __numbering.language.check(
                    __language.node_kind_count(),
                    (__KINDS, __FIELDS),
                    &|__name, __is_named| {
                        let __id = __language.id_for_node_kind(__name, __is_named);
                        __language.node_kind_for_id(__id) == ::core::option::Option::Some(__name)
                            && __language.node_kind_is_visible(__id)
                    },
                    &|__name| __language.field_id_for_name(__name).is_some(),
                );
                let mut __kinds = __rt::Positions::default();
                let mut __fields = __rt::Positions::default();
                let __cursor = &mut __rt::cursor(
                    __handle.walk(),
                    |__at, __to| match __to {
                        __rt::Move::FirstChild => __at.goto_first_child(),
                        __rt::Move::NextSibling => __at.goto_next_sibling(),
                        __rt::Move::Parent => __at.goto_parent(),
                    },
                    |__at| __rt::SourceNode::new(__at.node(), __handle.source)
                        .in_file(__handle.file),
                    |__at| {
                        let __node = __at.node();
                        __kinds.of(__node.kind_id(), || {
                            let __found = __KINDS.iter().position(|__it| *__it == __node.kind());
                            __found.filter(|&__it| __are_named[__it] == __node.is_named())
                        })
                    },
                    |__at| __at.field_id().map_or(0, |__id| {
                        __fields.of(__id.into(), || {
                            __FIELDS.iter().position(
                                |&__it| __at.field_name() == ::core::option::Option::Some(__it)
                            )
                        })
                    }),
                );
            },
            Library::Rowan => code! {
                let __cursor = &mut __rt::cursor(
                    __handle,
                    |__at, __to| {
                        let __next = match __to {
                            __rt::Move::FirstChild => __at.first_child(),
                            __rt::Move::NextSibling => __at.next_sibling(),
                            __rt::Move::Parent => __at.parent(),
                        };
                        __next.map(|__next| *__at = __next).is_some()
                    },
                    ::core::clone::Clone::clone,
                    |_| 0,
                    |_| 0,
                );
            },
        };
        let numbers = self.symbols.iter().map(|&id| number(id));
        let readers = self.symbols.iter().map(|&id| names.item("read", id));
        code! {
            fn __read<#source>(
                __numbering: &mut __rt::Numbering<#root>, __handle: #handle, __symbol: __rt::u32
            ) -> __rt::u32 {
                #cursor
                let __kind = __rt::TreeCursor::kind(__cursor);
                match __symbol {
                    #(#numbers => __rt::index(#readers(__numbering, __cursor, __kind)),)*
                    _ => __rt::any(),
                }
            }
        }
    }

    /// The function for `..`, which reads a node as the first symbol that lists its kind.
    fn any_symbol(&self) -> TokenStream {
        let names = self.names;
        let grammar = &self.names.spec.grammar;
        let Some(walked) = names.spec.walked() else { return TokenStream::new() };
        let wrapper = |symbol: SymbolId| {
            let mut all = grammar.symbols[walked].productions.iter().copied();
            Some((symbol, all.find(|&id| grammar.productions[id].children[0].symbol == symbol)?))
        };
        let tries = self.symbols.iter().copied().filter_map(wrapper).map(|(symbol, wrapper)| {
            let is_at = self.is_at(self.listed(symbol));
            let read = names.item("read", symbol);
            let path = names.production(wrapper);
            code! {
                if #is_at {
                    let __found = #read(__numbering, __cursor, __kind);
                    return ::core::option::Option::Some(__numbering.add(#path { node: __found }));
                }
            }
        });
        let source = &names.source;
        let parameters = self.parameters();
        let ty = &names.types[walked];
        code! {
            #[inline]
            fn __read_any<#source>(#parameters) -> ::core::option::Option<__rt::Id<#ty>> {
                #(#tries)*
                ::core::option::Option::None
            }
        }
    }

    fn symbol(&self, id: SymbolId, is_recursive: bool) -> TokenStream {
        let Reading { names, handle, .. } = self;
        let Symbol { name, productions, .. } = &names.spec.grammar.symbols[id];
        let source = &names.source;
        let root = names.root();
        let ty = &names.types[id];
        let parameters = self.parameters();
        let read = names.item("read", id);
        let entry = names.item("number", id);
        let symbol = number(id);
        let (kind, patterns) = self.kinds_of(productions.iter().copied());
        let nodes = productions.iter().map(|&it| self.production(it));
        let check = is_recursive.then(|| stack_check(code!(#read(__numbering, __cursor, __kind))));
        code! {
            fn #entry<#source>(
                __numbering: &mut __rt::Numbering<#root>, __handle: #handle
            ) -> __rt::Id<#ty> {
                __rt::id(__read(__numbering, __handle, #symbol))
            }
            fn #read<#source>(#parameters) -> __rt::Id<#ty> {
                #check
                let (__data, __handle) = (__numbering.data, __cursor.handle());
                let __node = match #kind { #(#patterns => #nodes,)* _ => __rt::of_no_kind(#name) };
                __numbering.add(__node)
            }
        }
    }

    fn production(&self, id: ProductionId) -> TokenStream {
        let names = self.names;
        let production = &self.names.spec.grammar.productions[id];
        let shape = self.names.shape(id);
        let sought = |name: &str| shape.sought.iter().find(|it| it.name == name);
        let is_found = |occ: Occ| shape.part(&production.child(occ).name).is_none();
        let value = |occ: Occ| match (production.arity(occ), tag(occ)) {
            _ if !is_found(occ) => given_child(names, id, occ),
            (Arity::List, tag) => code!(__numbering.list(__begun, #tag)),
            _ => child(occ).into_token_stream(),
        };
        let text = |field: AttrId| {
            let variable = names.item("field", field);
            Some(match sought(&names.spec.attributes[field].name)?.is_optional {
                true => code!(#variable),
                false => code!(#variable.unwrap_or_default()),
            })
        };
        let node = node(names, id, value, text);
        if shape.sought.is_empty() && shape.walker.is_none() {
            return node;
        }
        let texts: Vec<_> = (production.fields.iter())
            .filter_map(|&it| Some((it, sought(&names.spec.attributes[it].name)?)))
            .collect();
        let mut children: Vec<_> = (production.child_occs())
            .filter_map(|it| Some((it, sought(&production.child(it).name)?)))
            .collect();
        sort_by_key(&mut children, |(_, sought)| sought.field.is_none());
        let single = children
            .iter()
            .filter(|it| production.arity(it.0) != Arity::List)
            .map(|it| child(it.0));
        let variables = single.chain(texts.iter().map(|it| names.item("field", it.0)));
        let texts = texts.iter().map(|&(field, sought)| {
            let variable = names.item("field", field);
            let is_in_field = self.is_in_field(sought);
            code! {
                if #is_in_field && #variable.is_none() {
                    #variable = ::core::option::Option::Some(
                        &__handle.source[__cursor.handle().byte_range()]
                    );
                }
            }
        });
        let takers = children.iter().map(|&(occ, sought)| self.taker(production, occ, sought));
        let is_symbol = self.is_at(self.symbols.iter().flat_map(|&it| self.listed(it)));
        let rest = match shape.walker {
            Some(Walker::Cursor) => {
                let tag = production.child_occs().next_back().map(tag);
                code! {
                    if !#is_symbol { continue; }
                    if let ::core::option::Option::Some(__found) =
                        __read_any(__numbering, __cursor, __kind)
                    {
                        __numbering.push(#tag, __found);
                    }
                }
            }
            _ => {
                let wanted = children.iter().map(|it| self.is_in_field(it.1));
                code!(if !#is_symbol && (false #(|| #wanted)*) { continue; })
            }
        };
        let has_fields = shape.sought.iter().any(|it| it.field.is_some());
        let (before, at_child) = has_fields
            .then(|| {
                (
                    code!(let mut __field = 0;),
                    code!(if __search.is_at_child() {
                        __field = __cursor.field();
                    }),
                )
            })
            .unzip();
        code!({
            let (__begun, mut __search) = (__numbering.begin(), __rt::Search::default());
            #(let mut #variables = ::core::option::Option::None;)*
            #before
            while __search.advance(__cursor) {
                let __kind = __cursor.kind();
                #at_child
                #(#texts)*
                #(#takers else)* { #rest }
                __search.skips = true;
            }
            let __node = #node;
            __numbering.end(__begun);
            __node
        })
    }

    fn is_in_field(&self, sought: &Sought) -> TokenStream {
        let field = sought.field.as_ref().map(|field| position(&self.fields, &field.text));
        field.map_or(code!(true), |field| code!(__field == #field))
    }

    /// The `if` in which one child takes the node at the cursor.
    fn taker(&self, production: &Production, occ: Occ, sought: &Sought) -> TokenStream {
        let symbol = production.symbol(occ);
        let variable = child(occ);
        let tag = tag(occ);
        let is_at = self.is_at(self.names.spec.grammar.symbols[symbol].productions.iter().copied());
        let is_in_field = self.is_in_field(sought);
        let read = self.names.item("read", symbol);
        let found = code!(#read(__numbering, __cursor, __kind));
        match production.arity(occ) {
            Arity::List => {
                code! {
                    if #is_in_field && #is_at {
                        let __found = #found;
                        __numbering.push(#tag, __found);
                    }
                }
            }
            _ => {
                code! {
                    if #is_in_field && #variable.is_none() && #is_at {
                        #variable = ::core::option::Option::Some(#found);
                    }
                }
            }
        }
    }
}
