//! From a written reference to the place that it means.

use super::{Failure, Resolved, Resolver};
use crate::model::*;
use crate::support::diagnostics::{Loc, error};
use crate::support::graph::closure;
use crate::support::id_maps::{IdMap, IdSet};
use crate::support::names::listed;
use crate::syntax::{Name, Path, Pattern, PatternKind, Reference, RouteStep};

impl Resolver<'_> {
    /// `each` is the list whose elements the statement runs for.
    pub(super) fn place(
        &mut self,
        id: ProductionId,
        each: Option<Occ>,
        reference: &Reference,
    ) -> Resolved<Place> {
        let name = reference.attribute.as_ref();
        match &reference.path {
            Path::Local(occurrence) => {
                let occ = self.occurrence(id, occurrence)?;
                let production = &self.spec.grammar.productions[id];
                let own = (occ == Occ::OWN).then_some(id);
                let item = name
                    .map(|name| self.attribute(production.symbol(occ), own, name))
                    .transpose()?;
                let is_single = production.arity(occ) == Arity::One || each == Some(occ);
                Ok(if is_single { Place::Local(occ, item) } else { Place::Whole(occ, item) })
            }
            Path::Up(written) => {
                let ancestors = self.ancestors(written)?;
                let owner = |&it: &Ancestor| {
                    let own = it.among.and(self.spec.grammar.only_production(it));
                    Ok((it, name.map(|name| self.attribute(it.symbol, own, name)).transpose()?))
                };
                let owners = ancestors.iter().map(owner).collect::<Resolved<Vec<_>>>()?;
                if owners.len() > 1 && name.is_none() {
                    return Err(error(
                        reference.loc,
                        "these nodes have no common type, so name an attribute",
                    )
                    .into());
                }
                Ok(Place::Up(self.with_supplied(owners)))
            }
            Path::Down(start, steps) => {
                let occ = self.occurrence(id, start)?;
                let production = &self.spec.grammar.productions[id];
                if occ == Occ::OWN {
                    return Err(
                        error(start.name.loc, "a downward reference starts at a child").into()
                    );
                } else if production.arity(occ) != Arity::One && each != Some(occ) {
                    return Err(error(
                        start.name.loc,
                        "a downward reference starts at a single child",
                    )
                    .help(format!(
                        "use it under `@before each {0}:` or `@after each {0}:`",
                        start.name.text
                    ))
                    .into());
                }
                let route = self.route(production.symbol(occ), steps)?;
                let target = self.spec.grammar.productions[route.last.0].symbol(route.last.1);
                let item = name.map(|name| self.attribute(target, None, name)).transpose()?;
                Ok(Place::Down(occ, self.route_id(route), item))
            }
        }
    }

    pub(super) fn route_id(&mut self, route: Route) -> RouteId {
        let routes = &mut self.spec.routes;
        *self.routes.entry(route).or_insert_with_key(|route| routes.push(route.clone()))
    }

    /// One for each symbol, in order.
    pub(super) fn ancestors(
        &mut self,
        written: &[(Name, Option<Name>)],
    ) -> Resolved<Vec<Ancestor>> {
        let mut by_symbol: IdMap<SymbolId, IdSet<ProductionId>> = IdMap::new();
        for (symbol, production) in written {
            let kind = production.clone().map_or(PatternKind::All, PatternKind::Named);
            let found = self.pattern(&Pattern { loc: symbol.loc, lhs: symbol.clone(), kind })?;
            by_symbol.get_or_default(self.symbol(symbol)?).extend(found);
        }
        let Grammar { symbols, selections, .. } = &mut self.spec.grammar;
        let ancestor = |(symbol, chosen): (SymbolId, IdSet<ProductionId>)| {
            let among = (chosen.len() < symbols[symbol].productions.len()).then(|| {
                let known = selections.ids().find(|&id| selections[id].iter().eq(&chosen));
                known.unwrap_or_else(|| selections.push(chosen.into_iter().collect()))
            });
            Ancestor { symbol, among }
        };
        Ok(by_symbol.into_iter().map(ancestor).collect())
    }

    /// `own` is the production, if the node is its left side: then all its fields are in reach.
    pub(super) fn attribute(
        &self,
        symbol: SymbolId,
        own: Option<ProductionId>,
        name: &Name,
    ) -> Resolved<AttrId> {
        let Spec { grammar, attributes, .. } = &self.spec;
        let mut own_fields = own.into_iter().flat_map(|id| &grammar.productions[id].fields);
        let found = (self.attributes.get(&(symbol, name.text.clone())))
            .or_else(|| own_fields.find(|&&field| attributes[field].name == name.text));
        let symbol_name = &grammar.symbols[symbol].name;
        self.mention(name.loc, Meaning::MemberOf(symbol, own));
        match found {
            Some(&found) => {
                self.mention(name.loc, Meaning::Attribute(found));
                return Ok(found);
            }
            None if self.damage.in_grammar && self.damage.names.contains(symbol_name) => {
                return Err(Failure(None));
            }
            None => {}
        }
        Err(self.unknown(name, || {
            let has = attributes.values().filter(|a| {
                a.symbol == symbol && !a.is_production_local() && !a.name.starts_with("__")
            });
            let known: Vec<&str> = has.map(|attribute| attribute.name.as_str()).collect();
            if known.contains(&name.text.as_str()) {
                return error(
                    name.loc,
                    format!(
                        "only some productions of `{symbol_name}` have the field `{}`",
                        name.text
                    ),
                )
                .help("read it in their guards, and pass it on in an attribute");
            }
            let productions = grammar.symbols[symbol].productions.iter();
            let mut children = productions.flat_map(|&id| &grammar.productions[id].children);
            if children.any(|child| child.name == name.text) {
                let message = format!(
                    "`{}` is a child, and `{symbol_name}` has several productions",
                    name.text
                );
                return error(name.loc, message)
                    .note("a place can step to a child only where the production is known")
                    .help("read it in that production's guard, and pass it on in an attribute");
            }
            let diagnostic =
                error(name.loc, format!("`{symbol_name}` has no attribute `{}`", name.text))
                    .suggest(&name.text, known.iter().copied());
            match &known[..] {
                [] => diagnostic.help(format!(
                    "declare it: `attributes {{ {symbol_name}.{}: Type; }}`",
                    name.text
                )),
                _ => diagnostic.note(format!("it has {}", listed(&known))),
            }
        }))
    }

    fn route(&self, start: SymbolId, steps: &[RouteStep]) -> Resolved<Route> {
        let grammar = &self.spec.grammar;
        let mut marked: IdMap<ProductionId, (Occ, Loc)> = IdMap::new();
        let mut last = None;
        for step in steps {
            let (production, occ) = self.route_step(step)?;
            if marked.insert(production, (occ, step.pattern.loc)).is_some() {
                return Err(error(step.pattern.loc, "this production is already on the route")
                    .note("a route lists each production once, and the final one only at the end")
                    .into());
            }
            last = Some((production, occ));
        }
        let last = last.ok_or(Failure(None))?;
        let next = |id: ProductionId| grammar.productions[id].symbol(marked[&id].0);
        let on_route = |symbol: SymbolId| {
            grammar.symbols[symbol].productions.iter().copied().filter(|id| marked.contains_key(id))
        };
        let reached =
            closure(on_route(start), |id| on_route(next(id)).filter(move |_| id != last.0));
        let leads_on = closure([last.0], |id| {
            let uses = grammar.symbols[grammar.productions[id].lhs].uses.iter();
            uses.filter(|(user, occ)| marked.get(user).is_some_and(|mark| mark.0 == *occ))
                .map(|&(user, _)| user)
        });
        let start = &grammar.symbols[start].name;
        let mut in_order = [last.0].into_iter().chain(marked.keys().copied());
        if let Some(id) = in_order.find(|id| !reached.contains(id)) {
            let message =
                format!("the route never comes to [{}] from `{start}`", grammar.guard(id));
            return Err(error(marked[&id].1, message)
                .help("list every production on the way, and mark the child to follow with `#`")
                .into());
        } else if let Some(id) = marked.keys().find(|id| !leads_on.contains(id)) {
            let message = format!(
                "the route never comes to its final production from [{}]",
                grammar.guard(*id)
            );
            return Err(error(marked[id].1, message).into());
        }
        let steps =
            marked.iter().filter(|&(&id, _)| id != last.0).map(|(&id, &(occ, _))| (id, occ));
        Ok(Route { steps: steps.collect(), last })
    }

    fn route_step(&self, step: &RouteStep) -> Resolved<(ProductionId, Occ)> {
        let loc = step.pattern.loc;
        let [id] = self.pattern(&step.pattern)?[..] else {
            return Err(error(loc, "a step of a route names one production").into());
        };
        let [mark] = &step.marks[..] else {
            return Err(error(loc, "a step of a route marks exactly one child with `#`").into());
        };
        let production = &self.spec.grammar.productions[id];
        let occ = match mark.position {
            Some(position) => production.occs().nth(position).ok_or(Failure(None))?,
            None => self.occurrence(id, &mark.occurrence)?,
        };
        let Name { text, loc } = &mark.occurrence.name;
        let nth = production.nth(occ);
        match mark.occurrence.nth {
            _ if occ == Occ::OWN => Err(error(*loc, "`#` marks a child, not the left side").into()),
            Some(written) if written != nth => {
                Err(error(*loc, format!("the child in this position is `{text}({nth})`")).into())
            }
            _ if production.arity(occ) != Arity::One => {
                Err(error(*loc, "a route cannot pass through a list or an optional child").into())
            }
            _ => Ok((id, occ)),
        }
    }
}
