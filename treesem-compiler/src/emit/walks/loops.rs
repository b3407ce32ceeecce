//! A flat loop over all nodes of a symbol. The values that would be passed or returned go through a
//! stack.

use super::printer::Steps;
use crate::plan::code::VarId;
use crate::plan::walk::ops::{Call, Op};
use crate::plan::walk::visits::Loop;
use crate::support::id_maps::sort_by_key;
use crate::support::tokens::code;
use proc_macro2::TokenStream;

impl Steps<'_> {
    /// In place of the visit of one child.
    pub(super) fn run_loop(&mut self, flat: &Loop, descent: &Op) -> TokenStream {
        let function = self.names().method("visit", flat.symbol);
        let symbol = &self.names().types[flat.symbol];
        let is_bottom_up = flat.is_bottom_up;
        let call = code!(self.#function(__node, __data, __values));
        let run = match self.walking.visits.can_fail {
            true => {
                code! {
                    self.__tree.each::<#symbol, _>(
                        #is_bottom_up, #[inline(always)] |__node, __data| #call
                    )?;
                }
            }
            false => code! {
                let _ = self.__tree.each::<#symbol, ::core::convert::Infallible>(
                    #is_bottom_up,
                    #[inline(always)] |__node, __data| { #call; ::core::result::Result::Ok(()) },
                );
            },
        };
        let (first, last) = match descent {
            Op::Visit(call) => (self.push(&call.arguments), self.pop(&call.results)),
            _ => (None, None),
        };
        code!(let __values = &mut __rt::Vec::with_capacity(32); #first #run #last)
    }

    /// One node's turn. Its children's results are on the stack, or their arguments go there, the
    /// rightmost on top.
    pub(super) fn loop_step(&mut self, flat: &Loop) -> TokenStream {
        let ops = &self.body.ops;
        let mut calls: Vec<&Call> = ops
            .iter()
            .filter_map(|op| if let Op::Visit(call) = op { Some(call) } else { None })
            .collect();
        sort_by_key(&mut calls, |call| call.child);
        let pops: Vec<_> = calls.iter().rev().map(|call| self.pop(&call.results)).collect();
        let steps = self.ops(&mut ops.iter().filter(|op| !op.is_descent()));
        let own = flat.is_bottom_up.then_some(&self.body.results);
        let pushes =
            calls.iter().map(|call| &call.arguments).chain(own).map(|vars| self.push(vars));
        code!(#(#pops)* #steps #(#pushes)*)
    }

    fn push(&self, vars: &[VarId]) -> Option<TokenStream> {
        let values = self.vars(vars);
        (!vars.is_empty()).then(|| code!(__values.push(#values);))
    }

    fn pop(&mut self, vars: &[VarId]) -> Option<TokenStream> {
        let targets = self.targets(vars);
        (!vars.is_empty()).then(|| code!(#targets = __rt::pop(__values);))
    }
}
