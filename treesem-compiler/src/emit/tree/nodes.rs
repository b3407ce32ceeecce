//! All that the evaluator's code knows of how a tree is stored: which production a node is, what
//! its children and fields are, and which slot of a column is its own.

use crate::emit::names::{Names, child, number};
use crate::model::*;
use crate::plan::Nodes;
use crate::plan::walk::Walk;
use crate::support::names::rust_ident;
use crate::support::tokens::code;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote_spanned};

impl Names<'_> {
    /// The type of what stands for a node.
    pub fn node_type(&self, symbol: SymbolId) -> TokenStream {
        let ty = &self.types[symbol];
        if self.nodes != Nodes::Handles {
            return code!(__rt::Id<#ty>);
        }
        let handle = self.value_type(symbol);
        code!(__rt::At<#handle>)
    }

    /// The type of a node as the user's code has it.
    pub fn value_type(&self, symbol: SymbolId) -> TokenStream {
        if self.nodes == Nodes::Own {
            self.node_type(symbol)
        } else {
            self.handle(symbol).ty.clone()
        }
    }

    /// The same for the symbol that a type parameter stands for, and the bound that gives it a
    /// span.
    pub fn any_symbol(&self, parameter: &Ident) -> (TokenStream, TokenStream) {
        let root = self.root();
        match self.nodes {
            Nodes::Own => (code!(__rt::Id<#parameter>), code!(#root: __rt::Contains<#parameter>)),
            _ => (code!(#parameter), code!(#root: __rt::Spanned<#parameter>)),
        }
    }

    /// The node as the user's code has it.
    pub fn value(&self, tree: &TokenStream, symbol: SymbolId, node: &dyn ToTokens) -> TokenStream {
        let function = self.item("handle", symbol);
        match self.nodes {
            Nodes::Own => node.to_token_stream(),
            Nodes::Numbered => code!(#function(&#tree.nodes, #node)),
            Nodes::Handles => code!(::core::clone::Clone::clone(&#node.handle)),
        }
    }

    /// The node for such a value. On handles it has no slot.
    pub fn node_of_value(
        &self,
        tree: &TokenStream,
        symbol: SymbolId,
        value: &TokenStream,
        span: Span,
    ) -> TokenStream {
        if self.nodes == Nodes::Handles {
            let ty = self.value_type(symbol);
            return quote_spanned!(span=> __rt::At::<#ty>::new(#value));
        }
        if self.nodes == Nodes::Own {
            let ty = &self.types[symbol];
            return quote_spanned!(span=> #tree.checked::<#ty>(#value));
        }
        self.node_at(tree, symbol, &self.slot_of_value(tree, symbol, value, span))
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
            _ => quote_spanned!(span=> #tree.number_of::<#ty>(#value)),
        }
    }

    /// A handle need not be `Copy`.
    pub fn copied(&self, node: &dyn ToTokens) -> TokenStream {
        if self.nodes == Nodes::Handles {
            code!(__rt::At::clone(&#node))
        } else {
            node.to_token_stream()
        }
    }

    pub fn root_node(&self, tree: &TokenStream) -> TokenStream {
        let root = &self.types[self.spec.grammar.root];
        match self.nodes {
            Nodes::Handles => code!(__rt::At::new(#tree.root_handle())),
            _ => code!(#tree.root::<#root>()),
        }
    }

    /// The nodes of the made-up production above the root, at the start of a walk.
    pub fn top_nodes(&self, walk: &Walk) -> TokenStream {
        if self.nodes != Nodes::Handles {
            let root = self.root_node(&code!(self.__tree));
            return code!((__rt::id::<()>(0), #root));
        }
        let root = self.entered(walk, self.spec.grammar.root, code!(self.__tree.root_handle()));
        code!((__rt::At::new(()), #root))
    }

    /// The statement that lets a `move` closure use a node of the production without taking it.
    pub fn lend_node(&self, occ: Occ) -> Option<TokenStream> {
        let variable = child(occ);
        (self.nodes == Nodes::Handles).then(|| code!(let #variable = &#variable;))
    }

    /// Whether the walk gives this column its cells one by one.
    pub fn grows(&self, id: AttrId) -> bool {
        self.nodes == Nodes::Handles && self.plan.run.iter().any(|run| run.columns[&id].grows)
    }

    /// The type of [`Part::Tree`](crate::plan::code::Part::Tree).
    pub fn store_type(&self) -> TokenStream {
        let tree = tree_lifetime();
        let root = self.root();
        if self.nodes == Nodes::Own {
            code!(&#tree __rt::Store<#root>)
        } else {
            code!(&#tree __rt::Foreign<#root>)
        }
    }

    /// The type through which [`Self::data`] and its kin reach the nodes.
    pub fn nodes_reference(&self) -> TokenStream {
        let module = &self.spec.header.name;
        let source = &self.source;
        let tree = tree_lifetime();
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
        let arena = self.arena(symbol);
        let production = self.item("production", symbol);
        if self.nodes == Nodes::Handles {
            code!(#production(#nodes.data, &#node.handle))
        } else {
            code!(#nodes.#arena.node(#node))
        }
    }

    /// The type of that.
    pub fn matched_type(&self, symbol: SymbolId) -> TokenStream {
        let tree = tree_lifetime();
        let ty = &self.types[symbol];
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

    /// The pattern for one production. On handles it binds nothing.
    pub fn arm(
        &self,
        id: ProductionId,
        children: impl IntoIterator<Item = Occ>,
        fields: impl IntoIterator<Item = AttrId>,
    ) -> TokenStream {
        match self.nodes {
            Nodes::Handles => number(id).into_token_stream(),
            _ => self.pattern(id, children, fields),
        }
    }

    /// The value for the last arm of a `match` on [`Self::data`], if rustc cannot see that none is
    /// needed.
    pub fn impossible_arm(&self) -> Option<TokenStream> {
        (self.nodes == Nodes::Handles).then(|| code!(__rt::any()))
    }

    /// A field that a pattern or a `with` gives, of a node of any production that has it.
    pub fn bound_field(&self, tree: &TokenStream, id: AttrId, node: &dyn ToTokens) -> TokenStream {
        let symbol = self.spec.attributes[id].symbol;
        let holder = code!(__holder);
        let chosen = self.data(&self.nodes_of(tree), symbol, &holder);
        let handle = self.value(tree, symbol, &holder);
        let value = self.any_bound_field(tree, id, handle, (chosen, &|it| self.arm(it, [], [])));
        let node = self.copied(node);
        code!(({ let __holder = #node; #value }))
    }

    /// The fields that a node holds.
    pub fn stored_fields(&self, id: ProductionId) -> impl Iterator<Item = AttrId> + Clone {
        self.spec.grammar.productions[id]
            .fields
            .iter()
            .copied()
            .filter(move |&it| !self.spec.attributes[it].is_bound())
    }

    /// The path that builds or matches a production.
    pub fn production(&self, id: ProductionId) -> TokenStream {
        let module = &self.spec.header.name;
        let production = &self.spec.grammar.productions[id];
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
        mut field: impl FnMut(AttrId) -> TokenStream,
    ) -> TokenStream {
        let path = self.production(id);
        let production = &self.spec.grammar.productions[id];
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
        let path = self.production(id);
        let production = &self.spec.grammar.productions[id];
        let children = children.into_iter().filter(|&occ| occ != Occ::OWN).map(|occ| {
            let name = rust_ident(&production.child(occ).name, Span::mixed_site());
            let variable = child(occ);
            code!(#name: #variable)
        });
        let fields = fields.into_iter().map(|id| {
            let name = rust_ident(&self.spec.attributes[id].name, Span::mixed_site());
            let variable = self.item("field", id);
            code!(#name: ref #variable)
        });
        code!(&#path { #(#children,)* #(#fields,)* .. })
    }

    /// A reference to a field that the node in this slot is sure to have.
    pub fn field(&self, nodes: &TokenStream, id: AttrId, slot: &TokenStream) -> TokenStream {
        let grammar = &self.spec.grammar;
        let Attribute { symbol, name, .. } = &self.spec.attributes[id];
        let arena = self.arena(*symbol);
        if grammar.is_struct(*symbol) {
            let name = rust_ident(name, Span::mixed_site());
            return code!(&#nodes.#arena.at(#slot).#name);
        }
        let all = grammar.symbols[*symbol].productions.iter().copied();
        let having = all.filter(|&it| grammar.productions[it].fields.contains(&id));
        let patterns = having.map(|it| self.pattern(it, [], [id]));
        let field = self.item("field", id);
        code!((match #nodes.#arena.at(#slot) { #(#patterns)|* => #field, _ => __rt::any() }))
    }

    /// The node's slot in the columns of its symbol.
    pub fn slot(&self, node: &dyn ToTokens) -> TokenStream {
        if self.nodes == Nodes::Handles { code!(#node.slot) } else { code!(__rt::index(#node)) }
    }

    pub fn node_in_slot(&self, symbol: SymbolId, slot: &dyn ToTokens) -> TokenStream {
        let ty = &self.types[symbol];
        code!(__rt::id::<#ty>(#slot))
    }

    /// The same on any kind of tree, and for the user's code to see.
    pub fn node_at(&self, tree: &TokenStream, symbol: SymbolId, slot: &TokenStream) -> TokenStream {
        let ty = &self.types[symbol];
        let arena = self.arena(symbol);
        match self.nodes {
            Nodes::Handles if self.plan.numbering.opened.contains(&symbol) => {
                code!(#tree.scratch.#arena.at(#slot))
            }
            Nodes::Handles if symbol == self.spec.grammar.root => self.root_node(tree),
            // Only code that never runs asks for these.
            Nodes::Handles => {
                let ty = self.node_type(symbol);
                code!(__rt::any::<#ty>())
            }
            _ => code!(#tree.id::<#ty>(#slot)),
        }
    }

    /// The node as an `AnyId`.
    pub fn any_node(&self, symbol: SymbolId, node: &dyn ToTokens) -> TokenStream {
        let symbol = number(symbol);
        let slot = self.slot(node);
        code!(__rt::AnyId::new(#symbol, #slot))
    }

    /// What tells a function for which node it is called.
    pub fn caller(&self, tree: &TokenStream, symbol: SymbolId, node: &Ident) -> TokenStream {
        if self.nodes != Nodes::Handles {
            return self.any_node(symbol, node);
        }
        let handle = self.value(tree, symbol, node);
        code!(&|| #tree.span(#handle))
    }

    pub fn caller_type(&self) -> TokenStream {
        match self.nodes {
            Nodes::Handles => code!(&dyn ::core::ops::Fn() -> __rt::Span),
            _ => code!(__rt::AnyId),
        }
    }

    pub fn span_of_caller(&self, tree: &TokenStream, caller: &TokenStream) -> TokenStream {
        match self.nodes {
            Nodes::Handles => code!(#caller()),
            _ => code!(__rt::Locate::<__rt::AnyId>::span(#tree, #caller)),
        }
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
