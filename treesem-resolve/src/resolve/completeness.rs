//! Exactly one rule for each defining occurrence, and nothing else assigning those attributes.

use super::Resolver;
use super::draft::{Draft, Flow};
use crate::model::*;
use crate::support::diagnostics::error;
use crate::support::id_maps::{IdMap, IdSet, sort_by_key};

impl Resolver<'_> {
    pub(super) fn complete_rules(&mut self) {
        let homes = self.homes_of_flows();
        let mut defined_in: IdMap<AttrId, usize> = IdMap::new();
        let mut parts: IdMap<_, Vec<AttrId>> = IdMap::new();
        for mut draft in std::mem::take(&mut self.drafts) {
            // What earlier sets added to a collected attribute waits for the last of them.
            for (key, more) in std::mem::take(&mut draft.parts) {
                parts.get_or_default(key).extend(more);
            }
            draft.parts = parts.clone();
            let flows: Vec<AttrId> = homes
                .iter()
                .filter(|&(_, &stage)| stage == draft.stage)
                .map(|(&id, _)| id)
                .collect();
            let mut inherited = self.add_implicit_rules(&mut draft, &flows);
            let copied = self.spec.demanded.iter().filter(|(_, it)| it.copying.is_some());
            let copied: IdSet<AttrId> = copied.map(|(&id, _)| id).collect();
            inherited.extend(copied.iter().map(|&id| (id, true)));
            self.check_one_kind(&mut draft, &mut inherited);
            // Those need a rule only where there is no parent to ask.
            inherited.retain(|id, _| !copied.contains(id));
            for (&attribute, &is_inherited) in &inherited {
                if *defined_in.get_or_insert(attribute, draft.stage) == draft.stage {
                    self.check_no_rule_missing(&draft, attribute, is_inherited);
                }
            }
            let Stage::Rules(rules) = &mut self.spec.stages[draft.stage] else { continue };
            for ((production, occ, id), rule) in draft.rules {
                match self.spec.demanded.get_mut(&id) {
                    Some(demanded) => demanded.rules.extend([((production, occ), rule.statement)]),
                    None => rules.rules[production].push(rule),
                }
            }
            rules.rules.values_mut().for_each(|rules| sort_by_key(rules, |rule| rule.statement));
        }
        self.check_no_other_writer(&defined_in);
        self.check_reads_are_defined(&defined_in);
        self.check_parts_come_first(&defined_in);
    }

    /// Also records, for each attribute with an explicit rule, whether it is inherited.
    fn check_one_kind(&mut self, draft: &mut Draft, inherited: &mut IdMap<AttrId, bool>) {
        let mut rules: Vec<&Rule> = draft.rules.values().collect();
        sort_by_key(&mut rules, |rule| rule.statement);
        let mut first = IdMap::new();
        let mut mixed = IdSet::new();
        for rule in rules
            .into_iter()
            .filter(|rule| !self.spec.attributes[rule.target.1].is_production_local())
        {
            let (occ, attribute) = rule.target;
            let is_inherited = *inherited.get_or_insert(attribute, occ != Occ::OWN);
            if is_inherited == (occ != Occ::OWN) {
                first.get_or_insert(attribute, rule.statement);
            } else if mixed.insert(attribute) {
                let kind = |is_inherited| if is_inherited { "inherited" } else { "synthesized" };
                let name = self.spec.attribute_name(attribute);
                let mut diagnostic = error(
                    self.spec.statements[rule.statement].accesses[0].loc,
                    format!("`{name}` is both inherited and synthesized"),
                )
                .note(format!("this rule makes it {}", kind(!is_inherited)));
                diagnostic = match first.get(&attribute) {
                    Some(&other) => diagnostic
                        .note(format!("{} makes it {}", self.spec.cite(other), kind(is_inherited)))
                        .related(self.spec.statements[other].loc, kind(is_inherited)),
                    None => {
                        diagnostic.note(format!("its declaration makes it {}", kind(is_inherited)))
                    }
                };
                self.sink.report(
                    diagnostic.help(
                        "use two attributes: one that the parent sets, one that the node sets",
                    ),
                );
            }
        }
        draft.rules.retain(|_, rule| !mixed.contains(&rule.target.1));
        inherited.retain(|attribute, _| !mixed.contains(attribute));
    }

    fn check_no_rule_missing(&mut self, draft: &Draft, id: AttrId, is_inherited: bool) {
        let grammar = &self.spec.grammar;
        let attribute = &self.spec.attributes[id];
        let symbol = &grammar.symbols[attribute.symbol];
        let own = symbol.productions.iter().map(|&production| (production, Occ::OWN));
        let defining: Vec<_> = if is_inherited { symbol.uses.clone() } else { own.collect() };
        for (production, occ) in defining {
            let has_rule = |key| draft.rules.contains_key(&key) || draft.faulty.contains(&key);
            let carrier = draft.carriers.get(&(production, occ, id));
            let is_threaded_list =
                carrier.is_some_and(|&carrier| has_rule((production, Occ::OWN, carrier)));
            let is_given =
                production == grammar.top && (attribute.is_input || attribute.initial.is_some());
            let is_excused = self.damage.in_rules || draft.excused.contains(&production);
            if has_rule((production, occ, id))
                || is_threaded_list
                || is_given
                || is_excused
                || self.sink.is_full()
            {
                continue;
            }
            let name = self.occurrence_attribute(production, (occ, id));
            self.sink.report(if production == grammar.top {
                error(
                    attribute.loc,
                    format!(
                        "`{}` is inherited, and nothing defines it at the root",
                        self.spec.attribute_name(id)
                    ),
                )
                .help("give it an initial value, or declare it `input`")
            } else {
                let loc = draft
                    .guards
                    .get(&production)
                    .copied()
                    .unwrap_or(grammar.productions[production].loc);
                let reason = match is_inherited {
                    true => format!(
                        "it is inherited, so each production with a `{}` child defines it",
                        symbol.name
                    ),
                    false => format!(
                        "it is synthesized, so each production of `{}` defines it",
                        symbol.name
                    ),
                };
                error(loc, format!("[{}] has no rule for `{name}`", grammar.guard(production)))
                    .note(reason)
            });
        }
    }

    fn check_no_other_writer(&mut self, defined_in: &IdMap<AttrId, usize>) {
        for statement in self.spec.statements.values() {
            for access in statement.accesses.iter().filter(|access| access.writes()) {
                for attribute in access.place.attributes() {
                    if defined_in.get(&attribute).is_some_and(|&stage| stage != statement.stage) {
                        let name = self.spec.attribute_name(attribute);
                        self.sink.report(
                            error(
                                access.loc,
                                format!(
                                    "`{name}` is defined by rules elsewhere, so it cannot be \
                                     assigned here"
                                ),
                            )
                            .note(
                                "blocks of rules form one set only when no traversal stands \
                                 between them",
                            ),
                        );
                    }
                }
            }
        }
    }

    fn check_parts_come_first(&mut self, defined_in: &IdMap<AttrId, usize>) {
        for statement in self.spec.statements.values() {
            for access in statement.accesses.iter().filter(|access| !access.writes()) {
                for id in access.place.attributes() {
                    if matches!(self.flows.get(&id), Some(Flow::Collect { .. }))
                        && defined_in.get(&id).is_some_and(|&stage| stage > statement.stage)
                    {
                        let message = format!(
                            "`{}` is read before later rules have collected it",
                            self.spec.attribute_name(id)
                        );
                        self.sink.report(
                            error(access.loc, message)
                                .help("read it in or after the last rules that add to it"),
                        );
                    }
                }
            }
        }
    }

    /// A rule that reads an attribute which nothing sets has probably lost its partner.
    fn check_reads_are_defined(&mut self, defined_in: &IdMap<AttrId, usize>) {
        if self.sink.has_errors() {
            return;
        }
        let accesses = || {
            self.spec
                .statements
                .values()
                .flat_map(|s| s.accesses.iter().map(move |access| (s, access)))
        };
        let mut is_set: IdSet<AttrId> = defined_in.keys().copied().collect();
        is_set.extend(
            accesses()
                .filter(|(_, access)| access.writes())
                .flat_map(|(_, access)| access.place.attributes()),
        );
        for (statement, access) in accesses() {
            for id in access.place.attributes() {
                let attribute = &self.spec.attributes[id];
                let is_given = attribute.kind != Kind::Declared
                    || attribute.is_input
                    || attribute.initial.is_some();
                if matches!(self.spec.stages.get(statement.stage), Some(Stage::Rules(_)))
                    && !is_given
                    && is_set.insert(id)
                {
                    self.sink.report(
                        error(
                            access.loc,
                            format!("no rule defines `{}`", self.spec.attribute_name(id)),
                        )
                        .help("write its rules, or give it an initial value"),
                    );
                }
            }
        }
    }
}
