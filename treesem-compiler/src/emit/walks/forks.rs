//! Visits side by side.

use super::printer::{Steps, passed};
use crate::emit::code::tuple;
use crate::model::*;
use crate::plan::code::VarId;
use crate::plan::walk::ops::Call;
use crate::support::tokens::code;
use proc_macro2::TokenStream;

impl Steps<'_> {
    pub(super) fn join(&mut self, first: &Call, second: &Call) -> TokenStream {
        let declarations: TokenStream =
            first.results.iter().chain(&second.results).map(|&var| self.declare(var)).collect();
        let results = [first, second].map(|call| self.vars(&call.results));
        let calls = [first, second].map(|call| self.call(call));
        code! {
            #declarations
            (#(#results),*) = if self.__budget.allows_split() {
                let (__results, __reports) = __rt::join(
                    &*self, #(move |__worker| __worker.#calls),*
                );
                self.__reports.append(__reports);
                __results
            } else {
                (#(self.#calls),*)
            };
        }
    }

    pub(super) fn map(&mut self, list: Occ, arguments: VarId, results: VarId) -> TokenStream {
        let names = self.names();
        let symbol = self.code.production().symbol(list);
        let function = names.method("visit", symbol);
        let elements = self.elements_in_order(list);
        let parts = self.walking.parameters(symbol).iter().map(|&id| names.item("argument", id));
        let pattern = tuple(parts.clone());
        let parts = passed(parts);
        let arguments = self.code.var(arguments);
        let results = self.target(results);
        code! {
            let __tasks = #elements.zip(#arguments);
            #results = if self.__budget.allows_split() && __tasks.len() > 1 {
                let (__results, __reports) = __rt::map(
                    &*self,
                    __tasks.collect(),
                    |__worker, (__node, #pattern)| __worker.#function(__node, #(#parts),*)
                );
                self.__reports.append(__reports);
                __results
            } else {
                __tasks
                    .map(|(__node, #pattern)| self.#function(__node, #(#parts),*))
                    .collect::<__rt::Vec<_>>()
            };
        }
    }
}
