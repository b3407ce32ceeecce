//! Places that go from node to node. Each step through a list or an optional child is a loop.

use super::pieces::Placed;
use super::places::some_if;
use super::printer::Printer;
use crate::emit::names::number;
use crate::emit::spans::{covering, located};
use crate::model::*;
use crate::plan::code::{Finality, FinalityCheck, Location, Node, Part, Value};
use crate::support::tokens::code;
use proc_macro2::TokenStream;
use quote::{ToTokens, quote_spanned};

/// How far a path has come.
struct Way {
    /// The iterators so far. Each gives its nodes as `__at`.
    loops: Vec<TokenStream>,
    symbol: SymbolId,
    node: TokenStream,
    /// The user's own expression for the node, which needs no lookup for some uses.
    given: Option<TokenStream>,
    /// It has passed a `?`, after which every value is a reference.
    has_asked: bool,
}

impl Way {
    fn at(symbol: SymbolId, node: TokenStream) -> Way {
        Way { loops: Vec::new(), symbol, node, given: None, has_asked: false }
    }

    fn to(self, symbol: SymbolId, node: TokenStream) -> Way {
        Way { symbol, node, given: None, ..self }
    }

    fn through(mut self, symbol: SymbolId, nodes: TokenStream) -> Way {
        self.loops.push(nodes);
        self.to(symbol, code!(__at))
    }
}

impl Printer<'_> {
    pub(super) fn path(&mut self, placed: Placed<'_>, path: &NodePath) -> TokenStream {
        let names = self.names;
        let tree = self.part(Part::Tree);
        let mut way = self.start(placed, path);
        for (at, step) in path.steps.iter().enumerate() {
            if let (&PathStep::Child(id, occ, None), &PathEnd::Node { is_sliced }) =
                (step, &path.end)
                && way.loops.is_empty()
                && at + 1 == path.steps.len()
            {
                let child = names.spec.grammar.productions[id].child(occ);
                let value = names.child_of(&tree, id, occ, &way.node);
                return covering(path.loc, names.child_value(&tree, child, &value, is_sliced));
            }
            way = self.step(placed, path, way, step);
        }
        let handle =
            || way.given.clone().unwrap_or_else(|| names.value(&tree, way.symbol, &way.node));
        let value = match &path.end {
            PathEnd::Node { .. } => handle(),
            PathEnd::Span => {
                let handle = handle();
                code!(#tree.span(#handle))
            }
            PathEnd::Value(index, arguments) => {
                let arguments: Vec<_> = arguments.iter().map(|it| self.code(placed, it)).collect();
                self.value_at(placed, *index, &way, &arguments)
            }
        };
        let (first, add) = match path.arity {
            Arity::One => return covering(path.loc, value),
            Arity::Optional => (
                code!(::core::option::Option::None),
                code!(__all = ::core::option::Option::Some(#value);),
            ),
            Arity::List => (code!(__rt::Vec::new()), code!(__all.push(#value);)),
        };
        let loops = way.loops.iter().rfold(add, |body, nodes| code!(for __at in #nodes { #body }));
        covering(path.loc, code!(({ let mut __all = #first; #loops __all })))
    }

    fn start(&mut self, placed: Placed<'_>, path: &NodePath) -> Way {
        let names = self.names;
        let tree = self.part(Part::Tree);
        let span = located(path.loc);
        let (index, element) = match &path.start {
            PathStart::Given(symbol, code) => {
                let given = self.code(placed, code);
                let node = names.node_of_value(&tree, *symbol, &given, span);
                return Way { given: Some(given), ..Way::at(*symbol, node) };
            }
            PathStart::Place(index) => (*index, None),
            PathStart::Element(index, code) => (*index, Some(self.code(placed, code))),
        };
        let access = &placed.statement.accesses[index];
        let symbol = names.spec.node_symbol(self.id, &access.place);
        let has_asked = access.presence == Presence::Optional;
        let any = names.node_type(symbol);
        let any = code!(__rt::any::<#any>());
        let way = Way { has_asked, ..Way::at(symbol, any.clone()) };
        match (&placed.code.uses[index].location, element) {
            (Location::OnNode(Node::Elements(list), _), Some(element)) => {
                let child = self.production().child(*list);
                let variable = self.node(*list);
                way.to(
                    symbol,
                    names.element(&names.nodes_of(&tree), child, &variable, element, span),
                )
            }
            (Location::OnNode(Node::Elements(list), _), None) => {
                way.through(symbol, self.elements(*list))
            }
            (Location::OnNode(Node::Occurrence(occ), _), _) => {
                way.to(symbol, self.node(*occ).into_token_stream())
            }
            (Location::OnNode(node, values), _) => {
                let found = self
                    .find(node, values, &|_, symbol, _, slot| names.node_at(&tree, symbol, slot));
                if has_asked {
                    way.through(symbol, code!(#found.into_iter()))
                } else {
                    way.to(symbol, found)
                }
            }
            // The code is only type-checked.
            (_, Some(element)) => way.to(symbol, code!(({ let _: __rt::usize = #element; #any }))),
            _ if has_asked || matches!(access.place, Place::Whole(..)) => {
                way.through(symbol, code!([#any]))
            }
            _ => way,
        }
    }

    fn step(&mut self, placed: Placed<'_>, path: &NodePath, way: Way, step: &PathStep) -> Way {
        let names = self.names;
        let tree = self.part(Part::Tree);
        match *step {
            PathStep::Child(id, occ, ref element) => {
                let child = names.spec.grammar.productions[id].child(occ);
                let value = names.child_of(&tree, id, occ, &way.node);
                let nodes = names.nodes_of(&tree);
                match element {
                    Some(element) => {
                        let element = self.code(placed, element);
                        way.to(
                            child.symbol,
                            names.element(&nodes, child, &value, element, located(path.loc)),
                        )
                    }
                    None if child.arity == Arity::One => way.to(child.symbol, value),
                    None => way.through(child.symbol, names.elements(&nodes, child, &value)),
                }
            }
            PathStep::Up { owner, is_optional, noted } => {
                let noted = match noted {
                    Some(index) => self.reference_at(placed, index, &way, &[]),
                    None => {
                        let node = &way.node;
                        let root = names.any_node(owner.symbol, &names.root_node(&tree));
                        code!(&{ let _ = &#node; #root })
                    }
                };
                let symbol = number(owner.symbol);
                let node = names.node_at(&tree, owner.symbol, &code!(__noted.index));
                if !is_optional {
                    return way.to(owner.symbol, code!(({ let __noted = *#noted; #node })));
                }
                let found = code!(({
                    let __noted = *#noted;
                    (__noted.symbol == #symbol).then(|| #node).into_iter()
                }));
                Way { has_asked: true, ..way.through(owner.symbol, found) }
            }
        }
    }

    /// The place or value at the end of a path, or what stands for it among those of several nodes.
    fn value_at(
        &mut self,
        placed: Placed<'_>,
        index: usize,
        way: &Way,
        arguments: &[TokenStream],
    ) -> TokenStream {
        let names = self.names;
        let tree = self.part(Part::Tree);
        let access = &placed.statement.accesses[index];
        let id = access.place.attributes().next().expect("a value is an attribute or a field");
        let attribute = &names.spec.attributes[id];
        let is_optional = access.presence == Presence::Optional;
        if attribute.is_bound() {
            return some_if(
                is_optional,
                match way.given.clone().filter(|_| !names.handle(way.symbol).has_kinds) {
                    Some(handle) => names.field_of_handle(&tree, id, handle),
                    None => names.bound_field(&tree, id, &way.node),
                },
            );
        }
        let reference = self.reference_at(placed, index, way, arguments);
        let is_value = names.spec.demanded.get(&id).is_some_and(|it| !it.is_kept());
        let stays_reference =
            !way.loops.is_empty() && (way.has_asked || attribute.is_lent_by_element());
        if is_optional || is_value || stays_reference { reference } else { code!(*#reference) }
    }

    /// It is in an `Option` if the access asks whether the value is final.
    fn reference_at(
        &mut self,
        placed: Placed<'_>,
        index: usize,
        way: &Way,
        arguments: &[TokenStream],
    ) -> TokenStream {
        let names = self.names;
        let tree = self.part(Part::Tree);
        let symbol = way.symbol;
        let access = &placed.statement.accesses[index];
        let is_optional = access.presence == Presence::Optional;
        let Location::OnNode(_, values) = &placed.code.uses[index].location else {
            let id = access.place.attributes().next().expect("a value is an attribute or a field");
            return some_if(is_optional, self.stand_in_at(id, way, arguments));
        };
        let value = &values[0].1;
        let slot = match &way.given {
            Some(given) => names.slot_of_value(&tree, symbol, given, located(access.loc)),
            None => names.slot(&way.node),
        };
        self.recorded_read(access, slot, |this, slot| {
            if let Value::Demand(_) | Value::Guess(_) = value {
                return some_if(is_optional, this.demand(value, &slot, arguments));
            }
            let Value::Column(id, Some(check)) = value else {
                return some_if(is_optional, this.in_slot(symbol, value, &slot, false));
            };
            let is_final = this.is_final(*id, check);
            let found = some_if(is_optional, this.in_slot(symbol, value, &code!(__slot), false));
            let otherwise = if is_optional {
                code!(::core::option::Option::None)
            } else {
                let name = names.spec.attribute_name(*id);
                let symbol = number(symbol);
                quote_spanned!(located(access.loc)=> __rt::not_final(#name, #tree, #symbol, __slot))
            };
            code!((match #slot { __slot if #is_final => #found, __slot => #otherwise }))
        })
    }

    /// The same for code that is only type-checked.
    fn stand_in_at(&self, id: AttrId, way: &Way, arguments: &[TokenStream]) -> TokenStream {
        let names = self.names;
        let ty = &self.names.spec.attributes[id].ty;
        let (node, node_type) = match &way.given {
            Some(given) => (given, names.value_type(way.symbol)),
            None => (&way.node, code!(_)),
        };
        let demanded = names.spec.demanded.get(&id);
        let types = demanded.map_or(code!(()), |_| names.argument_types(id));
        let value = match demanded.is_none_or(Demanded::is_kept) {
            true => code!(&*__rt::any_place::<#ty>()),
            false => code!(__rt::any::<#ty>()),
        };
        code!(({ let _: #node_type = #node; let _: #types = (#(#arguments,)*); #value }))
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
        let names = self.names;
        let symbol = self.names.spec.attributes[id].symbol;
        let node = names.node_in_slot(symbol, &code!(__slot));
        let data = names.data(&self.part(Part::Nodes), symbol, &node);
        let arms = all.iter().map(|&(production, finality)| {
            let pattern = names.arm(production, [], []);
            let is_final = match finality {
                Finality::Always => code!(true),
                Finality::IfFlagged => flag(self),
                Finality::Never => code!(false),
            };
            code!(#pattern => #is_final)
        });
        code!(match #data { #(#arms,)* })
    }
}
