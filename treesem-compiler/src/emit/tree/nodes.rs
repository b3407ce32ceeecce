//! All that the evaluator's code knows of how a tree is stored: which production a node is, what its
//! children and fields are, and which slot of a column is its own.

use crate::emit::names::{Names, child, number};
use crate::model::*;
use crate::plan::Nodes;
use crate::support::names::rust_ident;
use crate::support::tokens::code;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote_spanned};

impl Names<'_> {
    /// The type of what stands for a node.
    pub fn node_type(&self, symbol: SymbolId) -> TokenStream {
        let ty = &self.types[symbol];
        if self.nodes == Nodes::Handles { self.value_type(symbol) } else { code!(__rt::Id<#ty>) }
    }

    /// The type of a node as the user's code has it.
    pub fn value_type(&self, symbol: SymbolId) -> TokenStream {
        if self.nodes == Nodes::Own {
            self.node_type(symbol)
        } else {
            self.handle(symbol).ty.clone()
        }
    }

    /// The node as the user's code has it.
    pub fn value(&self, tree: &TokenStream, symbol: SymbolId, node: &dyn ToTokens) -> TokenStream {
        if self.nodes != Nodes::Numbered {
            return self.copied(node);
        }
        let (function, data) =
            (self.handle_function(symbol), self.data(&self.nodes_of(tree), symbol, node));
        code!(::core::clone::Clone::clone(#function(#data)))
    }

    /// The slot of such a value.
    pub fn slot_of_value(
        &self,
        tree: &TokenStream,
        symbol: SymbolId,
        value: &dyn ToTokens,
        span: Span,
    ) -> TokenStream {
        let ty = &self.types[symbol];
        match self.nodes {
            Nodes::Own => quote_spanned!(span=> #tree.index::<#ty>(#value)),
            _ => quote_spanned!(span=> #tree.number_of::<#ty, _>(#value)),
        }
    }

    /// A handle need not be `Copy`.
    pub fn copied(&self, node: &dyn ToTokens) -> TokenStream {
        if self.nodes == Nodes::Handles {
            code!(::core::clone::Clone::clone(&#node))
        } else {
            node.to_token_stream()
        }
    }

    pub fn root_node(&self, tree: &TokenStream) -> TokenStream {
        let root = &self.types[self.spec.grammar.root];
        if self.nodes == Nodes::Handles {
            self.copied(&code!(#tree.root))
        } else {
            code!(#tree.root::<#root>())
        }
    }

    /// The type of [`Part::Tree`](crate::plan::code::Part::Tree).
    pub fn store_type(&self) -> TokenStream {
        let (tree, root) = (tree_lifetime(), self.root());
        if self.nodes == Nodes::Own {
            code!(&#tree __rt::Store<#root>)
        } else {
            code!(&#tree __rt::Foreign<#root>)
        }
    }

    /// The type through which [`Self::data`] and its kin reach the nodes.
    pub fn nodes_reference(&self) -> TokenStream {
        let (module, source, tree) = (&self.spec.header.name, &self.source, tree_lifetime());
        if self.nodes == Nodes::Handles {
            self.store_type()
        } else {
            code!(&#tree #module::__treesem::__Nodes<#source>)
        }
    }

    /// A value of that type.
    pub fn nodes_of(&self, tree: &TokenStream) -> TokenStream {
        if self.nodes == Nodes::Handles { tree.clone() } else { code!((&#tree.nodes)) }
    }

    /// What [`Self::arm`] matches.
    pub fn data(&self, nodes: &TokenStream, symbol: SymbolId, node: &dyn ToTokens) -> TokenStream {
        let (arena, production) = (self.arena(symbol), self.item("production", symbol));
        if self.nodes == Nodes::Handles {
            code!(#production(#nodes.data, &#node))
        } else {
            code!(#nodes.#arena.node(#node))
        }
    }

    /// The type of that.
    pub fn matched_type(&self, symbol: SymbolId) -> TokenStream {
        let (tree, ty) = (tree_lifetime(), &self.types[symbol]);
        if self.nodes == Nodes::Handles { code!(__rt::u32) } else { code!(&#tree #ty) }
    }

    /// Whether the node's subtree may have work for the walk with that mark.
    pub fn has_mark(
        &self,
        nodes: &TokenStream,
        symbol: SymbolId,
        node: &Ident,
        mark: u8,
    ) -> TokenStream {
        let arena = self.arena(symbol);
        code!(#nodes.#arena.marks(#node) & #mark != 0)
    }

    /// The pattern for one production of `__node`, and the statements that finish binding these parts.
    pub fn arm(
        &self,
        nodes: &TokenStream,
        id: ProductionId,
        children: impl IntoIterator<Item = Occ>,
        fields: impl IntoIterator<Item = AttrId>,
    ) -> (TokenStream, TokenStream) {
        if self.nodes != Nodes::Handles {
            return (self.pattern(id, children, fields), TokenStream::new());
        }
        let (production, own) = (&self.spec.grammar.productions[id], self.copied(&child(Occ::OWN)));
        let bindings = children.into_iter().filter(|&occ| occ != Occ::OWN).map(|occ| {
            let (variable, function) = (child(occ), self.child_function(id, occ));
            let later = (production.arity(occ) != Arity::One).then(|| code!(||));
            code!(let __data = #nodes.data; let #variable = #later #function(__data, #own);)
        });
        (number(id).into_token_stream(), bindings.collect())
    }

    /// The value for the last arm of a `match` on [`Self::data`], if rustc cannot see that none is needed.
    pub fn impossible_arm(&self) -> Option<TokenStream> {
        (self.nodes == Nodes::Handles).then(|| code!(__rt::any()))
    }

    /// The function that calls back for each node that the production's own walker finds, unless those
    /// are numbered.
    pub fn walker(&self, id: ProductionId) -> Option<TokenStream> {
        (self.nodes == Nodes::Handles).then(|| self.item("walk_through", id).into_token_stream())
    }

    /// The function that gives the handle of a numbered node.
    pub fn handle_function(&self, symbol: SymbolId) -> Ident {
        let is_handle = |it: &Attribute| it.symbol == symbol && it.name == crate::syntax::HANDLE;
        self.item(
            "field_of",
            self.spec.attributes.iter().find(|it| is_handle(it.1)).expect("the parser adds it").0,
        )
    }

    /// The fields that a node holds.
    pub fn stored_fields(&self, id: ProductionId) -> impl Iterator<Item = AttrId> + Clone {
        self.spec.grammar.productions[id]
            .fields
            .iter()
            .copied()
            .filter(|&it| !self.spec.attributes[it].is_bound())
    }

    /// The path that builds or matches a production.
    pub fn production(&self, id: ProductionId) -> TokenStream {
        let (module, production) = (&self.spec.header.name, &self.spec.grammar.productions[id]);
        let symbol =
            rust_ident(&self.spec.grammar.symbols[production.lhs].name, Span::mixed_site());
        let variant = production.name.iter().map(|name| rust_ident(name, Span::mixed_site()));
        code!(#module::#symbol #(::#variant)*)
    }

    /// A node of the production, from a value for each child and field.
    pub fn construct(
        &self,
        id: ProductionId,
        child: impl Fn(Occ) -> TokenStream,
        field: impl Fn(AttrId) -> TokenStream,
    ) -> TokenStream {
        let (path, production) = (self.production(id), &self.spec.grammar.productions[id]);
        let children = production.child_occs().map(|occ| (&production.child(occ).name, child(occ)));
        let fields = self.stored_fields(id).map(|id| (&self.spec.attributes[id].name, field(id)));
        let (parts, values): (Vec<_>, Vec<_>) = children
            .chain(fields)
            .map(|(name, value)| (rust_ident(name, Span::mixed_site()), value))
            .unzip();
        code!(#path { #(#parts: #values),* })
    }

    /// Matches one production, and binds the given children and references to the given fields.
    pub fn pattern(
        &self,
        id: ProductionId,
        children: impl IntoIterator<Item = Occ>,
        fields: impl IntoIterator<Item = AttrId>,
    ) -> TokenStream {
        let (path, production) = (self.production(id), &self.spec.grammar.productions[id]);
        let children = children.into_iter().filter(|&occ| occ != Occ::OWN).map(|occ| {
            let (name, variable) =
                (rust_ident(&production.child(occ).name, Span::mixed_site()), child(occ));
            code!(#name: #variable)
        });
        let fields = fields.into_iter().map(|id| {
            let name = rust_ident(&self.spec.attributes[id].name, Span::mixed_site());
            let variable = self.item("field", id);
            code!(#name: ref #variable)
        });
        code!(&#path { #(#children,)* #(#fields,)* .. })
    }

    /// A reference to a field that all productions of its symbol have.
    pub fn field(&self, nodes: &TokenStream, id: AttrId, node: &dyn ToTokens) -> TokenStream {
        let (function, data) =
            (self.item("field_of", id), self.data(nodes, self.spec.attributes[id].symbol, node));
        code!(#function(#data))
    }

    /// The functions that [`Self::field`] calls.
    pub fn field_functions(&self) -> TokenStream {
        let (spec, source, lifetime) = (self.spec, &self.source, &self.other_lifetime);
        let function = |(id, attribute): (AttrId, &Attribute)| {
            let productions = &spec.grammar.symbols[attribute.symbol].productions;
            let is_shared =
                productions.iter().all(|&it| spec.grammar.productions[it].fields.contains(&id));
            let (symbol, ty) = (&self.types[attribute.symbol], &attribute.ty);
            let patterns = productions.iter().map(|&production| self.pattern(production, [], [id]));
            let (function, field) = (self.item("field_of", id), self.item("field", id));
            is_shared.then(|| {
                code! {
                    #[inline]
                    fn #function<#lifetime, #source>(__node: &#lifetime #symbol) -> __rt::Ref<#lifetime, #ty> {
                        match __node { #(#patterns)|* => #field }
                    }
                }
            })
        };
        spec.attributes
            .iter()
            .filter(|(_, it)| it.kind == Kind::Field && !it.is_bound())
            .filter_map(function)
            .collect()
    }

    /// An iterator over the nodes of a list or optional child, from the left.
    pub fn elements(&self, nodes: &TokenStream, list: &Child, value: &dyn ToTokens) -> TokenStream {
        let arena = self.arena(list.symbol);
        match list.arity {
            _ if self.nodes == Nodes::Handles => code!(#value()),
            Arity::List => code!(#nodes.#arena.elements(#value)),
            _ => code!(#value.into_iter()),
        }
    }

    /// The same from the right.
    pub fn reversed(&self, elements: TokenStream) -> TokenStream {
        if self.nodes == Nodes::Handles {
            code!(#elements.collect::<__rt::Vec<_>>().into_iter().rev())
        } else {
            code!(#elements.rev())
        }
    }

    /// The length of a list, where that is known without going through it.
    pub fn capacity(&self, list: &dyn ToTokens) -> TokenStream {
        if self.nodes == Nodes::Handles { code!(0) } else { code!(#list.len()) }
    }

    /// A child as actions see it.
    pub fn child_value(
        &self,
        tree: &TokenStream,
        child: &Child,
        value: &dyn ToTokens,
    ) -> TokenStream {
        let (nodes, arena) = (self.nodes_of(tree), self.arena(child.symbol));
        let (elements, element) = (
            self.elements(&nodes, child, value),
            self.value(tree, child.symbol, &code!(__element)),
        );
        match (child.arity, self.nodes) {
            (Arity::One, _) => self.value(tree, child.symbol, value),
            (Arity::Optional, Nodes::Own) => value.to_token_stream(),
            (Arity::List, Nodes::Own) => code!(#nodes.#arena.list(#value)),
            (Arity::Optional, _) => code!(#elements.next().map(|__element| #element)),
            (Arity::List, _) => {
                code!(#elements.map(|__element| #element).collect::<__rt::Vec<_>>())
            }
        }
    }

    /// The type of that for a list.
    pub fn list_value_type(&self, symbol: SymbolId) -> TokenStream {
        let element = self.value_type(symbol);
        if self.nodes == Nodes::Own { code!(&[#element]) } else { code!(__rt::Vec<#element>) }
    }

    /// The same for a child of the user's value for a node, whose symbol has only this production.
    pub fn child_of(
        &self,
        tree: &TokenStream,
        id: ProductionId,
        occ: Occ,
        value: TokenStream,
    ) -> TokenStream {
        let (production, nodes) = (&self.spec.grammar.productions[id], self.nodes_of(tree));
        let node = match self.nodes {
            Nodes::Handles => value,
            _ => self.node_in_slot(
                production.lhs,
                &self.slot_of_value(tree, production.lhs, &value, Span::mixed_site()),
            ),
        };
        let (pattern, bindings) = self.arm(&nodes, id, [occ], []);
        let data = self.data(&nodes, production.lhs, &child(Occ::OWN));
        let found = self.child_value(tree, production.child(occ), &child(occ));
        code!(({ let __node = #node; match #data { #pattern => { #bindings #found } _ => __rt::any() } }))
    }

    /// One element of a list.
    pub fn element(
        &self,
        nodes: &TokenStream,
        list: &Child,
        value: &dyn ToTokens,
        index: TokenStream,
        span: Span,
    ) -> TokenStream {
        let arena = self.arena(list.symbol);
        match self.nodes {
            Nodes::Handles => {
                quote_spanned!(span=> #value().nth(#index).expect("the list has no such element"))
            }
            _ => quote_spanned!(span=> #nodes.#arena.list(#value)[#index]),
        }
    }

    /// The node's slot in the columns of its symbol.
    pub fn slot(&self, node: &dyn ToTokens) -> TokenStream {
        if self.nodes == Nodes::Handles { code!(0) } else { code!(__rt::index(#node)) }
    }

    pub fn node_in_slot(&self, symbol: SymbolId, slot: &dyn ToTokens) -> TokenStream {
        let ty = &self.types[symbol];
        code!(__rt::id::<#ty>(#slot))
    }

    /// The same for the user's code, where the symbol can be inferred.
    pub fn node_of_slot(&self, tree: &TokenStream, slot: &TokenStream) -> TokenStream {
        if self.nodes == Nodes::Handles { code!(#tree.root) } else { code!(#tree.id(#slot)) }
    }

    /// The node as an `AnyId`.
    pub fn any_node(&self, symbol: SymbolId, node: &dyn ToTokens) -> TokenStream {
        let (symbol, slot) = (number(symbol), self.slot(node));
        code!(__rt::AnyId::new(#symbol, #slot))
    }

    /// The length of the symbol's columns.
    pub fn slots(&self, nodes: &TokenStream, symbol: SymbolId) -> TokenStream {
        let arena = self.arena(symbol);
        if symbol == self.spec.grammar.top_symbol() || self.nodes == Nodes::Handles {
            code!(1)
        } else {
            code!(#nodes.#arena.count())
        }
    }
}
