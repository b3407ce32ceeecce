//! The rules that `copy`, `thread` and `collect` declarations stand for.

use super::Resolver;
use super::draft::{Draft, Flow};
use crate::model::*;
use crate::support::diagnostics::{Loc, error};
use crate::support::id_maps::{IdMap, IdSet};
use crate::support::tokens::code;
use proc_macro2::TokenStream;
use std::collections::{HashMap, HashSet};

/// Where an implicit rule goes, and what it is called in messages.
#[derive(Clone, Copy)]
struct Origin<'a> {
    production: ProductionId,
    loc: Loc,
    text: &'a str,
}

/// The right side of an implicit rule.
enum Value {
    Read(Occ, AttrId),
    Shared(Occ, AttrId),
    Code(TokenStream),
    Combine(Vec<Value>, TokenStream),
}

impl Resolver<'_> {
    /// For each declared flow, the block of rules that gets its implicit rules: the last that adds
    /// a part to an attribute of that name, or the first that mentions one, or the first of all.
    pub(super) fn homes_of_flows(&mut self) -> IdMap<AttrId, usize> {
        let mut mentioned: HashMap<&str, usize> = HashMap::new();
        let stages: IdSet<usize> = self.drafts.iter().map(|draft| draft.stage).collect();
        for statement in
            self.spec.statements.values().filter(|statement| stages.contains(&statement.stage))
        {
            for attribute in statement.accesses.iter().flat_map(|access| access.place.attributes())
            {
                mentioned.entry(&self.spec.attributes[attribute].name).or_insert(statement.stage);
            }
        }
        for draft in &self.drafts {
            mentioned.extend(
                draft.parts.keys().map(|&(_, id)| (&*self.spec.attributes[id].name, draft.stage)),
            );
        }
        let mut homes = IdMap::new();
        for (&id, flow) in &self.flows {
            let attribute = &self.spec.attributes[id];
            let incoming = if let Flow::Thread { incoming, .. } = flow { *incoming } else { id };
            let names = [&attribute.name, &self.spec.attributes[incoming].name];
            match names
                .iter()
                .filter_map(|name| mentioned.get(&name.as_str()))
                .min()
                .or(stages.first())
            {
                Some(&stage) => drop(homes.insert(id, stage)),
                None if self.damage.in_rules => {}
                None => self.sink.report(
                    error(attribute.loc, "`copy`, `thread` and `collect` need a `rules` block")
                        .help(
                            "in a traversal, keep the value on an ancestor and reach it with `^`",
                        ),
                ),
            }
        }
        homes
    }

    /// The attribute of that name on another symbol, if it flows the same way.
    fn counterpart(&self, id: AttrId, symbol: SymbolId) -> Option<AttrId> {
        let other = *self.attributes.get(&(symbol, self.spec.attributes[id].name.clone()))?;
        let kind = |id| self.flows.get(&id).map(std::mem::discriminant);
        (kind(other) == kind(id)).then_some(other)
    }

    /// Returns, for each attribute involved, whether it is inherited.
    pub(super) fn add_implicit_rules(
        &mut self,
        draft: &mut Draft,
        flows: &[AttrId],
    ) -> IdMap<AttrId, bool> {
        let mut inherited = IdMap::new();
        let mut threaded = HashSet::new();
        for &id in flows {
            let Attribute { symbol, loc, name, .. } = self.spec.attributes[id].clone();
            let Symbol { uses, productions, .. } = self.spec.grammar.symbols[symbol].clone();
            let text = format!("the implicit rule for {name}");
            let origin = |production| Origin { production, loc, text: &text };
            match self.flows[&id].clone() {
                Flow::Copy { start, pointer } => {
                    inherited.insert(id, true);
                    let start = start.map(|start| {
                        pointer.map_or(start.clone(), |pointer| code!(#pointer::new(#start)))
                    });
                    for (production, occ) in uses {
                        let above =
                            self.counterpart(id, self.spec.grammar.productions[production].lhs);
                        let value = above
                            .map(|above| Value::Shared(Occ::OWN, above))
                            .or(start.clone().map(Value::Code));
                        self.supply(draft, origin(production), (occ, id), value);
                    }
                }
                Flow::Thread { start, incoming } => {
                    inherited.extend([(incoming, true), (id, false)]);
                    for production in
                        uses.iter().map(|&(production, _)| production).chain(productions)
                    {
                        if threaded.insert((production, name.clone())) {
                            self.thread(draft, origin(production), id, start.clone());
                        }
                    }
                }
                Flow::Collect { empty, by } => {
                    inherited.insert(id, false);
                    productions.into_iter().for_each(|production| {
                        self.collect(draft, origin(production), id, &empty, &by)
                    });
                }
            }
        }
        inherited
    }

    pub(super) fn incoming(&self, id: AttrId) -> Option<AttrId> {
        if let Some(Flow::Thread { incoming, .. }) = self.flows.get(&id) {
            Some(*incoming)
        } else {
            None
        }
    }

    /// The temporary that stands for a list child's threaded attribute, before and after the list.
    pub(super) fn carrier(
        &mut self,
        draft: &mut Draft,
        production: ProductionId,
        list: Occ,
        id: AttrId,
    ) -> AttrId {
        let Attribute { name, loc, ty, .. } = self.spec.attributes[id].clone();
        let key = (production, list, self.incoming(id).unwrap_or(id));
        *draft.carriers.get_or_insert_with(key, || self.temporary(production, &name, loc, ty))
    }

    fn thread(
        &mut self,
        draft: &mut Draft,
        origin: Origin<'_>,
        id: AttrId,
        start: Option<TokenStream>,
    ) {
        let production = self.spec.grammar.productions[origin.production].clone();
        let ends = |this: &Self, symbol| {
            this.counterpart(id, symbol).and_then(|out| Some((this.incoming(out)?, out)))
        };
        let own = ends(self, production.lhs);
        let mut value =
            own.map(|(incoming, _)| Value::Read(Occ::OWN, incoming)).or(start.map(Value::Code));
        for occ in production.child_occs() {
            let Some((incoming, outgoing)) = ends(self, production.symbol(occ)) else { continue };
            if production.arity(occ) == Arity::One {
                self.supply(draft, origin, (occ, incoming), value);
                value = Some(Value::Read(occ, outgoing));
                continue;
            }
            let carrier = self.carrier(draft, origin.production, occ, outgoing);
            self.supply(draft, origin, (Occ::OWN, carrier), value);
            let before =
                self.implicit(draft, origin, (occ, incoming), Value::Read(Occ::OWN, carrier));
            let after =
                self.implicit(draft, origin, (Occ::OWN, carrier), Value::Read(occ, outgoing));
            if let Some(rule) = draft.rules.get_mut(&(origin.production, Occ::OWN, carrier)) {
                rule.fold = Some(Fold {
                    list: occ,
                    before_each: Some((before, incoming)),
                    after_each: (after, outgoing),
                });
            }
            value = Some(Value::Read(Occ::OWN, carrier));
        }
        if let Some((_, outgoing)) = own {
            self.supply(draft, origin, (Occ::OWN, outgoing), value);
        }
    }

    fn collect(
        &mut self,
        draft: &mut Draft,
        origin: Origin<'_>,
        id: AttrId,
        empty: &TokenStream,
        by: &TokenStream,
    ) {
        let parts = draft.parts.get(&(origin.production, id)).cloned().unwrap_or_default();
        if draft.rules.contains_key(&(origin.production, Occ::OWN, id)) {
            if let Some(&part) = parts.first() {
                self.sink.report(error(
                    self.spec.attributes[part].loc,
                    "this adds to an attribute that another rule defines outright",
                ));
            }
            return;
        }
        let production = self.spec.grammar.productions[origin.production].clone();
        let combined = |values: Vec<Value>| match values.is_empty() {
            true => Value::Code(empty.clone()),
            false => Value::Combine(values, by.clone()),
        };
        let mut values = Vec::new();
        for occ in production.child_occs() {
            let Some(below) = self.counterpart(id, production.symbol(occ)) else { continue };
            if production.arity(occ) == Arity::One {
                values.push(Value::Read(occ, below));
                continue;
            }
            // The elements join what the children before them came to.
            let sum = self.carrier(draft, origin.production, occ, below);
            let step = combined(vec![Value::Read(Occ::OWN, sum), Value::Read(occ, below)]);
            let after_each = (self.implicit(draft, origin, (Occ::OWN, sum), step), below);
            let fold = Some(Fold { list: occ, before_each: None, after_each });
            let start = combined(std::mem::replace(&mut values, vec![Value::Read(Occ::OWN, sum)]));
            let statement = self.implicit(draft, origin, (Occ::OWN, sum), start);
            let target = (Occ::OWN, sum);
            draft
                .rules
                .insert((origin.production, Occ::OWN, sum), Rule { statement, target, fold });
        }
        values.extend(parts.into_iter().map(|part| Value::Read(Occ::OWN, part)));
        self.supply(draft, origin, (Occ::OWN, id), Some(combined(values)));
    }

    /// Adds the rule, unless the user wrote one for that target.
    fn supply(
        &mut self,
        draft: &mut Draft,
        origin: Origin<'_>,
        target: (Occ, AttrId),
        value: Option<Value>,
    ) {
        let key = (origin.production, target.0, target.1);
        let is_given =
            origin.production == self.spec.grammar.top && self.spec.attributes[target.1].is_input;
        if let Some(value) = value.filter(|_| !is_given && !draft.rules.contains_key(&key)) {
            let statement = self.implicit(draft, origin, target, value);
            draft.rules.insert(key, Rule { statement, target, fold: None });
        }
    }

    fn implicit(
        &mut self,
        draft: &Draft,
        origin: Origin<'_>,
        (occ, target): (Occ, AttrId),
        value: Value,
    ) -> StatementId {
        let place = Place::Local(occ, Some(target));
        let mut statement =
            Statement::implicit(origin.production, origin.loc, origin.text.to_owned(), place);
        statement.code = self.value_code(&mut statement, value);
        statement.stage = draft.stage;
        statement.effects.reach = Reach::Panic;
        self.spec.statements.push(statement)
    }

    fn value_code(&self, statement: &mut Statement, value: Value) -> Vec<Piece> {
        let mut read =
            |occ, id| statement.access(statement.loc, Place::Local(occ, Some(id)), Mode::Read);
        match value {
            Value::Read(occ, id) => vec![Piece::Passed(read(occ, id))],
            Value::Shared(occ, id) => vec![Piece::Argument(read(occ, id))],
            Value::Code(tokens) => pieces(tokens),
            Value::Combine(values, by) => {
                let krate = &self.spec.header.krate;
                let combine = |left, right| {
                    call(code!(#krate::__private::combine), vec![left, right, pieces(by.clone())])
                };
                values
                    .into_iter()
                    .map(|value| self.value_code(statement, value))
                    .reduce(combine)
                    .unwrap_or_default()
            }
        }
    }
}
