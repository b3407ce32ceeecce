//! Places that are not local variables: in the tree, in a column, or lent by an ancestor.

use super::names::{Nodes, covering, local, located, number, numbered};
use super::parts::Part;
use super::production::{Emitter, Host};
use super::routes::is_recursive;
use crate::model::*;
use crate::support::tokens::code;
use crate::walks::Watch;
use proc_macro2::TokenStream;
use quote::{ToTokens, quote_spanned};

impl Emitter<'_> {
    /// `referenced` is the node, for an access through a reference.
    pub fn in_place(&mut self, access: &Access, referenced: Option<TokenStream>) -> TokenStream {
        let (spec, span) = (self.names.spec, located(access.loc));
        let symbol = spec.node_symbol(self.id, &access.place);
        let item = access.place.attributes().next();
        let is_field = item.is_some_and(|id| spec.attributes[id].kind == Kind::Field);
        let is_optional = access.presence == Presence::Optional;
        let is_bound = item.is_some_and(|id| spec.attributes[id].is_bound());
        let reference = match (&access.place, item) {
            (&Place::Local(occ, None), _) => {
                let (mut node, tree) = (self.node(occ), self.tree_for_values());
                node.set_span(span);
                self.names.value(&tree, symbol, &node)
            }
            (&Place::Whole(list, _), _) => {
                return covering(access.loc, self.whole(access, list, item));
            }
            (&Place::Local(occ, _), Some(id)) if is_bound => {
                let node = self.node(occ);
                self.bound_field(
                    id,
                    (occ == Occ::OWN && !matches!(self.host, Host::InitialValue))
                        .then_some(self.id),
                    &node,
                )
            }
            (Place::Referenced(_), Some(id)) if is_bound => {
                let field =
                    self.names.bound_field(&self.part(Part::Tree), id, None, &code!(#referenced));
                if is_optional { code!(::core::option::Option::Some(#field)) } else { field }
            }
            (Place::Local(Occ::OWN, _), Some(id))
                if is_field && !matches!(self.host, Host::InitialValue) =>
            {
                self.fields.insert(id);
                numbered("field", id).into_token_stream()
            }
            (Place::Up(owners), _) if owners.len() > 1 || is_optional => {
                self.nearest(owners, is_optional, |this, (symbol, item), slot| {
                    this.item(access, symbol, item, slot)
                })
            }
            (&Place::Down(start, route, _), _) if is_optional => {
                let (target, found) =
                    (self.follow(start, route), self.item(access, symbol, item, &code!(__slot)));
                code!((match #target {
                    ::core::option::Option::Some(__slot) => ::core::option::Option::Some(#found),
                    _ => ::core::option::Option::None
                }))
            }
            (Place::Referenced(id), _) => {
                let slot =
                    self.names.slot_of_value(&self.part(Part::Tree), symbol, &referenced, span);
                self.recorded_read(*id, slot, |this, slot| this.through_id(access, *id, slot))
            }
            (_, Some(id)) if self.is_lent(access) && self.is_function => {
                return covering(access.loc, self.part(Part::Slot(id)));
            }
            (_, Some(_)) if self.is_lent(access) => self.on_cell(
                access,
                if access.writes() { code!(get_mut) } else { code!(get) },
                None,
            ),
            _ => {
                let slot = self.slot(access);
                self.item(access, symbol, item, &slot)
            }
        };
        covering(
            access.loc,
            if item.is_none() || is_optional || is_bound { reference } else { code!(*#reference) },
        )
    }

    /// Our own ids are values as they stand, so a `move` closure need not take the tree for them.
    fn tree_for_values(&mut self) -> TokenStream {
        if self.names.nodes == Nodes::Numbered { self.part(Part::Tree) } else { TokenStream::new() }
    }

    fn bound_field(
        &mut self,
        id: AttrId,
        own: Option<ProductionId>,
        node: &dyn ToTokens,
    ) -> TokenStream {
        let tree = self.part(Part::Tree);
        self.names.bound_field(
            &tree,
            id,
            own,
            &self.names.value(&tree, self.names.spec.attributes[id].symbol, node),
        )
    }

    pub fn is_lent(&self, access: &Access) -> bool {
        self.walk().is_some_and(|visits| visits.walk.storage.is_lent(access))
    }

    /// Calls a method of the attribute's cell, in its slot or in its column.
    pub fn on_cell(
        &mut self,
        access: &Access,
        method: TokenStream,
        value: Option<TokenStream>,
    ) -> TokenStream {
        let cell = |this: &mut Self, id: Option<AttrId>, slot: &TokenStream| {
            let column = this.part(Part::Column(id.expect("only attributes have cells")));
            code!(#column.#method(#slot, #value))
        };
        match (&access.place, access.place.attributes().next()) {
            (_, Some(id)) if self.is_lent(access) => {
                let lent = self.part(Part::Slot(id));
                code!(#lent.#method(#value))
            }
            (Place::Up(owners), _) if owners.len() > 1 => {
                self.nearest(owners, false, |this, (_, id), slot| cell(this, id, slot))
            }
            (_, id) => {
                let slot = self.slot(access);
                cell(self, id, &slot)
            }
        }
    }

    /// A reference to an attribute or field of the node in that slot, or else the node itself.
    fn item(
        &mut self,
        access: &Access,
        symbol: SymbolId,
        item: Option<AttrId>,
        slot: &TokenStream,
    ) -> TokenStream {
        let node = self.names.node_in_slot(symbol, slot);
        let Some(id) = item else {
            let (tree, ty) = (self.part(Part::Tree), &self.names.types[symbol]);
            return self.names.value(&tree, symbol, &code!(#tree.id::<#ty>(#slot)));
        };
        if self.names.spec.attributes[id].is_bound() {
            return self.bound_field(id, None, &node);
        } else if self.names.spec.attributes[id].kind == Kind::Field {
            let nodes = self.part(Part::Nodes);
            return self.names.field(&nodes, id, &node);
        } else if self.is_on_demand(id) {
            return self.demand(id, slot);
        }
        let column = self.part(Part::Column(id));
        if access.writes() { code!(#column.get_mut(#slot)) } else { code!(#column.get(#slot)) }
    }

    /// Checks that the value is final, unless the walk is sure of that.
    fn through_id(&mut self, access: &Access, id: AttrId, slot: TokenStream) -> TokenStream {
        let (spec, is_optional) = (self.names.spec, access.presence == Presence::Optional);
        let symbol = spec.attributes[id].symbol;
        let Some(watch) = self
            .walk()
            .and_then(|visits| visits.walk.watches.get(&id))
            .filter(|_| access.via != Via::Element)
        else {
            let found = self.item(access, symbol, Some(id), &slot);
            return if is_optional { code!(::core::option::Option::Some(#found)) } else { found };
        };
        let (is_final, found) =
            (self.is_final(id, watch), self.item(access, symbol, Some(id), &code!(__slot)));
        if is_optional {
            return code!((match #slot {
                __slot if #is_final => ::core::option::Option::Some(#found),
                _ => ::core::option::Option::None,
            }));
        }
        let (name, tree, node) = (
            spec.attribute_name(id),
            self.part(Part::Tree),
            self.names.any_node(symbol, &self.names.node_in_slot(symbol, &code!(__slot))),
        );
        let failure =
            quote_spanned!(located(access.loc)=> __rt::not_final(#name, __slot, #tree.span(#node)));
        code!((match #slot { __slot if #is_final => #found, __slot => #failure }))
    }

    fn is_final(&mut self, id: AttrId, watch: &Watch) -> TokenStream {
        let (names, symbol) = (self.names, self.names.spec.attributes[id].symbol);
        if self.visits().walk.storage.is_settling(id) {
            let column = self.part(Part::Column(id));
            return code!(#column.frozen().has(__slot));
        }
        let all = &names.spec.grammar.symbols[symbol].productions;
        let mut state = |production| match () {
            () if watch.never.contains(production) => code!(false),
            () if watch.flagged.contains(production) => {
                self.part(Part::Flags(id)).into_iter().chain(code!(.get(__slot))).collect()
            }
            () => code!(true),
        };
        if watch.never.is_empty() && watch.flagged.len() == all.len() {
            return state(&all[0]);
        }
        let (patterns, states): (Vec<_>, Vec<_>) =
            all.iter().map(|it| (names.pattern(*it, [], []), state(it))).unzip();
        let data = names.data(
            &self.part(Part::Nodes),
            symbol,
            &names.node_in_slot(symbol, &code!(__slot)),
        );
        code!(match #data { #(#patterns => #states,)* })
    }

    fn whole(&mut self, access: &Access, list: Occ, item: Option<AttrId>) -> TokenStream {
        let (value, child) = (self.node(list), self.production().child(list));
        let Some(id) = item else {
            return self.names.child_value(&self.part(Part::Tree), child, &value);
        };
        let (elements, element, attribute) =
            (self.elements(list), local("element"), &self.names.spec.attributes[id]);
        let item = match attribute.is_bound() {
            true => self.bound_field(id, None, &element),
            false => self.item(access, child.symbol, item, &self.names.slot(&element)),
        };
        let (item, capacity) = (
            if is_lent_by_element(attribute) { item } else { code!(*#item) },
            self.names.capacity(&value),
        );
        // No closure, since a demand may stop the evaluation.
        match child.arity {
            Arity::List => code!(({
                let mut __all = __rt::Vec::with_capacity(#capacity);
                for __element in #elements { __all.push(#item); }
                __all
            })),
            _ => {
                code!((match #elements.next() { ::core::option::Option::Some(__element) => ::core::option::Option::Some(#item), _ => ::core::option::Option::None }))
            }
        }
    }

    /// A child of another node, whose symbol has only this production.
    pub fn child_of(&mut self, id: ProductionId, occ: Occ, node: TokenStream) -> TokenStream {
        let (names, tree) = (self.names, self.part(Part::Tree));
        let (production, nodes) = (&names.spec.grammar.productions[id], names.nodes_of(&tree));
        let slot =
            names.slot_of_value(&tree, production.lhs, &node, proc_macro2::Span::mixed_site());
        let node = if names.nodes == Nodes::Handles {
            node
        } else {
            names.node_in_slot(production.lhs, &slot)
        };
        let ((pattern, bindings), data) =
            (names.arm(&nodes, id, [occ], []), names.data(&nodes, production.lhs, &local("node")));
        let value = names.child_value(&tree, production.child(occ), &super::names::child(occ));
        code!(({ let __node = #node; match #data { #pattern => { #bindings #value } _ => __rt::any() } }))
    }

    /// Chooses among the owners. `found` gives the code for one of them in a slot.
    fn nearest(
        &mut self,
        owners: &[Owner],
        is_optional: bool,
        found: impl Fn(&mut Self, Owner, &TokenStream) -> TokenStream,
    ) -> TokenStream {
        let anchor = self.part(Part::anchor(owners));
        let arms = owners.iter().map(|&owner| {
            let (number, found) = (number(owner.0), found(self, owner, &code!(#anchor.index)));
            if is_optional {
                code!(#number => ::core::option::Option::Some(#found))
            } else {
                code!(#number => #found)
            }
        });
        let otherwise =
            if is_optional { code!(::core::option::Option::None) } else { code!(__rt::any()) };
        code!((match #anchor.symbol { #(#arms,)* _ => #otherwise }))
    }

    /// An `Option` of the target's slot.
    fn follow(&mut self, start: Occ, route: RouteId) -> TokenStream {
        let start = self.names.any_node(self.production().symbol(start), &self.node(start));
        if is_recursive(self.names.spec, route) {
            let (targets, position) = (self.part(Part::Targets), number(route));
            return code!(#targets[#position].from(#start));
        }
        let (step, nodes) = (numbered("route", route), self.part(Part::Nodes));
        code!(__rt::follow(#start, |__at| #step(#nodes, __at)))
    }

    /// The node's slot, for a place that has exactly one node.
    pub fn slot(&mut self, access: &Access) -> TokenStream {
        let found = match access.place {
            Place::Up(ref owners) => {
                let (anchor, symbol) = (self.part(Part::anchor(owners)), number(owners[0].0));
                if access.presence == Presence::Always {
                    return code!(#anchor.index);
                }
                code!((#anchor.symbol == #symbol).then_some(#anchor.index))
            }
            Place::Down(start, route, _) => self.follow(start, route),
            _ => return self.names.slot(&self.node(access.place.occ().unwrap_or(Occ::OWN))),
        };
        if access.presence == Presence::Always {
            return code!(#found.unwrap_or_else(__rt::any));
        }
        let (spec, tree) = (self.names.spec, self.part(Part::Tree));
        let reference = spec.remote_name(self.id, &access.place);
        let node = format!("{} node {{}}", spec.grammar.symbols[self.production().lhs].name);
        code!(#found.ok_or_else(|| __rt::unresolved(#reference, __rt::format!(#node, __node), #tree.span(__node)))?)
    }

    /// A place of the right type, for code that never runs.
    pub fn stand_in(&self, access: &Access, node: Option<TokenStream>) -> TokenStream {
        let (spec, store) = (self.names.spec, self.names.store_type());
        let symbol = spec.node_symbol(self.id, &access.place);
        let attribute = access.place.attributes().next().map(|id| &spec.attributes[id]);
        if let Some(id) = access.place.attributes().find(|&id| spec.attributes[id].is_bound()) {
            let own = (access.place.occ() == Some(Occ::OWN)).then_some(self.id);
            let field = self.names.bound_field(
                &code!(__rt::any::<#store>()),
                id,
                own,
                &node.unwrap_or(code!(__rt::any())),
            );
            return match access.place {
                Place::Whole(list, _) if self.production().arity(list) == Arity::List => {
                    code!(__rt::Vec::from([#field]))
                }
                _ if access.presence == Presence::Optional
                    || matches!(access.place, Place::Whole(..)) =>
                {
                    code!(::core::option::Option::Some(#field))
                }
                _ => field,
            };
        }
        let ty = attribute.map_or(self.names.value_type(symbol), |attribute| attribute.ty.clone());
        let borrowed = match attribute {
            Some(_) if access.writes() => code!(&mut #ty),
            Some(_) => code!(&#ty),
            None => ty.clone(),
        };
        let element = if attribute.is_some_and(|it| !it.needs_storage() && is_lent_by_element(it)) {
            &borrowed
        } else {
            &ty
        };
        let ty = match access.place {
            Place::Whole(list, _) if self.production().arity(list) == Arity::Optional => {
                code!(::core::option::Option<#element>)
            }
            Place::Whole(_, None) if self.names.nodes == Nodes::Own => code!(&[#ty]),
            Place::Whole(..) => code!(__rt::Vec<#element>),
            _ if access.presence == Presence::Optional => code!(::core::option::Option<#borrowed>),
            _ => ty,
        };
        let (span, symbol) = (located(access.loc), self.names.value_type(symbol));
        let index = node.map(|node| quote_spanned!(span=> let _: #symbol = #node;));
        covering(access.loc, code!(*{ #index __rt::any_place::<#ty>() }))
    }
}

/// Whether a whole list's values, where they stay in place, come as references.
fn is_lent_by_element(attribute: &Attribute) -> bool {
    attribute.kind == Kind::Field || !attribute.is_primitive
}
