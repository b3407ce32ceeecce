//! Functions. Whatever one reads, writes and reports counts as its caller's.

use super::Resolver;
use super::rust::{Declared, Setting, Site};
use crate::model::*;
use crate::support::diagnostics::{Loc, error};
use crate::support::graph::closure;
use crate::support::limits::MAX_FUNCTIONS;
use crate::syntax::FunctionDef;

impl Resolver<'_> {
    pub(super) fn functions(&mut self, definitions: &[FunctionDef]) {
        let top = self.spec.grammar.top;
        let mut declared = Vec::new();
        for definition @ FunctionDef { name, attributes, signature, .. } in definitions {
            if self.functions.contains_key(&name.text) {
                self.sink.report(error(name.loc, format!("`{}` is declared twice", name.text)));
                continue;
            } else if declared.len() == MAX_FUNCTIONS {
                return self.sink.report(error(
                    name.loc,
                    format!("there are more than the limit of {MAX_FUNCTIONS} functions"),
                ));
            }
            let id = self.spec.functions.push(Function {
                name: name.text.clone(),
                loc: name.loc,
                attributes: attributes.clone(),
                signature: signature.clone(),
                body: Statement::empty(top, name.loc, Source::Text(name.text.as_str().into())),
                callees: Default::default(),
                accesses: Vec::new(),
                effects: Effects::default(),
            });
            self.functions.insert(name.text.clone(), id);
            declared.push((id, definition));
        }
        for (id, definition) in declared {
            let site = Site {
                production: top,
                alternatives: &[],
                setting: Setting::Function(id),
                scope: None,
            };
            let body = self.rust_statement(&site, &mut Declared::default(), &definition.body);
            if let Some(body) = self.ok(body) {
                self.spec.functions[id].body = body;
            }
        }
        self.spec.functions.ids().for_each(|id| self.summarize(id));
    }

    fn summarize(&mut self, id: FunctionId) {
        let functions = &self.spec.functions;
        let called = |id: FunctionId| functions[id].body.calls.iter().copied();
        let callees = closure(called(id), called);
        let mut accesses = Vec::<Access>::new();
        let mut effects = Effects { reach: Reach::Anything, ..Effects::default() };
        for body in [id].iter().chain(&callees).map(|&it| &functions[it].body) {
            effects.add_callee(body.effects);
            for access in &body.accesses {
                let mode = if access.writes() { Mode::Mutate } else { Mode::Read };
                let is_same = |it: &&mut Access| it.reference() == access.reference();
                match accesses.iter_mut().find(is_same) {
                    Some(known) if mode == Mode::Mutate => known.mode = mode,
                    Some(_) => {}
                    None => accesses.push(Access {
                        mode,
                        is_inspected: false,
                        in_closure: false,
                        ..access.clone()
                    }),
                }
            }
        }
        let function = &mut self.spec.functions[id];
        function.callees = callees;
        function.accesses = accesses;
        function.effects = effects;
    }

    /// Adds what the function does to a statement that calls it at `loc`.
    pub(super) fn inherit(&self, statement: &mut Statement, id: FunctionId, loc: Loc) {
        let function = &self.spec.functions[id];
        statement.effects.add_callee(function.effects);
        let via = Via::Call(id);
        statement.accesses.extend(function.accesses.iter().map(|access| Access {
            loc,
            via,
            ..access.clone()
        }));
    }
}
