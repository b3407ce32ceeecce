//! The values that attributes start with.

use crate::emit::names::Names;
use crate::emit::spans::located;
use crate::model::*;
use crate::support::tokens::code;
use proc_macro2::TokenStream;
use quote::{ToTokens, quote_spanned};

impl Names<'_> {
    /// For an attribute with parameters, `__arguments` must be in scope.
    pub fn initial_value(
        &self,
        id: AttrId,
        tree: &TokenStream,
        node: &dyn ToTokens,
    ) -> TokenStream {
        let attribute = &self.spec.attributes[id];
        let function = self.item("initial", id);
        let ty = &attribute.ty;
        match attribute.initial {
            Some(value) => {
                let node = self.copied(node);
                let has_parameters = !self.spec.statements[value].parameters.is_empty();
                let arguments = has_parameters.then(|| code!(, __arguments));
                code!(#function(#tree, #node #arguments))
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

    /// Those of an attribute on demand, as a tuple.
    pub fn argument_types(&self, id: AttrId) -> TokenStream {
        let types = self.spec.demanded[&id].parameters.iter().flatten().map(|it| &it.1);
        code!((#(#types,)*))
    }
}
