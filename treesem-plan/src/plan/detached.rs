//! The code that runs outside the walks, or never.

use super::code::{Code, Host, Part, Planner};
use crate::model::*;
use crate::support::id_maps::{IdMap, IdSet};
use std::collections::BTreeSet;

/// A statement whose value is all that matters.
pub struct Expression {
    pub statement: StatementId,
    pub code: Code,
}

/// The attributes on demand that anything reads.
pub struct Demands {
    pub attributes: IdMap<AttrId, Equations>,
    /// By its first member, each group of circular attributes that are iterated together.
    pub groups: IdMap<AttrId, Vec<AttrId>>,
    /// The ordinary attributes that any rule reads.
    pub columns: IdSet<AttrId>,
}

pub struct Equations {
    pub is_inherited: bool,
    pub rules: IdMap<(ProductionId, Occ), Expression>,
    pub fallbacks: Vec<Expression>,
}

pub struct Rewriter {
    pub guards: IdMap<ProductionId, Expression>,
    pub anchors: BTreeSet<Part>,
}

/// The statements that are type-checked and never run. An editor can still complete and navigate in
/// them.
pub struct Checks {
    /// Each with the attribute that it is a value for, unless it is a whole statement.
    pub statements: Vec<(Expression, Option<AttrId>)>,
    /// The guards that also have statements that run. Their items may serve only one of the two.
    pub split_guards: IdSet<ScopeId>,
}

impl Expression {
    fn plan(planner: &mut Planner<'_>, host: Host<'_>, statement: StatementId) -> Expression {
        Expression { statement, code: planner.in_place(host, &planner.spec.statements[statement]) }
    }
}

pub fn initial_values(planner: &mut Planner<'_>) -> IdMap<AttrId, Code> {
    let spec = planner.spec;
    let values = spec.attributes.iter().filter_map(|(id, it)| Some((id, it.initial?)));
    values
        .map(|(id, it)| (id, planner.in_place(Host::InitialValue, &spec.statements[it])))
        .collect()
}

impl Demands {
    pub fn plan(planner: &mut Planner<'_>) -> Option<Demands> {
        let spec = planner.spec;
        let mut attributes = IdMap::new();
        let mut groups: IdMap<AttrId, Vec<AttrId>> = IdMap::new();
        for (&id, demanded) in spec.demanded.iter().filter(|it| spec.attributes[*it.0].is_read) {
            let group = demanded.group;
            group
                .into_iter()
                .filter(|_| demanded.is_circular())
                .for_each(|group| groups.get_or_default(group).push(id));
            let mut plan = |group, rule| Expression::plan(planner, Host::Demand(group), rule);
            let equations = Equations {
                is_inherited: demanded.copying.is_some()
                    || demanded.rules.keys().any(|&(_, occ)| occ != Occ::OWN),
                rules: demanded.rules.iter().map(|(&at, &rule)| (at, plan(group, rule))).collect(),
                fallbacks: demanded.fallbacks.values().map(|&value| plan(None, value)).collect(),
            };
            attributes.insert(id, equations);
        }
        let all = attributes.values().flat_map(|it| it.rules.values().chain(&it.fallbacks));
        let parts: BTreeSet<Part> = all.flat_map(|it| it.code.parts()).collect();
        let column = |part: &Part| if let Part::Column(id) = part { Some(*id) } else { None };
        let notes = attributes.keys().filter_map(|id| spec.demanded[id].copying.as_ref()?.note);
        let columns = parts.iter().filter_map(column).chain(notes).collect();
        (!attributes.is_empty()).then_some(Demands { attributes, groups, columns })
    }
}

impl Rewriter {
    pub fn plan(planner: &mut Planner<'_>, number: usize) -> Rewriter {
        let guards = planner.spec.rewrites[number].guards.iter();
        let guards: IdMap<_, _> = guards
            .map(|(&id, &guard)| (id, Expression::plan(planner, Host::Rewrite(number), guard)))
            .collect();
        Rewriter { anchors: anchors(guards.values().flat_map(|it| it.code.parts())), guards }
    }
}

fn anchors(parts: impl IntoIterator<Item = Part>) -> BTreeSet<Part> {
    parts.into_iter().filter(|part| matches!(part, Part::Anchor(_))).collect()
}

impl Checks {
    /// `unused` is `None` if nothing runs. Call this last, for it takes the functions that are
    /// left.
    pub fn plan(planner: &mut Planner<'_>, unused: Option<&[StatementId]>) -> Checks {
        let spec = planner.spec;
        let unused: IdSet<StatementId> = match unused {
            Some(unused) => unused.iter().copied().collect(),
            None => {
                let values = spec.attributes.values().filter_map(|it| it.initial);
                let guards = spec.rewrites.iter().flat_map(|it| it.guards.values().copied());
                let guards = guards.filter(|_| !spec.header.is_for_editor);
                let elsewhere: IdSet<StatementId> = values.chain(guards).collect();
                spec.statements.ids().filter(|id| !elsewhere.contains(id)).collect()
            }
        };
        let split_guards: IdSet<ScopeId> =
            unused.iter().filter_map(|&id| spec.statements[id].scope).collect();
        let fallbacks = spec.demanded.iter().flat_map(|(&id, demanded)| {
            demanded.fallbacks.values().map(move |&statement| (statement, id))
        });
        let fallbacks: IdMap<StatementId, AttrId> = fallbacks.collect();
        let is_checked = |&(id, statement): &(StatementId, &Statement)| {
            let is_in = |guards: &IdSet<_>| statement.scope.is_some_and(|it| guards.contains(&it));
            let is_ours = matches!(
                statement.code[..],
                [Piece::Input(_) | Piece::Argument(_) | Piece::Initial(..) | Piece::Noted(_)]
            );
            (unused.contains(&id) || statement.form == Form::Item && is_in(&split_guards))
                && !is_ours
                && !is_in(&spec.damaged_scopes)
        };
        let statements = spec.statements.iter().filter(is_checked).map(|(id, _)| {
            (Expression::plan(planner, Host::Checks, id), fallbacks.get(&id).copied())
        });
        let statements = statements.collect();
        for id in spec.functions.ids() {
            if !planner.has_copy_of(id) {
                planner.copy(Host::Checks, id);
            }
        }
        Checks { statements, split_guards }
    }
}
