//! What passes control from the user's code to ours: calls of functions, demands, and new nodes.

use super::names::{located, numbered};
use super::parts::Part;
use super::production::{Emitter, Host};
use super::user_code::Placed;
use crate::model::*;
use crate::support::diagnostics::Loc;
use crate::support::tokens::code;
use proc_macro2::{Literal, Span, TokenStream};
use quote::{ToTokens, quote_spanned};
use std::collections::BTreeMap;

impl Emitter<'_> {
    /// The parts that a function gets, each with whether it changes them.
    pub fn hidden_parameters(&self, id: FunctionId) -> BTreeMap<Part, bool> {
        let (spec, is_run) = (self.names.spec, !matches!(self.host, Host::Checks));
        let Function { accesses, effects, .. } = &spec.functions[id];
        let fixed = [
            (Part::Tree, true),
            (Part::Nodes, is_run),
            (Part::Reports, effects.reports),
            (Part::Stage, effects.reports),
            (Part::Context, effects.context),
            (Part::Caller, effects.uses_node),
            (Part::Rewriter, effects.builds),
        ];
        let mut parts: BTreeMap<Part, bool> =
            fixed.into_iter().filter(|it| it.1).map(|it| (it.0, false)).collect();
        for access in accesses.iter().filter(|_| is_run) {
            let mut add = |part| *parts.entry(part).or_default() |= access.writes();
            if let (Place::Up(owners), false) = (&access.place, self.is_lent(access)) {
                add(Part::anchor(owners));
            }
            for id in access.place.attributes() {
                if self.walk().is_some_and(|visits| visits.walk.has_flags(id))
                    && access.place == Place::Referenced(id)
                {
                    add(Part::Flags(id));
                }
                match spec.attributes[id].kind {
                    Kind::Field => {}
                    _ if self.is_lent(access) => add(Part::Slot(id)),
                    _ if self.is_on_demand(id) => [Part::Demand]
                        .into_iter()
                        .chain(self.iterated(id).map(|_| Part::Guesses(id)))
                        .for_each(&mut add),
                    _ => add(Part::Column(id)),
                }
            }
        }
        parts
    }

    pub fn call_function(
        &mut self,
        placed: Placed<'_>,
        (id, generics): (FunctionId, &TokenStream),
        loc: Loc,
        arguments: &[Vec<Piece>],
    ) -> TokenStream {
        let arguments: Vec<_> =
            arguments.iter().map(|argument| self.code(placed, argument)).collect();
        let hidden = self.hidden_parameters(id).into_iter().map(|(part, is_written)| match part {
            _ if matches!(self.host, Host::Checks) => code!(__rt::any()),
            Part::Stage => self.stage(placed),
            Part::Caller if !self.is_function => {
                let span = self.own_span();
                code!(&|| #span)
            }
            Part::Column(_) | Part::Slot(_) => {
                let (is_column, place) = (matches!(part, Part::Column(_)), self.part(part));
                match (is_column, is_written) {
                    (true, true) => code!(#place.changing()),
                    (true, false) => code!(#place.frozen()),
                    (false, true) if self.is_function => code!(&mut #place),
                    (false, false) if self.is_function => code!(&#place),
                    (false, true) => code!(#place.get_mut()),
                    (false, false) => code!(#place.get()),
                }
            }
            _ => self.lend_part(part),
        });
        let hidden: Vec<_> = hidden.collect();
        let name = self.host.function(self.names.spec, id, located(loc));
        quote_spanned!(located(loc)=> #name #generics(#(#arguments,)* (#(#hidden,)*)))
    }

    /// The number that orders this code's diagnostics.
    pub fn stage(&mut self, placed: Placed<'_>) -> TokenStream {
        if self.is_function {
            self.part(Part::Stage)
        } else {
            Literal::usize_unsuffixed(placed.statement.stage).into_token_stream()
        }
    }

    /// The span of the node that this code runs for.
    pub fn own_span(&mut self) -> TokenStream {
        if self.is_function {
            return self.part(Part::Caller).into_iter().chain(code!(())).collect();
        }
        let tree = self.part(Part::Tree);
        let node = self.names.value(&tree, self.production().lhs, &self.node(Occ::OWN));
        code!(#tree.span(#node))
    }

    /// After the evaluation, a `pub` attribute on demand is a column like any other.
    pub fn is_on_demand(&self, id: AttrId) -> bool {
        self.names.spec.demanded.contains_key(&id) && !matches!(self.host, Host::Rewrite(_))
    }

    /// The attribute's group, if this code is part of its iteration.
    fn iterated(&self, id: AttrId) -> Option<AttrId> {
        let group = self.names.spec.demanded[&id].circular.as_ref()?.group;
        matches!(self.host, Host::Demand(Some(own)) if own == group).then_some(group)
    }

    /// A reference to the value, which is computed if need be.
    pub fn demand(&mut self, id: AttrId, slot: &TokenStream) -> TokenStream {
        let (demand, get) = (self.part(Part::Demand), numbered("get", id));
        match self.iterated(id) {
            Some(group) => super::demand::guess(
                self.names,
                id,
                group,
                &demand,
                &self.part(Part::Guesses(id)),
                slot,
            ),
            None if self.names.spec.demanded[&id].can_fail => code!(#demand.#get(#slot)?),
            None => code!(__rt::infallible(#demand.#get(#slot))),
        }
    }

    /// The rewriter, and its part that adds nodes.
    fn rewriter(&mut self) -> (TokenStream, TokenStream) {
        let rewriter = self.part(Part::Rewriter);
        (
            rewriter.clone(),
            if matches!(self.host, Host::Checks) { rewriter } else { code!(#rewriter.__base) },
        )
    }

    pub fn new_node(&mut self, id: ProductionId, span: Span, parts: TokenStream) -> TokenStream {
        let ((_, base), node, span) = (self.rewriter(), self.own_span(), located(Loc::at(span)));
        let path = super::names::covering(Loc::at(span), self.names.production(id));
        quote_spanned!(span=> #base.add(#node, #path { #parts }))
    }

    pub fn rewritten(&mut self, conversion: Conversion, value: TokenStream) -> TokenStream {
        let (rewriter, base) = self.rewriter();
        let span = located(Loc::of_stream(&value));
        let Conversion::Child { symbol, arity, is_literal } = conversion else {
            return quote_spanned!(span=> __rt::rewritten(#rewriter, #value));
        };
        let ty = &self.names.types[symbol];
        let element = if is_literal { code!(__rt::New<#ty>) } else { code!(_) };
        match arity {
            Arity::One => quote_spanned!(span=> __rt::one::<#ty, #element>(#rewriter, #value)),
            Arity::Optional => {
                quote_spanned!(span=> __rt::optional::<#ty, #element>(#rewriter, #value))
            }
            Arity::List => quote_spanned!(span=> #base.list::<#ty, #element>(#rewriter, #value)),
        }
    }
}
