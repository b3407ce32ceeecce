//! A rule on demand reports only where something asks for its value.

use crate::model::*;
use crate::support::diagnostics::{Sink, warning};
use crate::support::graph::closure;
use crate::support::id_maps::IdSet;

/// An attribute of a production's own node, or of one of its children.
type Site = (ProductionId, Occ, AttrId);

pub fn check(spec: &Spec, sink: &mut Sink) {
    let asked = asked_on_every_node(spec);
    for (&id, demanded) in spec.demanded.iter().filter(|_| !spec.is_entry) {
        let Attribute { symbol, name, loc, .. } = &spec.attributes[id];
        let is_lost = |statement: &Statement| {
            let occ = statement.targets().find_map(|it| it.place.occ()).unwrap_or(Occ::OWN);
            let mut productions = spec.grammar.symbols[*symbol].productions.iter();
            let is_asked_by_itself =
                occ != Occ::OWN && productions.all(|&it| asked.contains(&(it, Occ::OWN, id)));
            statement.effects.reports
                && !asked.contains(&(statement.production, occ, id))
                && !is_asked_by_itself
        };
        // With arguments, or with nodes that share one value, there is no "every node".
        let has_own_values = demanded.parameters.is_none() && demanded.copying.is_none();
        let lost = demanded.statements().map(|it| &spec.statements[it]).find(|it| is_lost(it));
        if let Some(lost) = lost.filter(|_| has_own_values && !name.starts_with('_')) {
            let message = format!(
                "`{}` reports only on the nodes where something asks for it",
                spec.attribute_name(id)
            );
            sink.report(
                warning(*loc, message)
                    .related(lost.loc, "this reports")
                    .help("declare it `forced` to check every node, or start its name with `_`"),
            );
        }
    }
}

fn asked_on_every_node(spec: &Spec) -> IdSet<Site> {
    let reads = |id: StatementId| {
        let statement = &spec.statements[id];
        statement.accesses.iter().filter(|it| !it.writes()).filter_map(|access| {
            let (Place::Local(occ, _) | Place::Whole(occ, _)) = access.place else { return None };
            Some((statement.production, occ, spec.demanded_by(access)?))
        })
    };
    let on_demand: IdSet<StatementId> =
        spec.demanded.values().flat_map(Demanded::statements).collect();
    let in_walks =
        spec.statements.iter().filter(|(id, it)| it.runs != Runs::Never && !on_demand.contains(id));
    let mut seen = IdSet::new();
    closure(in_walks.flat_map(|(id, _)| reads(id)), |site @ (production, occ, id)| {
        seen.insert(site);
        let Symbol { uses, productions, .. } = &spec.grammar.symbols[spec.attributes[id].symbol];
        let is_asked_by_all_parents =
            uses.iter().all(|&(user, occ)| seen.contains(&(user, occ, id)));
        let own =
            productions.iter().filter(|_| is_asked_by_all_parents).map(|&it| (it, Occ::OWN, id));
        let rule = spec.demanded[&id].rules.get(&(production, occ));
        own.chain(rule.into_iter().flat_map(|&it| reads(it))).collect::<Vec<_>>()
    })
}
