//! Places of the right type, for code that never runs.

use super::printer::Printer;
use crate::emit::spans::covering;
use crate::model::*;
use crate::support::tokens::code;
use proc_macro2::TokenStream;

impl Printer<'_> {
    pub(super) fn stand_in(&self, access: &Access) -> TokenStream {
        let names = self.names;
        let spec = self.names.spec;
        let symbol = spec.node_symbol(self.id, &access.place);
        let list = match access.place {
            Place::Whole(list, _) => Some(self.production().arity(list)),
            _ => None,
        };
        let is_option = access.presence == Presence::Optional || list == Some(Arity::Optional);
        let item = access.place.attributes().next();
        if let Some(id) = item.filter(|&id| spec.attributes[id].is_bound()) {
            let store = names.store_type();
            let node = names.node_type(symbol);
            let tree = code!(__rt::any::<#store>());
            let node = code!(__rt::any::<#node>());
            let field = match access.place.occ() == Some(Occ::OWN) {
                true => names.own_bound_field(&tree, id, self.id, &code!(__rt::any())),
                false => names.bound_field(&tree, id, &node),
            };
            return match list {
                Some(Arity::List) => code!(__rt::Vec::from([#field])),
                _ if is_option => code!(::core::option::Option::Some(#field)),
                _ => field,
            };
        }
        let attribute = item.map(|id| &spec.attributes[id]);
        let ty = attribute.map_or(names.value_type(symbol), |attribute| attribute.ty.clone());
        let is_reference = attribute.is_some_and(|it| match list {
            Some(_) => !it.is_assignable() && it.is_lent_by_element(),
            None => is_option,
        });
        let one = match (is_reference, access.writes()) {
            (false, _) => ty,
            (true, false) => code!(&#ty),
            (true, true) => code!(&mut #ty),
        };
        let ty = match list {
            _ if is_option => code!(::core::option::Option<#one>),
            Some(_) if attribute.is_none() => names.list_value_type(symbol),
            Some(_) => code!(__rt::Vec<#one>),
            None => one,
        };
        covering(access.loc, code!(*__rt::any_place::<#ty>()))
    }
}
