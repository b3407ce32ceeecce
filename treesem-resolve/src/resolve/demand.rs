//! Attributes on demand. Their rules leave the ASE test, and whoever reads one needs all the
//! ordinary attributes that those rules may read to be final on every node.

use super::rust::{Declared, Setting, Site};
use super::traversals::Failed;
use super::{Resolved, Resolver};
use crate::model::*;
use crate::support::diagnostics::{Loc, error};
use crate::support::graph::{closure, components};
use crate::support::id_maps::{IdMap, IdSet};
use crate::support::ids::IdVec;
use crate::support::tokens::code;
use crate::syntax::{Demand, Keeping, Rust};
use proc_macro2::TokenStream;

impl Resolver<'_> {
    /// `named` gives a type's elided lifetimes their name.
    pub(super) fn declare_demanded(
        &mut self,
        id: AttrId,
        demand: &Demand,
        named: impl Fn(&TokenStream) -> TokenStream,
    ) {
        let Demand { keeping, mut parameters, is_copied, is_forced, fallback } = demand.clone();
        parameters.iter_mut().flatten().for_each(|(_, ty)| *ty = named(ty));
        self.cycle_handlers.extend(fallback.map(|block| (id, block)));
        self.spec.attributes[id].kind = Kind::Demanded;
        let demanded = Demanded {
            keeping,
            parameters,
            is_forced,
            copying: is_copied.then(Copying::default),
            rules: IdMap::new(),
            fallbacks: IdMap::new(),
            group: None,
            is_watched: false,
            can_fail: false,
            has_effect: false,
        };
        self.spec.demanded.insert(id, demanded);
    }

    pub(super) fn parameters_of(&self, id: AttrId) -> Option<&[(proc_macro2::Ident, TokenStream)]> {
        self.spec.demanded.get(&id)?.parameters.as_deref()
    }

    /// `given` is the number of arguments, if there are parentheses.
    pub(super) fn check_arguments(
        &self,
        id: AttrId,
        given: Option<usize>,
        loc: Loc,
    ) -> Resolved<()> {
        let declared = self.parameters_of(id);
        if declared.map(<[_]>::len) == given {
            return Ok(());
        }
        let names: Vec<String> =
            declared.unwrap_or_default().iter().map(|it| it.0.to_string()).collect();
        let message = match declared {
            Some(_) => format!(
                "`{}` takes the arguments `({})`",
                self.spec.attribute_name(id),
                names.join(", ")
            ),
            None => format!("`{}` takes no arguments", self.spec.attribute_name(id)),
        };
        Err(error(loc, message).into())
    }

    fn demanded(&mut self, id: AttrId) -> &mut Demanded {
        self.spec.demanded.get_mut(&id).expect("it is on demand")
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
        self.note_holders();
        self.force();
        let spec = &self.spec;
        let mut reads: IdVec<AttrId, Vec<AttrId>> = spec.attributes.table();
        for (&id, demanded) in &spec.demanded {
            let accesses = demanded.statements().flat_map(|it| &spec.statements[it].accesses);
            reads[id]
                .extend(accesses.filter(|it| !it.writes()).flat_map(|it| it.place.attributes()));
            reads[id].extend(demanded.copies_from());
            let attribute = &spec.attributes[id];
            if demanded.rules.is_empty()
                && demanded.copying.is_none()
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
        let alternatives = self.spec.grammar.symbols[symbol].productions.clone();
        let mut failed = Failed::default();
        for &production in
            alternatives.iter().filter(|_| !self.unreached.contains(&symbol)).collect::<Vec<_>>()
        {
            let site = Site {
                production,
                alternatives: &alternatives,
                setting: Setting::Value(id),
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
                self.demanded(id).fallbacks.insert(production, statement);
            }
        }
    }

    /// A last traversal asks for the `pub` ones on every node. The `forced` ones follow, symbol by
    /// symbol and on leaving each node, since that is a plain loop.
    fn force(&mut self) {
        let attributes = &self.spec.attributes;
        let demanded = &self.spec.demanded;
        let (public, private): (Vec<AttrId>, Vec<AttrId>) =
            demanded.keys().partition(|&&id| attributes[id].is_public);
        let mut forced: IdMap<SymbolId, Vec<AttrId>> = IdMap::new();
        for id in private.into_iter().filter(|id| demanded[id].is_forced) {
            forced.get_or_default(attributes[id].symbol).push(id);
        }
        self.ask_everywhere(&public, Point::Enter, "pub");
        forced.values().for_each(|all| self.ask_everywhere(all, Point::Exit, "forced"));
    }

    fn ask_everywhere(&mut self, all: &[AttrId], point: Point, word: &str) {
        let Spec { grammar, attributes, statements, stages, .. } = &mut self.spec;
        let Some(&last) = all.last() else { return };
        let mut traversal =
            Traversal::empty(attributes[last].loc, Purpose::Asking(all.to_vec()), grammar);
        for &id in all {
            let Attribute { name, symbol, loc, .. } = &attributes[id];
            for &production in &grammar.symbols[*symbol].productions {
                let mut statement = Statement::empty(
                    production,
                    *loc,
                    Source::Text(format!("the `{word}` of {name}").into()),
                );
                let access = statement.access(*loc, Place::Local(Occ::OWN, Some(id)), Mode::Read);
                statement.code = [pieces(code!(let _ = &)), vec![Piece::Access(access)]].concat();
                statement.effects.reports = true;
                traversal.actions[production].push((point, statements.push(statement)));
            }
        }
        stages.push(Stage::Traversal(traversal));
    }

    /// Circular attributes that depend on each other are iterated together.
    fn find_groups(&mut self, reads: &IdVec<AttrId, Vec<AttrId>>) {
        for mut members in components(reads) {
            let demanded = &self.spec.demanded;
            members.retain(|id| demanded.contains_key(id));
            let group = members.iter().copied().filter(|id| demanded[id].is_circular()).min();
            let is_watched = members
                .iter()
                .any(|id| matches!(demanded[id].keeping, Keeping::Lazy { each_falls_back: true }));
            for id in members {
                let member = self.demanded(id);
                member.group = group;
                member.is_watched = is_watched;
                let (Some(group), Keeping::Lazy { .. }) = (group, &member.keeping) else {
                    continue;
                };
                let [name, other] = [id, group].map(|id| self.spec.attribute_name(id));
                let message = format!("`{name}` and the circular `{other}` depend on each other");
                let why = "a lazy attribute is computed once, so it would keep a value from the \
                           middle of the iteration";
                self.sink.report(
                    error(self.spec.attributes[id].loc, message)
                        .note(why)
                        .help("declare it `circular` too"),
                );
            }
        }
    }

    fn add_needs(&mut self, reads: &IdVec<AttrId, Vec<AttrId>>) {
        let spec = &mut self.spec;
        let mut needs: IdVec<AttrId, IdSet<AttrId>> = spec.attributes.table();
        for id in spec.demanded.keys().copied().collect::<Vec<_>>() {
            needs[id] = closure([id], |it| reads[it].iter().copied());
            let rules = needs[id].iter().filter_map(|it| spec.demanded.get(it));
            let effects: Vec<Effects> = rules
                .flat_map(Demanded::statements)
                .map(|it| spec.statements[it].effects)
                .collect();
            let may_exit =
                |it: &Effects| it.exits || it.hides_control && spec.header.error.is_some();
            let can_fail = effects.iter().any(may_exit);
            let Some(demanded) = spec.demanded.get_mut(&id) else { continue };
            demanded.can_fail = can_fail;
            demanded.has_effect = effects.iter().any(|it| it.reports || it.asserts || it.context);
        }
        let detached: IdSet<StatementId> =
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

/// The error of a rule leaves through a `?` where the attribute is read, which a closure would
/// catch.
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
