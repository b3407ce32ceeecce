//! The steps of one production's visit.

use super::printer::{Steps, passed};
use crate::emit::code::{Inserts, Placed};
use crate::emit::spans::located;
use crate::model::*;
use crate::plan::code::{Location, Node, Part, VarId};
use crate::plan::walk::ops::{Call, Fallback, Op, Origin, Step};
use crate::support::diagnostics::Loc;
use crate::support::tokens::code;
use proc_macro2::TokenStream;
use quote::ToTokens;

impl Steps<'_> {
    pub fn all(&mut self) -> TokenStream {
        let walking = self.walking;
        let body = self.body;
        let lhs = self.code.production().lhs;
        let mut tokens = TokenStream::new();
        for (&var, &id) in body.parameters.iter().zip(walking.parameters(lhs)) {
            let target = self.target(var);
            let argument = walking.names.item("argument", id);
            tokens.extend(code!(#target = #argument;));
        }
        let (steps, results) = match &walking.visits.flat {
            Some(flat) if flat.symbol == lhs => (self.loop_step(flat), &[][..]),
            _ => (self.ops(&mut body.ops.iter()), &body.results[..]),
        };
        let has_result = walking.visits.can_fail || !results.is_empty();
        let result = has_result.then(|| walking.success(self.vars(results)));
        code!(#tokens #steps #result)
    }

    /// Up to the end of the block that they are in.
    pub(super) fn ops(&mut self, ops: &mut dyn Iterator<Item = &Op>) -> TokenStream {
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

    /// For steps that go in braces of their own.
    pub(super) fn block(&mut self, ops: &[Op]) -> TokenStream {
        let outer = self.hoisted.take();
        let tokens = self.ops(&mut ops.iter());
        self.hoisted = outer;
        tokens
    }

    fn op(&mut self, op: &Op) -> TokenStream {
        let names = self.names();
        let lhs = self.code.production().lhs;
        if let Some(flat) =
            self.walking.visits.flat.as_ref().filter(|it| it.host == lhs && op.is_descent())
        {
            return self.run_loop(flat, op);
        }
        match op {
            Op::Open | Op::Close => TokenStream::new(),
            Op::Set(var, origin) => {
                let target = self.target(*var);
                let value = self.origin(origin);
                code!(#target = #value;)
            }
            Op::Declare(var) => self.declare(*var),
            Op::Run(step) => self.run(step),
            Op::Store(var, location) => self.store(*var, location),
            Op::MarkFinal { occ, attribute, value: Some(var) } => {
                self.store(*var, &Location::in_column(*occ, lhs, *attribute))
            }
            Op::MarkFinal { occ, attribute, value: None } => {
                let flags = self.code.part(Part::Flags(*attribute));
                let slot = names.slot(&self.code.node(*occ));
                code!(#flags.set(#slot);)
            }
            Op::Swap { cell, attribute } => {
                let cell = self.code.var(*cell);
                let slot = self.code.part(Part::Slot(*attribute));
                code!(::core::mem::swap(&mut #slot, &mut #cell);)
            }
            Op::Anchor { owners, outer } => {
                let anchor = self.code.part(Part::Anchor(owners.clone()));
                let outer = self.target(*outer);
                let node = names.any_node(lhs, &self.code.node(Occ::OWN));
                code!(#outer = ::core::mem::replace(&mut #anchor, #node);)
            }
            Op::Release { owners, outer } => {
                let anchor = self.code.part(Part::Anchor(owners.clone()));
                let outer = self.code.var(*outer);
                code!(#anchor = #outer;)
            }
            Op::Visit(call) => {
                let results = self.targets(&call.results);
                let call = self.call(call);
                let question_mark = self.walking.question_mark();
                code!(#results = self.#call #question_mark;)
            }
            Op::Each(each) => self.each(each),
            Op::Join(first, second) => self.join(first, second),
            Op::Map { list, arguments, results } => self.map(*list, *arguments, *results),
        }
    }

    fn run(&mut self, step: &Step) -> TokenStream {
        let statement = &self.names().spec.statements[step.statement];
        let declaration = match step.targets[..] {
            [only] if step.visits.is_empty() => self.declaration_with_value(only),
            _ => None,
        };
        let declarations: TokenStream = step.targets.iter().map(|&var| self.declare(var)).collect();
        let visits = statement.visits.iter().zip(&step.visits).map(|(visit, ops)| {
            let element = self.code.node(visit.child);
            let steps = self.block(ops);
            if visit.is_element { code!(let #element = __visited; #steps) } else { steps }
        });
        let inserts = Inserts {
            declaration,
            visits: visits.collect(),
            before_jump: self.block(&step.before_jump),
            fallbacks: step
                .fallbacks
                .iter()
                .map(|all| all.iter().map(|it| self.fallback(it)).collect())
                .collect(),
        };
        let statement =
            self.code.recorded(Placed::new(statement, &step.code).with_inserts(&inserts));
        code!(#declarations #statement)
    }

    fn fallback(&self, Fallback { var, attribute, is_default }: &Fallback) -> TokenStream {
        let spec = self.names().spec;
        let var = self.code.var(*var);
        let name = spec.attribute_name(*attribute);
        let ty = &spec.attributes[*attribute].ty;
        let maker = match is_default {
            true => code!((&__rt::Type::<(), #ty>::new()).default_maker()),
            false => code!(::core::option::Option::None),
        };
        code!(#var = __rt::unvisited(#maker, #name);)
    }

    fn store(&mut self, var: VarId, location: &Location) -> TokenStream {
        let var = self.code.var(var);
        let Location::OnNode(Node::Elements(list), _) = location else {
            let store = self.code.on_cell(location, "set", var.into_token_stream());
            return code!(#store;);
        };
        let elements = self.code.elements(*list);
        let store = self.code.on_cell(location, "set", code!(__value));
        code!(for (__element, __value) in #elements.zip(#var) { #store; })
    }

    fn origin(&mut self, origin: &Origin) -> TokenStream {
        match origin {
            Origin::Var(var) => self.code.var(*var).into_token_stream(),
            Origin::Rebound(var, loc) => {
                self.code.var_at(*var, located(Loc::at(loc.span()))).into_token_stream()
            }
            Origin::Taken(location) => {
                let value = self.code.on_cell(location, "take", TokenStream::new());
                self.for_all_nodes(location, value)
            }
            Origin::Copied(location) => {
                let reference = self.code.on_cell(location, "get", TokenStream::new());
                self.for_all_nodes(location, code!(*#reference))
            }
            Origin::Borrowed(location) => {
                self.code.on_cell(location, "get_mut", TokenStream::new())
            }
            Origin::Initial(occ, id) => self.code.initial(*id, *occ),
            Origin::Cell(None) => code!(::core::default::Default::default()),
            Origin::Cell(Some(var)) => {
                let var = self.code.var(*var);
                code!(__rt::Cell::new(#var))
            }
            Origin::OutOfCell(cell) => {
                let cell = self.code.var(*cell);
                code!(__rt::Cell::take(&mut #cell))
            }
        }
    }

    /// Gathers the value of each element, if the location is that of a whole list.
    fn for_all_nodes(&mut self, location: &Location, value: TokenStream) -> TokenStream {
        let Location::OnNode(Node::Elements(list), _) = *location else { return value };
        let is_list = self.code.production().arity(list) == Arity::List;
        let elements = self.code.elements(list);
        let finish = if is_list { code!(collect) } else { code!(next) };
        code!(#elements.map(|__element| #value).#finish())
    }

    pub(super) fn call(&mut self, call: &Call) -> TokenStream {
        let function = self.names().method("visit", self.code.production().symbol(call.child));
        let child = self.names().copied(&self.code.node(call.child));
        let arguments = passed(call.arguments.iter().map(|&var| self.code.var(var)));
        code!(#function(#child, #(#arguments),*))
    }
}
