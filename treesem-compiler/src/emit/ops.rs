//! The steps of one production's visit.

use super::names::{Nodes, located, numbered};
use super::parts::Part;
use super::production::{Emitter, passed, tuple};
use crate::model::*;
use crate::plan::flat::Loop;
use crate::plan::idle::is_descent;
use crate::plan::ops::{Call, Each, Op, Origin, VarId};
use crate::support::tokens::code;
use proc_macro2::TokenStream;
use quote::ToTokens;

impl Emitter<'_> {
    pub fn body(&mut self) -> TokenStream {
        let (visits, body, lhs) = (self.visits(), self.body, self.production().lhs);
        let mut tokens = TokenStream::new();
        for (&var, &id) in body.parameters.iter().zip(&visits.walk.storage.symbols[lhs].parameters)
        {
            let (target, argument) = (self.target(var), numbered("argument", id));
            tokens.extend(code!(#target = #argument;));
        }
        let (steps, result) = match visits.flat() {
            Some(flat) if flat.symbol == lhs => (self.loop_step(flat), code!(())),
            _ => (self.ops(&mut body.ops.iter()), self.vars(&body.results)),
        };
        let is_unit = visits.error.is_none() && result.to_string() == "()";
        let result = (!is_unit).then(|| visits.success(result));
        code!(#tokens #steps #result)
    }

    /// Up to the end of the block that they are in.
    fn ops(&mut self, ops: &mut dyn Iterator<Item = &Op>) -> TokenStream {
        let mut tokens = TokenStream::new();
        while let Some(op) = ops.next() {
            match op {
                Op::Close => break,
                Op::Open => {
                    let is_outermost = self.hoisted.is_none();
                    self.hoisted.get_or_insert_default();
                    let block = self.ops(ops);
                    tokens.extend(self.hoisted.take_if(|_| is_outermost));
                    tokens.extend(code!({ #block }));
                }
                _ => tokens.extend(self.op(op)),
            }
        }
        tokens
    }

    fn op(&mut self, op: &Op) -> TokenStream {
        let host = self.visits().flat().filter(|flat| flat.host == self.production().lhs);
        match (op, host) {
            (_, Some(flat)) if is_descent(op) => self.run_loop(flat, op),
            (Op::Open | Op::Close, _) => TokenStream::new(),
            (Op::Set(var, origin), _) => {
                let (target, value) = (self.target(*var), self.origin(origin));
                code!(#target = #value;)
            }
            (Op::Declare(var), _) => self.declare(*var),
            (Op::Action(action), _) => self.action(action),
            (Op::Swap { cell, attribute }, _) => {
                let (cell, slot) = (self.var(*cell), self.part(Part::Slot(*attribute)));
                code!(::core::mem::swap(&mut #slot, &mut #cell);)
            }
            (Op::Anchor { owners, outer }, _) => {
                let (anchor, outer) =
                    (self.part(Part::Anchor(owners.clone())), self.target(*outer));
                let node = self.names.any_node(self.production().lhs, &self.node(Occ::OWN));
                code!(#outer = ::core::mem::replace(&mut #anchor, #node);)
            }
            (Op::Release { owners, outer }, _) => {
                let (anchor, outer) = (self.part(Part::Anchor(owners.clone())), self.var(*outer));
                code!(#anchor = #outer;)
            }
            (Op::Visit(call), _) => {
                let (results, call) = (self.targets(&call.results), self.call(call));
                let question_mark = self.visits().question_mark();
                code!(#results = self.#call #question_mark;)
            }
            (Op::Each(each), _) => self.each(each),
            (Op::Park { var, occ, attribute }, _) => {
                let (column, slot) =
                    (self.part(Part::Column(*attribute)), self.names.slot(&self.node(*occ)));
                let var = self.var(*var);
                code!(#column.set(#slot, #var);)
            }
            (Op::Join(first, second), _) => self.join(first, second),
            (Op::Map { list, arguments, results }, _) => self.map(*list, *arguments, *results),
        }
    }

    /// `ops` is `None` in code that never runs.
    pub fn hand_visit(
        &mut self,
        visit: &HandVisit,
        ops: Option<&Vec<Op>>,
        index: TokenStream,
    ) -> TokenStream {
        let Some(ops) = ops else { return code!(({ let _ = (#index); })) };
        let outer = self.hoisted.take();
        let element = visit.is_element.then(|| {
            let (nodes, list) = (self.part(Part::Nodes), self.node(visit.child));
            let element = self.names.element(
                &nodes,
                self.production().child(visit.child),
                &list,
                index,
                located(visit.loc),
            );
            code!(let #list = #element;)
        });
        let ops = self.ops(&mut ops.iter());
        self.hoisted = outer;
        code!(({ #element #ops }))
    }

    fn origin(&mut self, origin: &Origin) -> TokenStream {
        match *origin {
            Origin::Var(var) => self.var(var).into_token_stream(),
            Origin::Column(occ, id) => {
                let (column, slot) =
                    (self.part(Part::Column(id)), self.names.slot(&self.node(occ)));
                code!(#column.take(#slot))
            }
            Origin::Initial(occ, id) => self.initial(id, occ),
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
            self.visits().function(self.production().symbol(call.child)),
            self.names.copied(&self.node(call.child)),
        );
        let arguments = passed(call.arguments.iter().map(|&var| self.var(var)));
        code!(#function(#child, #(#arguments),*))
    }

    fn is_reversed(&self) -> bool {
        self.visits().walk.traversal.direction == Direction::RightToLeft
    }

    fn elements_in_order(&mut self, list: Occ) -> TokenStream {
        let elements = self.elements(list);
        if self.is_reversed() { self.names.reversed(elements) } else { elements }
    }

    fn each(&mut self, each: &Each) -> TokenStream {
        let (child, mut elements) = (self.node(each.list), self.elements_in_order(each.list));
        let is_list = self.production().arity(each.list) == Arity::List;
        let (mut before, mut pattern, mut after) =
            (TokenStream::new(), code!(#child), TokenStream::new());
        for (vector, parts) in &each.unpacked {
            let (vector, parts) = (self.var(*vector), self.bound(parts));
            (elements, pattern) = (code!(#elements.zip(#vector)), code!((#pattern, #parts)));
        }
        let outer = self.hoisted.take();
        let mut body = self.ops(&mut each.body.iter());
        self.hoisted = outer;
        let packed = each.packed.iter().map(|(vector, parts)| (*vector, &parts[..]));
        for (whole, parts) in packed
            .chain(each.gathered.iter().map(|(whole, part)| (*whole, std::slice::from_ref(part))))
        {
            let (target, whole, parts) = (self.target(whole), self.var(whole), self.vars(parts));
            if is_list {
                let capacity = self.names.capacity(&child);
                before.extend(code!(#target = __rt::Vec::with_capacity(#capacity);));
                body.extend(code!(#whole.push(#parts);));
            } else {
                before.extend(code!(#target = ::core::option::Option::None;));
                body.extend(code!(#whole = ::core::option::Option::Some(#parts);));
            }
        }
        let reversed = each
            .gathered
            .iter()
            .filter(|_| is_list && self.is_reversed())
            .map(|&(whole, _)| self.var(whole));
        after.extend(code!(#(#reversed.reverse();)*));
        if let Some(statement) = each.must_not_jump {
            let (statement, all) = (self.names.spec.cite(statement), self.elements(each.list));
            before.extend(code!(let mut __left = #all.count();));
            body.extend(code!(__left -= 1;));
            after.extend(code!(__rt::no_element_left(__left, #statement);));
        }
        // Not a loop for an optional child, so that its actions may move what is outside.
        match (is_list, each.has_jump) {
            _ if self.can_call_back(each) => self.call_back(each.list, body),
            (true, _) => code!(#before for #pattern in #elements { #body } #after),
            (false, true) => code!(#before for #pattern in #elements { #body break; } #after),
            (false, false) => {
                code!(#before if let ::core::option::Option::Some(#child) = #elements.next() { #body } #after)
            }
        }
    }

    /// Whether the tree's own walker can run the body, which as a closure could move nothing outside it.
    fn can_call_back(&self, each: &Each) -> bool {
        let spec = self.names.spec;
        let steps = each
            .body
            .iter()
            .flat_map(|op| if let Op::Action(action) = op { &action.steps[..] } else { &[] });
        let mut accesses = steps.flat_map(|step| &spec.statements[step.statement].accesses);
        self.names.nodes == Nodes::Handles
            && spec.walked() == Some(self.production().symbol(each.list))
            && !self.is_reversed()
            && !accesses.any(|it| {
                it.writes()
                    && it.place.occ() == Some(Occ::OWN)
                    && it.place.attributes().any(|id| !spec.attributes[id].is_primitive)
            })
    }

    fn call_back(&mut self, list: Occ, body: TokenStream) -> TokenStream {
        let (walk, child, own) = (
            numbered("walk_through", self.id),
            self.node(list),
            self.names.copied(&self.node(Occ::OWN)),
        );
        let Some(error) = self.visits().error else {
            return code!(#walk(self.__nodes.data, #own, |#child| { #body }););
        };
        // The walker cannot be stopped, so after an error it runs on with nothing to do.
        code! {
            let mut __result = ::core::result::Result::<(), #error>::Ok(());
            #walk(self.__nodes.data, #own, |#child| if __result.is_ok() { __result = (|| { #body ::core::result::Result::Ok(()) })(); });
            __result?;
        }
    }

    fn join(&mut self, first: &Call, second: &Call) -> TokenStream {
        let declarations: TokenStream =
            first.results.iter().chain(&second.results).map(|&var| self.declare(var)).collect();
        let (results, calls) = (
            [first, second].map(|call| self.vars(&call.results)),
            [first, second].map(|call| self.call(call)),
        );
        code! {
            #declarations
            (#(#results),*) = if self.__budget.allows_split() {
                let (__results, __reports) = __rt::join(&*self, #(move |__worker| __worker.#calls),*);
                self.__reports.append(__reports);
                __results
            } else {
                (#(self.#calls),*)
            };
        }
    }

    fn map(&mut self, list: Occ, arguments: VarId, results: VarId) -> TokenStream {
        let (visits, symbol) = (self.visits(), self.production().symbol(list));
        let (function, elements) = (visits.function(symbol), self.elements_in_order(list));
        let parts: Vec<_> = visits.walk.storage.symbols[symbol]
            .parameters
            .iter()
            .map(|&id| numbered("argument", id))
            .collect();
        let (pattern, parts, arguments, results) =
            (tuple(&parts), passed(&parts), self.var(arguments), self.target(results));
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
                __tasks.map(|(__node, #pattern)| self.#function(__node, #(#parts),*)).collect::<__rt::Vec<_>>()
            };
        }
    }

    /// The loop over all nodes of a symbol, in place of the visit of one child.
    fn run_loop(&mut self, flat: &Loop, descent: &Op) -> TokenStream {
        let visits = self.visits();
        let (function, symbol, is_bottom_up) =
            (visits.function(flat.symbol), &self.names.types[flat.symbol], flat.is_bottom_up);
        let call = code!(self.#function(__node, __data, __values));
        let run = match visits.error {
            Some(_) => {
                code!(self.__tree.each::<#symbol, _>(#is_bottom_up, #[inline(always)] |__node, __data| #call)?;)
            }
            None => code! {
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

    /// One node's turn in the loop. Its children's results are on the stack, or their arguments go
    /// there, the rightmost on top.
    fn loop_step(&mut self, flat: &Loop) -> TokenStream {
        let ops = &self.body.ops;
        let mut calls: Vec<&Call> = ops
            .iter()
            .filter_map(|op| if let Op::Visit(call) = op { Some(call) } else { None })
            .collect();
        calls.sort_by_key(|call| call.child);
        let pops: Vec<_> = calls.iter().rev().map(|call| self.pop(&call.results)).collect();
        let steps = self.ops(&mut ops.iter().filter(|op| !is_descent(op)));
        let pushes = calls
            .iter()
            .map(|call| &call.arguments)
            .chain(flat.is_bottom_up.then_some(&self.body.results));
        let pushes = pushes.map(|vars| self.push(vars));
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
