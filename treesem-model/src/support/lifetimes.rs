//! Elided lifetimes in the user's types.

use syn::visit_mut::{self, VisitMut};

/// Returns whether there were any. `is_shallow` leaves out those behind a `&mut`.
pub fn name_elided_lifetimes(
    ty: &mut syn::Type,
    lifetime: &syn::Lifetime,
    is_shallow: bool,
) -> bool {
    let mut namer = Namer { lifetime, is_shallow, has_named: false };
    namer.visit_type_mut(ty);
    namer.has_named
}

struct Namer<'a> {
    lifetime: &'a syn::Lifetime,
    is_shallow: bool,
    has_named: bool,
}
impl VisitMut for Namer<'_> {
    fn visit_type_reference_mut(&mut self, reference: &mut syn::TypeReference) {
        let elided = syn::Lifetime::new("'_", reference.and_token.span);
        self.visit_lifetime_mut(reference.lifetime.get_or_insert(elided));
        if !self.is_shallow || reference.mutability.is_none() {
            visit_mut::visit_type_reference_mut(self, reference);
        }
    }

    fn visit_lifetime_mut(&mut self, lifetime: &mut syn::Lifetime) {
        if lifetime.ident == "_" {
            *lifetime = self.lifetime.clone();
            self.has_named = true;
        }
    }

    // A signature has its own rules of elision.
    fn visit_type_fn_ptr_mut(&mut self, _: &mut syn::TypeFnPtr) {}
    fn visit_parenthesized_generic_arguments_mut(
        &mut self,
        _: &mut syn::ParenthesizedGenericArguments,
    ) {
    }
    fn visit_expr_mut(&mut self, _: &mut syn::Expr) {}
}
