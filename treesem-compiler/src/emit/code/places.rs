//! The expression for each [`Location`].

use super::pieces::Placed;
use super::printer::Printer;
use crate::emit::names::{self, local, number};
use crate::emit::spans::{covering, located};
use crate::model::*;
use crate::plan::code::{Finality, FinalityCheck, IfAbsent, Location, Node, Part, Value};
use crate::plan::routes::Following;
use crate::support::tokens::code;
use proc_macro2::TokenStream;
use quote::{ToTokens, quote_spanned};

/// Gives the code for one value on the node in a slot.
type InSlot<'f, 'a> = &'f dyn Fn(&mut Printer<'a>, SymbolId, &Value, &TokenStream) -> TokenStream;

impl<'a> Printer<'a> {
    /// `given` is the user's expression for the node, if the access has one.
    pub fn place(
        &mut self,
        placed: Placed<'_>,
        index: usize,
        given: Option<TokenStream>,
    ) -> TokenStream {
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
            Location::OnNode(node, values) => self.on_node(access, node, values, given),
            Location::Binding | Location::Nowhere => return self.stand_in(access, given),
        };
        covering(access.loc, place)
    }

    fn on_node(
        &mut self,
        access: &Access,
        node: &Node,
        values: &[(SymbolId, Value)],
        given: Option<TokenStream>,
    ) -> TokenStream {
        let (symbol, value) = &values[0];
        let found = match (node, value) {
            (Node::Elements(list), _) => return self.of_elements(*list, *symbol, value),
            (Node::Occurrence(occ), Value::Node | Value::Bound(..)) => {
                let mut node = self.node(*occ);
                node.set_span(located(access.loc));
                self.of_node(*symbol, value, &node)
            }
            (Node::Given { is_optional }, _) => {
                self.of_given(access, (*symbol, value), code!(#given), *is_optional)
            }
            _ => self.find(node, values, &|this, symbol, value, slot| {
                this.in_slot(symbol, value, slot, access.writes())
            }),
        };
        let is_value = matches!(value, Value::Node | Value::Bound(..));
        if is_value || access.presence == Presence::Optional { found } else { code!(*#found) }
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
            Node::Nearest(if_absent) => {
                let anchor = self.part(Part::anchor(values));
                match if_absent {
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
                    IfAbsent::CannotBe => code!(#target.unwrap_or_else(__rt::any)),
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
            let (number, found) =
                (number(*symbol), found(self, *symbol, value, &code!(#anchor.index)));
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
            let (targets, position) = (self.part(Part::Targets), number(route));
            return code!(#targets[#position].from(#start));
        }
        let (step, nodes) = (names::route(route), self.part(Part::Nodes));
        code!(__rt::follow(#start, |__at| #step(#nodes, __at)))
    }

    fn or_stop(&mut self, slot: TokenStream, reference: &str) -> TokenStream {
        let tree = self.part(Part::Tree);
        let node =
            format!("{} node {{}}", self.names.spec.grammar.symbols[self.production().lhs].name);
        code!(#slot.ok_or_else(|| __rt::unresolved(#reference, __rt::format!(#node, __node), #tree.span(__node)))?)
    }

    /// The node as the user's code has it, or a field that a pattern binds.
    fn of_node(&mut self, symbol: SymbolId, value: &Value, node: &dyn ToTokens) -> TokenStream {
        let tree = self.part(Part::Tree);
        let handle = self.names.value(&tree, symbol, node);
        match *value {
            Value::Bound(id, production) => self.names.bound_field(&tree, id, production, &handle),
            _ => handle,
        }
    }

    /// The same for the node in a slot, or a reference to one of its other values.
    fn in_slot(
        &mut self,
        symbol: SymbolId,
        value: &Value,
        slot: &TokenStream,
        writes: bool,
    ) -> TokenStream {
        let node = self.names.node_in_slot(symbol, slot);
        match *value {
            Value::Node => {
                let (tree, ty) = (self.part(Part::Tree), &self.names.types[symbol]);
                self.of_node(symbol, value, &code!(#tree.id::<#ty>(#slot)))
            }
            Value::Bound(..) => self.of_node(symbol, value, &node),
            Value::OwnField(id) => {
                self.fields.insert(id);
                self.names.item("field", id).into_token_stream()
            }
            Value::Field(id) => self.names.field(&self.part(Part::Nodes), id, &node),
            Value::Column(id, _) => {
                let column = self.part_for(Part::Column(id), writes);
                if writes { code!(#column.get_mut(#slot)) } else { code!(#column.get(#slot)) }
            }
            Value::Demand(id) => {
                let (demand, get) = (self.part(Part::Demand), self.names.method("get", id));
                match self.names.spec.demanded[&id].can_fail {
                    true => code!(#demand.#get(#slot)?),
                    false => code!(__rt::infallible(#demand.#get(#slot))),
                }
            }
            Value::Guess(id) => {
                let (demand, guesses) = (self.part(Part::Demand), self.part(Part::Guesses(id)));
                self.names.guess(id, &demand, &guesses, slot)
            }
        }
    }

    fn of_given(
        &mut self,
        access: &Access,
        (symbol, value): (SymbolId, &Value),
        node: TokenStream,
        is_optional: bool,
    ) -> TokenStream {
        let tree = self.part(Part::Tree);
        if let Value::Bound(id, _) = *value {
            return some_if(is_optional, self.names.bound_field(&tree, id, None, &node));
        }
        let slot = self.names.slot_of_value(&tree, symbol, &node, located(access.loc));
        self.recorded_read(access, slot, |this, slot| {
            let Value::Column(id, Some(check)) = value else {
                return some_if(is_optional, this.in_slot(symbol, value, &slot, false));
            };
            let is_final = this.is_final(*id, check);
            let found = some_if(is_optional, this.in_slot(symbol, value, &code!(__slot), false));
            let otherwise = if is_optional {
                code!(::core::option::Option::None)
            } else {
                let name = this.names.spec.attribute_name(*id);
                let node = this.names.any_node(symbol, &this.names.node_in_slot(symbol, &code!(__slot)));
                quote_spanned!(located(access.loc)=> __rt::not_final(#name, __slot, #tree.span(#node)))
            };
            code!((match #slot { __slot if #is_final => #found, __slot => #otherwise }))
        })
    }

    /// For the node in `__slot`.
    fn is_final(&mut self, id: AttrId, check: &FinalityCheck) -> TokenStream {
        let flag = |this: &mut Self| {
            let flags = this.part(Part::Flags(id));
            code!(#flags.get(__slot))
        };
        let all = match check {
            FinalityCheck::Flag => return flag(self),
            FinalityCheck::Presence => {
                let column = self.part(Part::Column(id));
                return code!(#column.frozen().has(__slot));
            }
            FinalityCheck::ByProduction(all) => all,
        };
        let (names, symbol) = (self.names, self.names.spec.attributes[id].symbol);
        let node = names.node_in_slot(symbol, &code!(__slot));
        let data = names.data(&self.part(Part::Nodes), symbol, &node);
        let arms = all.iter().map(|&(production, finality)| {
            let pattern = names.pattern(production, [], []);
            let is_final = match finality {
                Finality::Always => code!(true),
                Finality::IfFlagged => flag(self),
                Finality::Never => code!(false),
            };
            code!(#pattern => #is_final)
        });
        code!(match #data { #(#arms,)* })
    }

    /// The values of a whole list or optional child, where they stay in place.
    fn of_elements(&mut self, list: Occ, symbol: SymbolId, value: &Value) -> TokenStream {
        let (variable, child) = (self.node(list), self.production().child(list));
        let element = local("element");
        let one = match *value {
            Value::Node => return self.names.child_value(&self.part(Part::Tree), child, &variable),
            Value::Bound(..) => self.of_node(symbol, value, &element),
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
        let (elements, capacity) = (self.elements(list), self.names.capacity(&variable));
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

fn some_if(is_optional: bool, value: TokenStream) -> TokenStream {
    if is_optional { code!(::core::option::Option::Some(#value)) } else { value }
}

/// Without a closure, since a demand may stop the evaluation.
fn map_option(option: TokenStream, pattern: TokenStream, value: TokenStream) -> TokenStream {
    code!((match #option {
        ::core::option::Option::Some(#pattern) => ::core::option::Option::Some(#value),
        _ => ::core::option::Option::None,
    }))
}
