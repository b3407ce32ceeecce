//! How an evaluation gets its tree, and what it returns for it.

use crate::emit::names::Names;
use crate::plan::Nodes;
use crate::support::tokens::code;
use proc_macro2::TokenStream;

impl Names<'_> {
    /// The parameters of `evaluate` that are the tree, with their types. `module` is the path to
    /// the tree's types, and `runtime` that to ours.
    pub fn tree_parameters(
        &self,
        module: TokenStream,
        runtime: &TokenStream,
    ) -> Vec<(TokenStream, TokenStream)> {
        if self.nodes == Nodes::Own {
            let lifetime = &self.other_lifetime;
            let root = self.tree_arguments(module);
            return vec![(code!(__tree), code!(&#lifetime #runtime::Tree<#root>))];
        }
        let root = (code!(__root), self.value_type(self.spec.grammar.root));
        let data = self.declared_data().map(|data| (code!(__data), data.1.clone()));
        [root].into_iter().chain(data).collect()
    }

    /// The statements that make `__tree` from those.
    pub fn open_tree(&self) -> TokenStream {
        let root = self.root();
        let number = self.item("number", self.spec.grammar.root);
        let data = if self.declared_data().is_some() { code!(__data) } else { code!(()) };
        let foreign = match self.nodes {
            Nodes::Own => return code!(let (__given, __tree) = (__tree, __rt::store(__tree));),
            Nodes::Numbered => code!(numbered(#data, __root, #number)),
            Nodes::Handles => code!(unnumbered(#data, __root)),
        };
        let sliced = self.plan.numbering.sliced.iter().filter(|_| self.nodes == Nodes::Numbered);
        let pools = sliced.map(|&id| {
            let pool = self.pool(id);
            let arena = self.arena(id);
            let handle = self.item("handle", id);
            code! {
                let (__nodes, _) = __foreign.parts();
                __nodes.#pool =
                    __nodes.#arena.all_elements().map(|__it| #handle(__nodes, __it)).collect();
            }
        });
        code! {
            let mut __foreign = __rt::Foreign::<#root>::#foreign;
            #(#pools)*
            let __tree = &__foreign;
        }
    }

    /// The statement that gives those parameters their values again.
    pub fn close_tree(&self) -> TokenStream {
        match self.nodes {
            Nodes::Own => code!(let __tree = __given;),
            _ => code!(let __root = __foreign.root_handle();),
        }
    }

    pub fn evaluated_type(&self, module: TokenStream, runtime: &TokenStream) -> TokenStream {
        let kept = self.results_lifetime();
        let root = self.tree_arguments(module);
        match self.nodes {
            Nodes::Own => code!(#runtime::Evaluated<#kept, #root>),
            _ => code!(#runtime::Attributed<#root>),
        }
    }

    /// A value of that type, from `__results` and `__reports`.
    pub fn evaluated(&self) -> TokenStream {
        let kept = self.plan.numbering.kept.iter().filter(|_| self.nodes == Nodes::Handles);
        let (pools, arenas): (Vec<_>, Vec<_>) =
            kept.map(|&id| (self.pool(id), self.arena(id))).unzip();
        match self.nodes {
            Nodes::Own => code!(__rt::evaluated(__tree, __results, __reports)),
            _ => code!({
                let (__nodes, __scratch) = __foreign.parts();
                #(__nodes.#pools = __scratch.#arenas.take();)*
                __rt::attributed(__foreign, __results, __reports)
            }),
        }
    }
}
