//! Blocks of rules, as far as the user wrote them.

use super::draft::{Draft, Flow};
use super::rust::{Declared, Setting, Site};
use super::traversals::Failed;
use super::{Resolved, Resolver};
use crate::model::*;
use crate::support::diagnostics::{Loc, error};
use crate::support::id_maps::IdSet;
use crate::syntax::{self, Block};
use proc_macro2::TokenStream;

impl Resolver<'_> {
    pub(super) fn rules(&mut self, blocks: &[&Block]) {
        let guards = self.guards(blocks.iter().flat_map(|block| &block.guards));
        let productions = self.spec.grammar.productions.iter();
        let excused = productions
            .filter(|(_, p)| guards.failed.contains(&None) || guards.failed.contains(&Some(p.lhs)));
        let excused = excused.map(|(id, _)| id).collect();
        self.drafts.push(Draft { stage: self.spec.stages.len(), excused, ..Draft::default() });

        // Defaults come last: they fill what the others leave.
        for defaults in [false, true] {
            for matched in &guards.matched {
                let productions =
                    matched.productions.iter().filter(|&&(_, is_rest)| is_rest == defaults);
                let alternatives: Vec<ProductionId> = productions.map(|&(id, _)| id).collect();
                let mut failed = Failed::default();
                let explicit: Vec<IdSet<_>> =
                    alternatives.iter().map(|&id| self.defined_in(id, defaults)).collect();
                for (&production, explicit) in alternatives.iter().zip(explicit) {
                    self.draft().guards.get_or_insert(production, matched.guard.patterns[0].loc);
                    let site = Site {
                        production,
                        alternatives: &alternatives,
                        setting: Setting::Rule,
                        scope: None,
                    };
                    for action in &matched.guard.actions {
                        if let Some(point) = &action.point {
                            self.sink.report(
                                error(
                                    point.loc,
                                    "rules have no `@` points: their order is worked out",
                                )
                                .help("use `traverse` to choose the order yourself"),
                            );
                        }
                        for statement in &action.statements {
                            let is_named = guards.named.contains(&production);
                            if defaults && self.is_overridden(&site, statement, &explicit, is_named)
                            {
                                continue;
                            }
                            let added = self.add_rule(&site, statement);
                            let added = failed.once(statement, added);
                            if self.ok(added).is_none() {
                                self.excuse(&site, statement);
                            }
                        }
                    }
                }
            }
        }
        let rules = self.spec.grammar.productions.table();
        let must_be_parallel = blocks.iter().any(|block| block.is_parallel);
        self.spec.stages.push(Stage::Rules(Rules { loc: blocks[0].loc, must_be_parallel, rules }));
    }

    pub(super) fn draft(&mut self) -> &mut Draft {
        self.drafts.last_mut().expect("inside a block of rules")
    }

    /// What a production's rules define so far, if `is_needed`.
    fn defined_in(&mut self, id: ProductionId, is_needed: bool) -> IdSet<(Occ, AttrId)> {
        let first = (id, Occ::OWN, crate::support::ids::Id::new(0));
        let draft = self.draft();
        let rules = draft
            .rules
            .iter_from(first)
            .take_while(|(key, _)| is_needed && key.0 == id)
            .map(|(_, rule)| rule.target);
        let parts = draft.parts.iter_from((id, first.2)).take_while(|(key, _)| key.0 == id);
        rules.chain(parts.map(|(key, _)| (Occ::OWN, key.1))).collect()
    }

    fn excuse(&mut self, site: &Site<'_>, faulty: &syntax::Statement) {
        match self.rule_target(site, faulty) {
            Some((occ, id)) => self.draft().faulty.insert((site.production, occ, id)),
            None => self.draft().excused.insert(site.production),
        };
    }

    /// A default rule gives way to a rule for the same attribute, and a default condition to any
    /// guard that names the production.
    fn is_overridden(
        &mut self,
        site: &Site<'_>,
        written: &syntax::Statement,
        explicit: &IdSet<(Occ, AttrId)>,
        is_named: bool,
    ) -> bool {
        match self.rule_target(site, written) {
            Some(target) => explicit.contains(&target),
            None => is_named,
        }
    }

    fn add_rule(&mut self, site: &Site<'_>, written: &syntax::Statement) -> Resolved<()> {
        let mut statement = self.statement(site, &mut Declared::default(), written)?;
        statement.effects.assume_pure();
        let production = site.production;
        let loc = statement.loc;
        let target = match statement.accesses.first_mut().filter(|_| statement.form == Form::Assign)
        {
            Some(access) => {
                let Place::Local(occ, Some(attribute)) = access.place else {
                    unreachable!("a rule's target is local")
                };
                if access.mode == Mode::Update {
                    let part = self.temporary(
                        production,
                        "part",
                        loc,
                        self.spec.attributes[attribute].ty.clone(),
                    );
                    self.draft().parts.get_or_default((production, attribute)).push(part);
                    access.place = Place::Local(Occ::OWN, Some(part));
                    access.mode = Mode::Assign;
                    (Occ::OWN, part)
                } else {
                    (occ, attribute)
                }
            }
            None => (Occ::OWN, self.temporary(production, "condition", loc, TokenStream::new())),
        };
        if self.spec.demanded.contains_key(&target.1) {
            self.check_detached(&statement, "the rule of an attribute on demand")?;
        }
        if let Some(Flow::Copy { pointer: Some(pointer), .. }) = self.flows.get(&target.1) {
            statement.code =
                call(crate::support::tokens::code!(#pointer::new), vec![statement.code]);
        }
        if let Some(earlier) =
            self.draft().rules.get(&(production, target.0, target.1)).map(|rule| rule.statement)
        {
            let name = self.occurrence_attribute(production, target);
            let earlier = &self.spec.statements[earlier];
            return Err(error(
                statement.accesses[0].loc,
                format!("`{name}` has two rules in [{}]", self.spec.grammar.guard(production)),
            )
            .note(format!("the first is {}", earlier.quoted()))
            .related(earlier.loc, "the first rule")
            .into());
        }
        let statement = self.spec.statements.push(statement);
        self.draft()
            .rules
            .insert((production, target.0, target.1), Rule { statement, target, fold: None });
        Ok(())
    }

    pub(super) fn temporary(
        &mut self,
        production: ProductionId,
        name: &str,
        loc: Loc,
        ty: TokenStream,
    ) -> AttrId {
        let lhs = self.spec.grammar.productions[production].lhs;
        self.spec.attributes.push(Attribute::new(lhs, name.to_owned(), loc, Kind::Temporary, ty))
    }

    pub(super) fn occurrence_attribute(
        &self,
        production: ProductionId,
        (occ, attribute): (Occ, AttrId),
    ) -> String {
        let outgoing = self.flows.iter().find(
            |(_, flow)| matches!(flow, Flow::Thread { incoming, .. } if *incoming == attribute),
        );
        let name = &self.spec.attributes[outgoing.map_or(attribute, |(&id, _)| id)].name;
        format!("{}.{name}", self.spec.grammar.occurrence(production, occ))
    }
}
