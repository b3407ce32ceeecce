//! The variables of a Rust pattern.

use super::tokens::text;
use syn::visit_mut::VisitMut;
use syn::{Expr, Pat};

/// Each variable of a pattern, with whether it is a field's shorthand. A capitalized name alone is
/// taken for a constant, unless it is the whole pattern and that cannot fail.
pub fn variables(
    pattern: &mut Pat,
    is_refutable: bool,
    found: &mut dyn FnMut(&mut syn::PatIdent, bool),
) {
    struct Finder<'a>(&'a mut dyn FnMut(&mut syn::PatIdent, bool), bool);
    impl VisitMut for Finder<'_> {
        fn visit_field_pat_mut(&mut self, field: &mut syn::FieldPat) {
            self.1 = field.colon_token.is_none();
            self.visit_pat_mut(&mut field.pat);
        }

        fn visit_pat_ident_mut(&mut self, it: &mut syn::PatIdent) {
            let is_shorthand = std::mem::take(&mut self.1);
            let is_alone = it.by_ref.is_none() && it.mutability.is_none() && it.subpat.is_none();
            if !is_alone || !text(&it.ident).starts_with(char::is_uppercase) {
                (self.0)(it, is_shorthand);
            }
            it.subpat.iter_mut().for_each(|(_, inner)| self.visit_pat_mut(inner));
        }

        fn visit_expr_mut(&mut self, _: &mut Expr) {}
        fn visit_type_mut(&mut self, _: &mut syn::Type) {}
        fn visit_path_mut(&mut self, _: &mut syn::Path) {}
        fn visit_attribute_mut(&mut self, _: &mut syn::Attribute) {}
    }
    match pattern {
        Pat::Type(typed) => variables(&mut typed.pat, is_refutable, found),
        Pat::Ident(alone) if !is_refutable && alone.subpat.is_none() => found(alone, false),
        _ => Finder(found, false).visit_pat_mut(pattern),
    }
}
