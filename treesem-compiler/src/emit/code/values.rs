//! The values that attributes start with.

use crate::emit::names::Names;
use crate::emit::spans::located;
use crate::model::*;
use crate::support::tokens::code;
use proc_macro2::TokenStream;
use quote::{ToTokens, quote_spanned};

impl Names<'_> {
    pub fn initial_value(
        &self,
        id: AttrId,
        tree: &TokenStream,
        node: &dyn ToTokens,
    ) -> TokenStream {
        let (attribute, function) = (&self.spec.attributes[id], self.item("initial", id));
        let ty = &attribute.ty;
        match attribute.initial {
            Some(_) => {
                let node = self.copied(node);
                code!(#function(#tree, #node))
            }
            None => {
                quote_spanned!(located(attribute.loc)=> <#ty as __rt::HasInitialValue>::initial())
            }
        }
    }

    pub fn input_value(&self, id: AttrId) -> TokenStream {
        let (input, _) = self.input_parameter(id);
        let is_shared = self.spec.attributes[id].pointee.is_some();
        if is_shared { code!(::core::convert::From::from(#input)) } else { code!(#input) }
    }

    /// A reference to the value so far of a circular attribute, for a rule of its own group.
    pub fn guess(
        &self,
        id: AttrId,
        demand: &TokenStream,
        guesses: &TokenStream,
        slot: &TokenStream,
    ) -> TokenStream {
        let group = self.spec.demanded[&id].circular.as_ref().map_or(id, |it| it.group);
        let (memo, solver) = (self.column(id), self.item("solver", group));
        let tree = code!(#demand.__tree);
        let start = self.initial_value(
            id,
            &tree,
            &self.node_at(&tree, self.spec.attributes[id].symbol, &code!(__slot)),
        );
        code!(#demand.__memo.#memo.guess(#guesses, &#demand.__memo.#solver, #slot, |__slot| #start))
    }
}
