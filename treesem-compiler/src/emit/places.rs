//! Places that are not local variables: in the tree, in a column, or lent by an ancestor.

use super::names::{anchor, number, numbered};
use super::routes::is_recursive;
use super::statements::{Emitter, covering, located};
use crate::model::*;
use crate::support::tokens::code;
use proc_macro2::TokenStream;
use quote::quote_spanned;

impl Emitter<'_> {
    /// `referenced` is the node, for an access through a reference.
    pub fn in_place(&mut self, access: &Access, referenced: Option<TokenStream>) -> TokenStream {
        let (spec, span) = (self.names.spec, located(access.loc));
        let symbol = spec.node_symbol(self.id, &access.place);
        let item = access.place.attributes().next();
        let is_field = item.is_some_and(|id| spec.attributes[id].kind == Kind::Field);
        let reference = match (&access.place, item) {
            (&Place::Local(occ, None), _) => {
                let mut node = self.node(occ);
                node.set_span(span);
                return code!(#node);
            }
            (&Place::Whole(list, _), _) => return covering(access.loc, self.whole(list, item)),
            (Place::Local(Occ::OWN, _), Some(id)) if is_field && self.visits.is_some() => {
                self.fields.insert(id);
                quote::ToTokens::into_token_stream(numbered("field", id))
            }
            (Place::Up(owners), _) if owners.len() > 1 || access.presence == Presence::Optional => {
                self.nearest(access, owners)
            }
            (&Place::Down(start, route, _), _) if access.presence == Presence::Optional => {
                let (target, found) =
                    (self.follow(start, route), self.item(access, symbol, item, &code!(index)));
                code! {
                    match #target {
                        ::core::option::Option::Some(index) => ::core::option::Option::Some(#found),
                        _ => ::core::option::Option::None
                    }
                }
            }
            (_, Some(_)) if self.is_lent(access) => self.on_cell(
                access,
                if access.writes() { code!(get_mut) } else { code!(get) },
                None,
            ),
            _ => {
                let ty = &self.names.types[symbol];
                let index = referenced.map_or_else(
                    || self.index(access),
                    |node| quote_spanned!(span=> __rt::index::<#ty>(#node)),
                );
                self.item(access, symbol, item, &index)
            }
        };
        let is_value = item.is_none() || access.presence == Presence::Optional;
        covering(access.loc, if is_value { reference } else { code!(*#reference) })
    }

    fn is_lent(&self, access: &Access) -> bool {
        self.visits.is_some_and(|visits| visits.walk.storage.is_lent(access))
    }

    /// Calls a method of the attribute's cell, in its slot or in its column.
    pub fn on_cell(
        &mut self,
        access: &Access,
        method: TokenStream,
        value: Option<TokenStream>,
    ) -> TokenStream {
        let id = access.place.attributes().next().expect("only attributes have cells");
        if self.is_lent(access) {
            let slot = numbered("slot", id);
            return code!(self.#slot.#method(#value));
        }
        let (column, index) = (numbered("column", id), self.index(access));
        code!(self.#column.#method(#index, #value))
    }

    /// A reference to an attribute or field of the node with that index, or else the node's id.
    fn item(
        &self,
        access: &Access,
        symbol: SymbolId,
        item: Option<AttrId>,
        index: &TokenStream,
    ) -> TokenStream {
        let Some(id) = item else {
            let ty = &self.names.types[symbol];
            return code!(__rt::id::<#ty>(#index));
        };
        let (attribute, column) = (&self.names.spec.attributes[id], numbered("column", id));
        match attribute.kind {
            Kind::Field => self.field(id, &code!(__rt::id(#index))),
            _ if access.writes() => code!(self.#column.get_mut(#index)),
            _ => code!(self.#column.get(#index)),
        }
    }

    fn field(&self, id: AttrId, node: &TokenStream) -> TokenStream {
        let (function, arena) =
            (numbered("__field", id), numbered("arena", self.names.spec.attributes[id].symbol));
        code!(#function(self.nodes.#arena.node(#node)))
    }

    fn whole(&mut self, list: Occ, field: Option<AttrId>) -> TokenStream {
        let (child, arena) = (self.node(list), numbered("arena", self.production().symbol(list)));
        let is_list = self.production().arity(list) == Arity::List;
        let Some(field) = field else {
            return if is_list { code!(self.nodes.#arena.list(#child)) } else { code!(#child) };
        };
        let (elements, field) = (self.elements(list), self.field(field, &code!(node)));
        if is_list {
            code!(#elements.map(|node| #field).collect::<__rt::Vec<_>>())
        } else {
            code!(#child.map(|node| #field))
        }
    }

    fn nearest(&self, access: &Access, owners: &[Owner]) -> TokenStream {
        let anchor = anchor(owners.iter().map(|owner| owner.0));
        let is_optional = access.presence == Presence::Optional;
        let arms = owners.iter().map(|&(symbol, item)| {
            let (number, found) =
                (number(symbol), self.item(access, symbol, item, &code!(self.#anchor.index)));
            if is_optional {
                code!(#number => ::core::option::Option::Some(#found))
            } else {
                code!(#number => #found)
            }
        });
        let otherwise =
            if is_optional { code!(::core::option::Option::None) } else { code!(__rt::any()) };
        code!(match self.#anchor.symbol { #(#arms,)* _ => #otherwise })
    }

    /// An `Option` of the target's index.
    fn follow(&mut self, start: Occ, route: RouteId) -> TokenStream {
        let (child, symbol) = (self.node(start), number(self.production().symbol(start)));
        let start = code!((__rt::AnyId { symbol: #symbol, index: __rt::index(#child) }));
        let (position, step) = (number(route), numbered("__route", route));
        match is_recursive(self.names.spec, route) {
            true => code!(self.targets[#position].from #start),
            false => code!(__rt::follow(#start, |node| #step(self.nodes, node))),
        }
    }

    /// The index of the node, for a place that has exactly one.
    fn index(&mut self, access: &Access) -> TokenStream {
        let found = match access.place {
            Place::Up(ref owners) => {
                let (anchor, symbol) = (anchor([owners[0].0]), number(owners[0].0));
                if access.presence == Presence::Always {
                    return code!(self.#anchor.index);
                }
                code!((self.#anchor.symbol == #symbol).then_some(self.#anchor.index))
            }
            Place::Down(start, route, _) => self.follow(start, route),
            _ => {
                let node = self.node(access.place.occ().unwrap_or(Occ::OWN));
                return code!(__rt::index(#node));
            }
        };
        if access.presence == Presence::Always {
            return code!(#found.unwrap_or_else(__rt::any));
        }
        let spec = self.names.spec;
        let (reference, node) = (
            spec.remote_name(self.id, &access.place),
            format!("{} node {{}}", spec.grammar.symbols[self.production().lhs].name),
        );
        code!(
            #found.ok_or_else(
                || __rt::unresolved(#reference, __rt::format!(#node, node), self.tree.span(node))
            )?
        )
    }
}
