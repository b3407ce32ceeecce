//! Attributes on demand. Their rules leave the ASE test, and whoever reads one needs all the ordinary
//! attributes that those rules may read to be final on every node.

use super::rust::{Declared, Setting, Site};
use super::traversals::Failed;
use super::{Resolved, Resolver};
use crate::model::*;
use crate::support::diagnostics::error;
use crate::support::graph::{closure, components};
use crate::support::ids::IdVec;
use crate::support::tokens::code;
use crate::syntax::{Flow, Rust};
use std::collections::BTreeSet;

impl Resolver<'_> {
    pub(super) fn declare_demanded(&mut self, id: AttrId, flow: &Flow) {
        let circular = match flow {
            Flow::Lazy { on_cycle } => {
                self.cycle_handlers.extend(on_cycle.clone().map(|handler| (id, *handler)));
                None
            }
            Flow::Circular { limit } => Some(Circular { group: id, limit: limit.clone() }),
            _ => return,
        };
        self.spec.attributes[id].kind = Kind::Demanded;
        self.spec.demanded.insert(id, Demanded { circular, ..Demanded::default() });
    }

    /// What code that runs outside the walks, at any time, cannot do.
    pub(super) fn check_detached(&self, statement: &Statement, what: &str) -> Resolved<()> {
        if statement.effects.context && self.spec.header.context_is_mut() {
            return Err(error(statement.loc, format!("{what} cannot use a `&mut` context"))
                .help("use a shared one, or copy what it needs to an attribute")
                .into());
        } else if let Some(access) =
            statement.accesses.iter().find(|it| matches!(it.place, Place::Down(..)))
        {
            return Err(error(access.loc, format!("{what} cannot use a downward reference"))
                .help("copy the value to an attribute first")
                .into());
        }
        Ok(())
    }

    /// Call this once all rules are in `Spec::demanded`.
    pub(super) fn complete_demands(&mut self) {
        for (id, handler) in std::mem::take(&mut self.cycle_handlers) {
            self.cycle_handler(id, &handler);
        }
        self.note_ancestors_of_demands();
        self.force_public();
        let spec = &self.spec;
        let mut reads: IdVec<AttrId, Vec<AttrId>> = spec.attributes.table();
        for (&id, demanded) in &spec.demanded {
            let accesses = demanded.statements().flat_map(|it| &spec.statements[it].accesses);
            reads[id]
                .extend(accesses.filter(|it| !it.writes()).flat_map(|it| it.place.attributes()));
            let attribute = &spec.attributes[id];
            if demanded.rules.is_empty()
                && !self.sink.has_errors()
                && !self.unreached.contains(&attribute.symbol)
            {
                let message = format!("no rule defines `{}`", spec.attribute_name(id));
                self.sink.report(
                    error(attribute.loc, message).help("write its equations in a `rules` block"),
                );
            }
        }
        self.find_groups(&reads);
        self.add_needs(&reads);
    }

    fn cycle_handler(&mut self, id: AttrId, handler: &Rust) {
        let symbol = self.spec.attributes[id].symbol;
        let (alternatives, mut failed) =
            (self.spec.grammar.symbols[symbol].productions.clone(), Failed::default());
        for &production in
            alternatives.iter().filter(|_| !self.unreached.contains(&symbol)).collect::<Vec<_>>()
        {
            let site = Site {
                production,
                alternatives: &alternatives,
                setting: Setting::Value,
                scope: None,
            };
            let statement = self.rust_statement(&site, &mut Declared::default(), handler).and_then(
                |statement| {
                    let is_demanded = |access: &&Access| self.spec.demanded_by(access).is_some();
                    match statement.accesses.iter().find(is_demanded) {
                        Some(access) => Err(error(
                            access.loc,
                            "the value for a cycle cannot read an attribute on demand",
                        )
                        .into()),
                        None if statement.effects.exits => Err(error(
                            statement.loc,
                            "the value for a cycle cannot stop the evaluation",
                        )
                        .help("use `report!`")
                        .into()),
                        None => self
                            .check_detached(&statement, "the value for a cycle")
                            .map(|()| statement),
                    }
                },
            );
            let statement = failed.once(handler, statement);
            if let Some(statement) = self.ok(statement) {
                let statement = self
                    .spec
                    .statements
                    .push(Statement { stage: self.spec.stages.len(), ..statement });
                self.spec.demanded.entry(id).or_default().on_cycle.insert(production, statement);
            }
        }
    }

    /// A last traversal asks for the `pub` ones on every node.
    fn force_public(&mut self) {
        let spec = &mut self.spec;
        let mut actions: IdVec<ProductionId, Vec<_>> = spec.grammar.productions.table();
        let mut loc = None;
        for (&id, attribute) in
            spec.demanded.keys().map(|id| (id, &spec.attributes[*id])).filter(|it| it.1.is_public)
        {
            for &production in &spec.grammar.symbols[attribute.symbol].productions {
                let text = format!("the `pub` of {}", attribute.name);
                let mut statement = Statement::empty(
                    production,
                    *loc.insert(attribute.loc),
                    Source::Text(text.into()),
                );
                let access =
                    statement.access(attribute.loc, Place::Local(Occ::OWN, Some(id)), Mode::Read);
                statement.code = [pieces(code!(let _ = &)), vec![Piece::Access(access)]].concat();
                statement.effects.reports = true;
                actions[production].push((Point::Enter, spec.statements.push(statement)));
            }
        }
        let traversal = |loc| Traversal { actions, ..Traversal::empty(loc, &spec.grammar) };
        spec.stages.extend(loc.map(traversal).map(Stage::Traversal));
    }

    /// Circular attributes that depend on each other are iterated together.
    fn find_groups(&mut self, reads: &IdVec<AttrId, Vec<AttrId>>) {
        for members in components(reads) {
            let is_circular =
                |id: &AttrId| self.spec.demanded.get(id).is_some_and(|it| it.circular.is_some());
            let Some(group) = members.iter().copied().filter(is_circular).min() else { continue };
            for id in members {
                if let Some(circular) =
                    self.spec.demanded.get_mut(&id).and_then(|it| it.circular.as_mut())
                {
                    circular.group = group;
                    continue;
                }
                let [name, other] = [id, group].map(|id| self.spec.attribute_name(id));
                self.sink.report(
                    error(self.spec.attributes[id].loc, format!("`{name}` and the circular `{other}` depend on each other"))
                        .note("a lazy attribute is computed once, so it would keep a value from the middle of the iteration")
                        .help("declare it `circular` too"),
                );
            }
        }
    }

    fn add_needs(&mut self, reads: &IdVec<AttrId, Vec<AttrId>>) {
        let spec = &mut self.spec;
        let mut needs: IdVec<AttrId, BTreeSet<AttrId>> = spec.attributes.table();
        for id in spec.demanded.keys().copied().collect::<Vec<_>>() {
            needs[id] = closure([id], |it| reads[it].iter().copied());
            let rules = needs[id].iter().filter_map(|it| spec.demanded.get(it));
            let effects: Vec<Effects> = rules
                .flat_map(Demanded::statements)
                .map(|it| spec.statements[it].effects)
                .collect();
            let may_exit =
                |it: &Effects| it.exits || it.hides_control && spec.header.error.is_some();
            let demanded = spec.demanded.entry(id).or_default();
            demanded.can_fail = effects.iter().any(may_exit);
            demanded.has_effect = effects.iter().any(|it| it.reports || it.asserts || it.context);
        }
        let detached: BTreeSet<StatementId> =
            spec.rewrites.iter().flat_map(|it| it.guards.values().copied()).collect();
        for function in spec.functions.values() {
            self.sink.ok(refuse_hidden_exits(spec, &function.body, true));
        }
        for id in spec.statements.ids().filter(|id| !detached.contains(id)) {
            self.sink.ok(refuse_hidden_exits(spec, &spec.statements[id], false));
            let accesses = spec.statements[id].accesses.iter().filter(|access| !access.writes());
            let demands: Vec<_> = accesses
                .flat_map(|it| it.place.attributes().map(|read| (it.loc, read)))
                .filter(|it| spec.demanded.contains_key(&it.1))
                .collect();
            let statement = &mut spec.statements[id];
            for (loc, read) in demands {
                statement.effects.demands = true;
                statement.effects.demands_effect |= spec.demanded[&read].has_effect;
                statement.effects.exits |= spec.demanded[&read].can_fail;
                let ordinary =
                    needs[read].iter().filter(|&&it| spec.attributes[it].needs_storage());
                let access = |&it| Access {
                    via: Via::Demand(read),
                    ..Access::new(loc, Place::Referenced(it), Mode::Read)
                };
                statement.accesses.extend(ordinary.map(access));
            }
        }
    }
}

/// The error of a rule leaves through a `?` where the attribute is read, which a closure would catch.
fn refuse_hidden_exits(
    spec: &Spec,
    statement: &Statement,
    is_function: bool,
) -> Result<(), crate::support::diagnostics::Diagnostic> {
    for access in statement.accesses.iter().filter(|access| is_function || access.in_closure) {
        if let Some(id) = spec.demanded_by(access).filter(|id| spec.demanded[id].can_fail) {
            let place = if is_function { "function" } else { "closure" };
            let message = format!(
                "computing `{}` can stop the evaluation, so a {place} cannot ask for it",
                spec.attribute_name(id)
            );
            return Err(error(access.loc, message)
                .help("read it in the action itself, with a `for` loop if need be"));
        }
    }
    Ok(())
}
