//! What passes control from the user's code to ours: calls of functions, and new nodes.

use super::pieces::Placed;
use super::printer::Printer;
use crate::emit::spans::{covering, located};
use crate::model::*;
use crate::plan::code::{CopyId, Part};
use crate::support::diagnostics::Loc;
use crate::support::tokens::code;
use proc_macro2::{Literal, Span, TokenStream};
use quote::{ToTokens, quote_spanned};

impl Printer<'_> {
    pub(super) fn call(
        &mut self,
        placed: Placed<'_>,
        (id, generics): (CopyId, &TokenStream),
        loc: Loc,
        arguments: &[Vec<Piece>],
    ) -> TokenStream {
        let arguments: Vec<_> = arguments.iter().map(|it| self.code(placed, it)).collect();
        let copy = &self.names.plan.functions[id];
        let hidden = copy.parts.iter().map(|(part, &is_changed)| match copy.is_only_checked {
            true => code!(__rt::any()),
            false => self.hidden_argument(placed, part.clone(), is_changed),
        });
        let hidden: Vec<_> = hidden.collect();
        let name = self.names.function_copy(id, located(loc));
        quote_spanned!(located(loc)=> #name #generics(#(#arguments,)* (#(#hidden,)*)))
    }

    fn hidden_argument(&mut self, placed: Placed<'_>, part: Part, is_changed: bool) -> TokenStream {
        let view = match (&part, is_changed) {
            (Part::Stage, _) => return self.stage(placed),
            (Part::Caller, _) if !self.is_function => {
                let tree = self.part(Part::Tree);
                let node = self.node(Occ::OWN);
                return self.names.caller(&tree, self.production().lhs, &node);
            }
            (Part::Column(_), true) => code!(changing),
            (Part::Column(_), false) => code!(frozen),
            (Part::Slot(_), true) if !self.is_function => code!(get_mut),
            (Part::Slot(_), false) if !self.is_function => code!(get),
            _ => return self.lend_part(part, is_changed),
        };
        let place = self.part_for(part, is_changed);
        code!(#place.#view())
    }

    /// The number that orders this code's diagnostics.
    pub(super) fn stage(&mut self, placed: Placed<'_>) -> TokenStream {
        if self.is_function {
            self.part(Part::Stage)
        } else {
            Literal::usize_unsuffixed(placed.statement.stage).into_token_stream()
        }
    }

    /// The span of the node that this code runs for.
    pub(super) fn own_span(&mut self) -> TokenStream {
        if self.is_function {
            return self.names.span_of_caller(&self.part(Part::Tree), &self.part(Part::Caller));
        }
        let tree = self.part(Part::Tree);
        let node = self.names.value(&tree, self.production().lhs, &self.node(Occ::OWN));
        code!(#tree.span(#node))
    }

    pub(super) fn new_node(
        &mut self,
        id: ProductionId,
        span: Span,
        parts: TokenStream,
    ) -> TokenStream {
        let rewriter = self.part(Part::Rewriter);
        let node = self.own_span();
        let span = located(Loc::at(span));
        let path = self.names.production(id);
        let is_for_editor = self.names.spec.header.is_for_editor;
        let path = if is_for_editor { path } else { covering(Loc::at(span), path) };
        quote_spanned!(span=> #rewriter.__base.add(#node, #path { #parts }))
    }

    pub(super) fn rewritten(&mut self, conversion: Conversion, value: TokenStream) -> TokenStream {
        let rewriter = self.part(Part::Rewriter);
        let span = located(Loc::of_stream(&value));
        let Conversion::Child { symbol, arity, is_literal } = conversion else {
            return quote_spanned!(span=> __rt::rewritten(#rewriter, #value));
        };
        let ty = &self.names.types[symbol];
        let element = if is_literal { code!(__rt::New<#ty>) } else { code!(_) };
        let function = match arity {
            Arity::One => quote_spanned!(span=> __rt::one),
            Arity::Optional => quote_spanned!(span=> __rt::optional),
            Arity::List => quote_spanned!(span=> #rewriter.__base.list),
        };
        quote_spanned!(span=> #function::<#ty, #element>(#rewriter, #value))
    }
}
