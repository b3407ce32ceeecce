//! The steps of one production's visit.

use super::given::initial_value;
use super::names::{anchor, number, numbered};
use super::statements::Emitter;
use super::visits::{Visits, function, tuple};
use crate::model::*;
use crate::plan::flat::{Loop, is_descent};
use crate::plan::ops::{Call, Each, Op, Origin, VarId};
use crate::support::tokens::code;
use proc_macro2::TokenStream;

impl<'a> Emitter<'a> {
    fn visits(&self) -> &'a Visits<'a> {
        self.visits.expect("steps belong to a walk")
    }

    pub fn body(&mut self) -> TokenStream {
        let (visits, body) = (self.visits(), self.body);
        let lhs = self.production().lhs;
        let parameters =
            body.parameters.iter().zip(&visits.walk.storage.symbols[lhs].parameters).map(
                |(&var, &id)| {
                    let (var, argument) = (self.var(var), numbered("argument", id));
                    code!(let #var = #argument;)
                },
            );
        let carried = body.carried.iter().map(|&id| numbered("carried", id));
        let start = code!(#(#parameters)* #(let mut #carried;)*);
        let results = self.vars(&body.results);
        let (steps, result) = match visits.flat() {
            Some(flat) if flat.symbol == lhs => (self.loop_step(flat), code!(())),
            Some(flat) if flat.host == lhs => {
                let step = |op| if is_descent(op) { self.run_loop(flat, op) } else { self.op(op) };
                (body.ops.iter().map(step).collect(), results)
            }
            _ => (self.ops(&body.ops), results),
        };
        let result = visits.success(result);
        code!(#start #steps #result)
    }

    fn vars(&self, vars: &[VarId]) -> TokenStream {
        tuple(vars.iter().map(|&var| self.var(var)))
    }

    fn ops(&mut self, ops: &'a [Op]) -> TokenStream {
        let mut tokens = TokenStream::new();
        tokens.extend(ops.iter().map(|op| self.op(op)));
        tokens
    }

    fn op(&mut self, op: &'a Op) -> TokenStream {
        match op {
            Op::Let(var, source) => {
                let (declaration, value) = (self.declaration(*var), self.source(source));
                code!(#declaration = #value;)
            }
            Op::Set { var, from } => {
                let (var, from) = (self.var(*var), self.var(*from));
                code!(#var = #from;)
            }
            Op::Action(action) => self.action(action),
            Op::Swap { cell, attribute } => {
                let (cell, slot) = (self.var(*cell), numbered("slot", *attribute));
                code!(::core::mem::swap(&mut self.#slot, &mut #cell);)
            }
            Op::Anchor { owners, outer } => {
                let (anchor, outer, symbol) = (
                    anchor(owners.iter().copied()),
                    self.var(*outer),
                    number(self.production().lhs),
                );
                code! {
                    let #outer = ::core::mem::replace(
                        &mut self.#anchor, __rt::AnyId { symbol: #symbol, index: __rt::index(node) }
                    );
                }
            }
            Op::Release { owners, outer } => {
                let (anchor, outer) = (anchor(owners.iter().copied()), self.var(*outer));
                code!(self.#anchor = #outer;)
            }
            Op::Visit(call) => {
                let (call, results, question) = (
                    self.call(call),
                    self.vars(&call.results),
                    self.visits().error.map(|_| code!(?)),
                );
                code!(let #results = self.#call #question;)
            }
            Op::Each(each) => self.each(each),
            Op::Park { var, occ, attribute } => {
                let (var, node, column) =
                    (self.var(*var), self.node(*occ), numbered("column", *attribute));
                code!(self.#column.set(__rt::index(#node), #var);)
            }
            Op::Join(first, second) => self.join(first, second),
            Op::Map { list, arguments, results } => self.map(*list, *arguments, *results),
        }
    }

    fn source(&mut self, source: &Origin) -> TokenStream {
        match *source {
            Origin::Var(var) => quote::ToTokens::into_token_stream(self.var(var)),
            Origin::Column(occ, id) => {
                let (node, column) = (self.node(occ), numbered("column", id));
                code!(self.#column.take(__rt::index(#node)))
            }
            Origin::Initial(occ, id) => {
                let node = self.node(occ);
                initial_value(self.names, id, &code!(self.tree), &code!(#node))
            }
            Origin::Cell(None) => code!(::core::default::Default::default()),
            Origin::Cell(Some(var)) => {
                let var = self.var(var);
                code!(__rt::Cell::new(#var))
            }
            Origin::OutOfCell(cell) => {
                let cell = self.var(cell);
                code!(__rt::Cell::take(&mut #cell))
            }
        }
    }

    fn call(&mut self, call: &Call) -> TokenStream {
        let (function, child) = (
            function(self.visits().number, self.production().symbol(call.child)),
            self.node(call.child),
        );
        let arguments = call.arguments.iter().map(|&var| self.var(var));
        code!(#function(#child, #(#arguments),*))
    }

    /// An iterator over the ids of a list or optional child, from the left.
    pub fn elements(&mut self, list: Occ) -> TokenStream {
        let (child, arena) = (self.node(list), numbered("arena", self.production().symbol(list)));
        match self.production().arity(list) {
            Arity::List => code!(self.nodes.#arena.elements(#child)),
            _ => code!(#child.into_iter()),
        }
    }

    fn elements_in_order(&mut self, list: Occ) -> TokenStream {
        let (elements, is_reversed) =
            (self.elements(list), self.visits().walk.traversal.direction == Direction::RightToLeft);
        if is_reversed { code!(#elements.rev()) } else { elements }
    }

    fn each(&mut self, each: &'a Each) -> TokenStream {
        let (child, mut elements) = (self.node(each.list), self.elements_in_order(each.list));
        let is_list = self.production().arity(each.list) == Arity::List;
        let (mut before, mut pattern, mut after) =
            (TokenStream::new(), code!(#child), TokenStream::new());
        let mut body = self.ops(&each.body);
        for (vector, parts) in &each.unpacked {
            let (vector, parts) = (self.var(*vector), self.vars(parts));
            (elements, pattern) = (code!(#elements.zip(#vector)), code!((#pattern, #parts)));
        }
        for (vector, parts) in &each.packed {
            let (vector, parts) = (self.var(*vector), self.vars(parts));
            before.extend(code!(let mut #vector = __rt::Vec::with_capacity(#child.len());));
            body.extend(code!(#vector.push(#parts);));
        }
        for &(whole, part) in &each.gathered {
            let (declaration, whole, part) =
                (self.declaration(whole), self.var(whole), self.var(part));
            if is_list {
                before.extend(code!(#declaration = __rt::Vec::with_capacity(#child.len());));
                body.extend(code!(#whole.push(#part);));
                after.extend(
                    (self.visits().walk.traversal.direction == Direction::RightToLeft)
                        .then(|| code!(#whole.reverse();)),
                );
            } else {
                before.extend(code!(#declaration = ::core::option::Option::None;));
                body.extend(code!(#whole = ::core::option::Option::Some(#part);));
            }
        }
        // Not a loop for an optional child, so that its actions may move what is outside.
        let header = if is_list {
            code!(for #pattern in #elements)
        } else {
            code!(if let ::core::option::Option::Some(#child) = #child)
        };
        code!(#before #header { #body } #after)
    }

    fn join(&mut self, first: &Call, second: &Call) -> TokenStream {
        let (results, calls) = (
            [first, second].map(|call| self.vars(&call.results)),
            [first, second].map(|call| self.call(call)),
        );
        code! {
            let (#(#results),*) = if self.budget.allows_split() {
                let (results, reports) = __rt::join(&*self, #(move |worker| worker.#calls),*);
                self.reports.append(reports);
                results
            } else {
                (#(self.#calls),*)
            };
        }
    }

    fn map(&mut self, list: Occ, arguments: VarId, results: VarId) -> TokenStream {
        let (visits, symbol) = (self.visits(), self.production().symbol(list));
        let (function, elements) = (function(visits.number, symbol), self.elements_in_order(list));
        let parts: Vec<_> = visits.walk.storage.symbols[symbol]
            .parameters
            .iter()
            .map(|&id| numbered("argument", id))
            .collect();
        let (pattern, arguments, results) = (tuple(&parts), self.var(arguments), self.var(results));
        code! {
            let tasks = #elements.zip(#arguments);
            let #results: __rt::Vec<_> = if self.budget.allows_split() && tasks.len() > 1 {
                let (results, reports) = __rt::map(
                    &*self,
                    tasks.collect(),
                    |worker, (node, #pattern)| worker.#function(node, #(#parts),*)
                );
                self.reports.append(reports);
                results
            } else {
                tasks.map(|(node, #pattern)| self.#function(node, #(#parts),*)).collect()
            };
        }
    }

    /// The loop over all nodes of a symbol, in place of the visit of one child.
    fn run_loop(&mut self, flat: &Loop, descent: &Op) -> TokenStream {
        let visits = self.visits();
        let (function, root, symbol) = (
            function(visits.number, flat.symbol),
            self.names.root(),
            &self.names.types[flat.symbol],
        );
        let order = if flat.is_bottom_up { code!(post_order) } else { code!(reverse_post_order) };
        let call = code!(self.#function(node, data, values));
        let run = match visits.error {
            Some(_) => {
                code! {
                    __rt::#order::<#root, #symbol, _>(
                        self.tree, #[inline(always)] |node, data| #call
                    )?;
                }
            }
            None => code! {
                let _ = __rt::#order::<#root, #symbol, ::core::convert::Infallible>(
                    self.tree,
                    #[inline(always)] |node, data| { #call; ::core::result::Result::Ok(()) },
                );
            },
        };
        let (first, last) = if let Op::Visit(call) = descent {
            (self.push(&call.arguments), self.pop(&call.results))
        } else {
            (None, None)
        };
        code!(let values = &mut __rt::Vec::new(); #first #run #last)
    }

    /// One node's turn in the loop. Its children's results are on the stack, or their arguments go
    /// there, the rightmost on top.
    fn loop_step(&mut self, flat: &Loop) -> TokenStream {
        let ops = &self.body.ops;
        let mut calls: Vec<&Call> = ops
            .iter()
            .filter_map(|op| if let Op::Visit(call) = op { Some(call) } else { None })
            .collect();
        calls.sort_by_key(|call| call.child);
        let steps: TokenStream =
            ops.iter().filter(|op| !is_descent(op)).map(|op| self.op(op)).collect();
        let pops = calls.iter().rev().map(|call| self.pop(&call.results));
        let pushes = calls
            .iter()
            .map(|call| &call.arguments)
            .chain(flat.is_bottom_up.then_some(&self.body.results))
            .map(|vars| self.push(vars));
        code!(#(#pops)* #steps #(#pushes)*)
    }

    fn push(&self, vars: &[VarId]) -> Option<TokenStream> {
        let values = self.vars(vars);
        (!vars.is_empty()).then(|| code!(values.push(#values);))
    }

    fn pop(&self, vars: &[VarId]) -> Option<TokenStream> {
        let pattern = self.vars(vars);
        (!vars.is_empty()).then(|| code!(let #pattern = __rt::pop(values);))
    }
}
