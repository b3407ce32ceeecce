//! The expression for each [`Location`].

use super::pieces::Placed;
use super::printer::Printer;
use crate::emit::names::{self, local, number};
use crate::emit::spans::{covering, located};
use crate::model::*;
use crate::plan::code::{IfAbsent, Location, Node, Part, Value};
use crate::plan::routes::Following;
use crate::support::tokens::code;
use proc_macro2::TokenStream;
use quote::ToTokens;

/// Gives the code for one value on the node in a slot.
type InSlot<'f, 'a> = &'f dyn Fn(&mut Printer<'a>, SymbolId, &Value, &TokenStream) -> TokenStream;

impl<'a> Printer<'a> {
    pub fn place(&mut self, placed: Placed<'_>, index: usize) -> TokenStream {
        let access = &placed.statement.accesses[index];
        if let Some(captured) = placed.captured.and_then(|all| all.get(&access.reference())) {
            return covering(access.loc, captured.clone());
        }
        let place = match &placed.code.uses[index].location {
            Location::Variable(var) => {
                return self.var_at(*var, located(access.loc)).into_token_stream();
            }
            Location::Behind(var) => {
                let var = self.var(*var);
                code!(*#var)
            }
            Location::Slot(id) => {
                let slot = self.part_for(Part::Slot(*id), access.writes());
                match (self.is_function, access.writes()) {
                    (true, _) => slot,
                    (false, true) => code!(*#slot.get_mut()),
                    (false, false) => code!(*#slot.get()),
                }
            }
            Location::OnNode(node, values) => self.on_node(access, node, values),
            Location::Binding | Location::Nowhere => return self.stand_in(access),
        };
        covering(access.loc, place)
    }

    fn on_node(
        &mut self,
        access: &Access,
        node: &Node,
        values: &[(SymbolId, Value)],
    ) -> TokenStream {
        let (symbol, value) = &values[0];
        let found = match node {
            Node::Elements(list) => return self.of_elements(*list, *symbol, value, access),
            Node::Occurrence(occ) if value.is_made_anew() => {
                let mut node = self.node(*occ);
                node.set_span(located(access.loc));
                self.of_node(*symbol, value, &node)
            }
            _ => self.find(node, values, &|this, symbol, value, slot| {
                this.in_slot(symbol, value, slot, access.writes())
            }),
        };
        if value.is_made_anew() || access.presence == Presence::Optional {
            found
        } else {
            code!(*#found)
        }
    }

    /// Calls a method of the cell at a location that has one.
    pub fn on_cell(
        &mut self,
        location: &Location,
        method: &str,
        value: TokenStream,
    ) -> TokenStream {
        let method = quote::format_ident!("{method}", span = proc_macro2::Span::mixed_site());
        match location {
            Location::Slot(id) => {
                let slot = self.part_for(Part::Slot(*id), true);
                code!(#slot.#method(#value))
            }
            Location::OnNode(node, values) => self.find(node, values, &|this, _, column, slot| {
                let Value::Column(id, _) = column else { unreachable!("only columns have cells") };
                let column = this.part_for(Part::Column(*id), true);
                code!(#column.#method(#slot, #value))
            }),
            _ => unreachable!("only slots and columns have cells"),
        }
    }

    /// Goes to the node. For the elements of a list, that is `__element`.
    pub(super) fn find(
        &mut self,
        node: &Node,
        values: &[(SymbolId, Value)],
        found: InSlot<'_, 'a>,
    ) -> TokenStream {
        let (symbol, value) = &values[0];
        let slot = match node {
            Node::Occurrence(occ) => self.names.slot(&self.node(*occ)),
            Node::Elements(_) => self.names.slot(&local("element")),
            Node::Nearest(owners, if_absent) => {
                let anchor = self.part(Part::Anchor(owners.clone()));
                match if_absent {
                    IfAbsent::Panics(reference) => {
                        let anchor = code!(__rt::found_above(#anchor, #reference));
                        return self.nearest(&anchor, values, false, found);
                    }
                    IfAbsent::CannotBe if values.len() == 1 => code!(#anchor.index),
                    IfAbsent::Stops(reference) => {
                        let symbol = number(*symbol);
                        self.or_stop(
                            code!((#anchor.symbol == #symbol).then_some(#anchor.index)),
                            reference,
                        )
                    }
                    _ => {
                        return self.nearest(
                            &anchor,
                            values,
                            *if_absent == IfAbsent::GivesNone,
                            found,
                        );
                    }
                }
            }
            Node::Routed { start, route, following, if_absent } => {
                let target = self.follow(*start, *route, *following);
                match if_absent {
                    IfAbsent::CannotBe | IfAbsent::Panics(_) => {
                        code!(#target.unwrap_or_else(__rt::any))
                    }
                    IfAbsent::Stops(reference) => self.or_stop(target, reference),
                    IfAbsent::GivesNone => {
                        let found = found(self, *symbol, value, &code!(__slot));
                        return map_option(target, code!(__slot), found);
                    }
                }
            }
            Node::Given { .. } => unreachable!("only its own statement has the expression"),
        };
        found(self, *symbol, value, &slot)
    }

    /// Chooses among the owners.
    fn nearest(
        &mut self,
        anchor: &TokenStream,
        owners: &[(SymbolId, Value)],
        is_optional: bool,
        found: InSlot<'_, 'a>,
    ) -> TokenStream {
        let arms = owners.iter().map(|(symbol, value)| {
            let number = number(*symbol);
            let found = found(self, *symbol, value, &code!(#anchor.index));
            let found = some_if(is_optional, found);
            code!(#number => #found)
        });
        let otherwise =
            if is_optional { code!(::core::option::Option::None) } else { code!(__rt::any()) };
        code!((match #anchor.symbol { #(#arms,)* _ => #otherwise }))
    }

    /// An `Option` of the target's slot.
    fn follow(&mut self, start: Occ, route: RouteId, following: Following) -> TokenStream {
        let start = self.names.any_node(self.production().symbol(start), &self.node(start));
        if following == Following::ByTable {
            let targets = self.part(Part::Targets);
            let position = number(route);
            return code!(#targets[#position].from(#start));
        }
        let step = names::route(route);
        let nodes = self.part(Part::Nodes);
        code!(__rt::follow(#start, |__at| #step(#nodes, __at)))
    }

    fn or_stop(&mut self, slot: TokenStream, reference: &str) -> TokenStream {
        let tree = self.part(Part::Tree);
        let node =
            format!("{} node {{}}", self.names.spec.grammar.symbols[self.production().lhs].name);
        code! {
            #slot.ok_or_else(
                || __rt::unresolved(#reference, __rt::format!(#node, __node), #tree.span(__node))
            )?
        }
    }

    /// One of the values that are [made anew](Value::is_made_anew).
    pub(super) fn of_node(
        &mut self,
        symbol: SymbolId,
        value: &Value,
        node: &dyn ToTokens,
    ) -> TokenStream {
        let names = self.names;
        let tree = self.part(Part::Tree);
        match *value {
            Value::Bound(id, None) => names.bound_field(&tree, id, node),
            Value::Bound(id, Some(own)) => {
                names.own_bound_field(&tree, id, own, &names.value(&tree, symbol, node))
            }
            Value::Memoized(id) => {
                self.fields.insert(id);
                let variable = names.item("field", id);
                code!(#variable.value())
            }
            _ => names.value(&tree, symbol, node),
        }
    }

    /// The same for the node in a slot, or a reference to one of its other values.
    pub(super) fn in_slot(
        &mut self,
        symbol: SymbolId,
        value: &Value,
        slot: &TokenStream,
        writes: bool,
    ) -> TokenStream {
        match *value {
            Value::Node | Value::Bound(..) | Value::Memoized(_) => {
                let node = self.names.node_at(&self.part(Part::Tree), symbol, slot);
                self.of_node(symbol, value, &node)
            }
            Value::OwnField(id) => {
                self.fields.insert(id);
                self.names.item("field", id).into_token_stream()
            }
            Value::Field(id) => self.names.field(&self.part(Part::Nodes), id, slot),
            Value::Column(id, _) => {
                let column = self.part_for(Part::Column(id), writes);
                if writes { code!(#column.get_mut(#slot)) } else { code!(#column.get(#slot)) }
            }
            Value::Demand(_) | Value::Guess(_) => self.demand(value, slot, &[]),
        }
    }

    /// A reference to the value of an attribute on demand, or the value if that is not kept.
    pub(super) fn demand(
        &mut self,
        value: &Value,
        slot: &TokenStream,
        arguments: &[TokenStream],
    ) -> TokenStream {
        let demand = self.part(Part::Demand);
        let (id, verb, pins) = match *value {
            Value::Guess(id) => (id, "guess", Some(self.part(Part::Guesses(id)))),
            Value::Demand(id) => (id, "get", None),
            _ => unreachable!("no other value is on demand"),
        };
        let method = self.names.method(verb, id);
        let pins = pins.into_iter();
        let call = code!(#demand.#method(#(#pins,)* #slot, (#(#arguments,)*)));
        if self.names.spec.demanded[&id].can_fail {
            code!(#call?)
        } else {
            code!(__rt::infallible(#call))
        }
    }

    /// The values of a whole list or optional child, where they stay in place.
    fn of_elements(
        &mut self,
        list: Occ,
        symbol: SymbolId,
        value: &Value,
        access: &Access,
    ) -> TokenStream {
        let variable = self.node(list);
        let child = self.production().child(list);
        let element = local("element");
        let one = match *value {
            Value::Node => {
                return self.names.child_value(
                    &self.part(Part::Tree),
                    child,
                    &variable,
                    access.is_sliced,
                );
            }
            Value::Bound(..) | Value::Memoized(_) => self.of_node(symbol, value, &element),
            Value::OwnField(id)
            | Value::Field(id)
            | Value::Column(id, _)
            | Value::Demand(id)
            | Value::Guess(id) => {
                let reference = self.in_slot(symbol, value, &self.names.slot(&element), false);
                match self.names.spec.attributes[id].is_lent_by_element() {
                    true => reference,
                    false => code!(*#reference),
                }
            }
        };
        let elements = self.elements(list);
        let capacity = self.names.capacity(&variable);
        match child.arity {
            Arity::List => code!(({
                let mut __all = __rt::Vec::with_capacity(#capacity);
                for __element in #elements { __all.push(#one); }
                __all
            })),
            _ => map_option(code!(#elements.next()), code!(__element), one),
        }
    }
}

pub(super) fn some_if(is_optional: bool, value: TokenStream) -> TokenStream {
    if is_optional { code!(::core::option::Option::Some(#value)) } else { value }
}

/// Without a closure, since a demand may stop the evaluation.
fn map_option(option: TokenStream, pattern: TokenStream, value: TokenStream) -> TokenStream {
    code!((match #option {
        ::core::option::Option::Some(#pattern) => ::core::option::Option::Some(#value),
        _ => ::core::option::Option::None,
    }))
}
