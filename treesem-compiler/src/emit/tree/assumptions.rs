//! Has rustc confirm what the earlier stages took a type's spelling to mean.

use crate::emit::names::Names;
use crate::emit::spans::located;
use crate::model::*;
use crate::support::tokens::{any_token, code};
use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::{ToTokens, quote_spanned};
use syn::visit_mut::{self, VisitMut};

pub fn emit(names: &Names<'_>) -> TokenStream {
    let numbers = numbers_are_built_in(names.spec);
    let links = copies_have_no_links(names);
    let source = &names.source;
    code!(fn __assumptions<#source>() { #numbers #links })
}

fn numbers_are_built_in(spec: &Spec) -> TokenStream {
    let mut words: Vec<Ident> = Vec::new();
    for attribute in spec.attributes.values().filter(|it| it.is_primitive && !it.is_internal) {
        any_token(attribute.ty.clone(), &mut |token| {
            if let TokenTree::Ident(word) = token
                && !words.contains(word)
            {
                words.push(word.clone());
            }
            false
        });
    }
    code!(#(__rt::is_built_in::<#words>();)*)
}

/// A rewrite copies fields, and has to renumber the ids in them.
fn copies_have_no_links(names: &Names<'_>) -> TokenStream {
    let spec = names.spec;
    let root = names.root();
    let is_copied = |id: ProductionId| spec.rewrites.iter().any(|it| it.copies(spec, id));
    let copied = spec.grammar.productions.iter().filter(|&(id, _)| is_copied(id));
    let fields = copied.flat_map(|(_, it)| &it.fields).map(|&id| &spec.attributes[id]);
    let check = |field: &Attribute| {
        let mut parts = GenericTypes(Vec::new());
        syn::parse2(field.ty.clone())
            .iter_mut()
            .for_each(|ty| visit_mut::visit_type_mut(&mut parts, ty));
        let parts = parts.0;
        let ty = &field.ty;
        let span = located(field.loc);
        let linkage =
            |ty: &TokenStream| quote_spanned!(span=> (&__rt::Type::<#root, #ty>::new()).linkage());
        let whole = linkage(ty);
        let parts = parts.iter().map(linkage);
        quote_spanned!(span=> __rt::is_clone::<#ty>(); #(__rt::can_be_copied(#whole, #parts);)*)
    };
    fields.filter(|field| !field.is_primitive).map(check).collect()
}

/// Finds the parts of a type that may be an `Id<..>`.
struct GenericTypes(Vec<TokenStream>);

impl VisitMut for GenericTypes {
    fn visit_type_mut(&mut self, ty: &mut syn::Type) {
        if let syn::Type::Path(named) = ty
            && named.path.segments.iter().any(|it| !it.arguments.is_none())
        {
            self.0.push(ty.to_token_stream());
        }
        visit_mut::visit_type_mut(self, ty);
    }

    // These hold no value of the types in them.
    fn visit_type_fn_ptr_mut(&mut self, _: &mut syn::TypeFnPtr) {}
    fn visit_type_trait_object_mut(&mut self, _: &mut syn::TypeTraitObject) {}
}
