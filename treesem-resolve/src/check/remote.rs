//! Remote references must find their node in every tree.

use crate::model::witness::{Paths, Smallest, Tree, show};
use crate::model::*;
use crate::support::diagnostics::{Diagnostic, Sink, error};
use crate::support::graph::closure;
use crate::support::id_maps::{IdMap, IdSet};
use std::collections::HashMap;

struct Checker<'a> {
    spec: &'a Spec,
    smallest: &'a Smallest,
    anywhere: Paths,
    /// By owners: the symbols that can stand below one, and the ways down that pass none.
    upward: HashMap<Vec<Ancestor>, (IdSet<SymbolId>, Paths)>,
    /// By route and first symbol: the smallest subtree where it gets lost.
    lost: IdMap<(RouteId, SymbolId), Option<Tree>>,
}

pub fn check(spec: &Spec, smallest: &Smallest, sink: &mut Sink) {
    let anywhere = smallest.paths(&spec.grammar, spec.grammar.top_symbol(), |_, _| true);
    let mut checker =
        Checker { spec, smallest, anywhere, upward: HashMap::new(), lost: IdMap::new() };
    for statement in spec.statements.values() {
        for access in &statement.accesses {
            if let Some(diagnostic) = checker.access(statement.production, access, sink.is_full()) {
                sink.report(diagnostic);
            }
        }
    }
}

impl Checker<'_> {
    fn access(
        &mut self,
        production: ProductionId,
        access: &Access,
        is_brief: bool,
    ) -> Option<Diagnostic> {
        let grammar = &self.spec.grammar;
        let smallest = self.smallest;
        let lhs = grammar.productions[production].lhs;
        let name = || {
            let name = self.spec.remote_name(production, &access.place);
            if let Via::Call(id) = access.via {
                format!("{name}` in this call of `{}", self.spec.functions[id].name)
            } else {
                name
            }
        };
        // A useless production has its own error.
        self.anywhere.cost(lhs)?;
        let (paths, subtree) = match &access.place {
            Place::Up(owners) => {
                let owners = ancestors(owners);
                let (below, avoiding) =
                    self.upward.entry(owners).or_insert_with_key(|owners: &Vec<Ancestor>| {
                        let productions = owners.iter().flat_map(|&it| grammar.productions_of(it));
                        let children = productions
                            .flat_map(|&id| &grammar.productions[id].children)
                            .map(|it| it.symbol);
                        let passes = |id, _| !grammar.is_among(id, owners);
                        (
                            closure(children, |symbol| grammar.children(symbol)),
                            smallest.paths(grammar, grammar.top_symbol(), passes),
                        )
                    });
                // A function may ask for what only some of its callers have.
                let is_asking = access.presence == Presence::Optional && access.via != Via::Direct;
                if !below.contains(&lhs) && !self.spec.is_entry && !is_asking {
                    let diagnostic = error(access.loc, format!("`{}` never finds a node", name()))
                        .note(format!("no tree has one above [{}]", grammar.guard(production)));
                    let is_own =
                        matches!(&access.place, Place::Up(owners) if owners[0].0.symbol == lhs);
                    return Some(if is_own {
                        diagnostic.help("for this production's own node, leave out the `^`")
                    } else {
                        diagnostic
                    });
                }
                avoiding.cost(lhs)?;
                (&*avoiding, smallest.complete(grammar, production, None)?)
            }
            Place::Down(start, route, _) => {
                let first = grammar.productions[production].symbol(*start);
                let lost = self.lost.get_or_insert_with((*route, first), || {
                    lost(grammar, smallest, &self.spec.routes[*route], first)
                });
                (
                    &self.anywhere,
                    smallest.complete(grammar, production, Some((*start, lost.clone()?)))?,
                )
            }
            _ => return None,
        };
        if access.presence == Presence::Optional {
            return None;
        }
        let mut diagnostic = error(access.loc, format!("`{}` finds no node in some trees", name()));
        if !is_brief {
            diagnostic = diagnostic.note(format!(
                "the smallest is {}",
                show(grammar, &*smallest.surround(grammar, paths, subtree)?)
            ));
        }
        Some(match access.place {
            _ if grammar.is_classic => Diagnostic { is_error: false, ..diagnostic },
            Place::Up(_) => diagnostic.help("put `?` after the symbol to get an `Option`"),
            _ => diagnostic.help(
                "list the missing production, or put `?` after the last `]` to get an `Option`",
            ),
        })
    }
}

/// The smallest subtree of `first` in which the route meets a production that it does not list.
fn lost(grammar: &Grammar, smallest: &Smallest, route: &Route, first: SymbolId) -> Option<Tree> {
    let paths = smallest.paths(grammar, first, |id, occ| route.step(id) == Some(occ));
    let unlisted = grammar
        .productions
        .iter()
        .filter(|&(id, _)| route.step(id).is_none() && id != route.last.0);
    let ends = unlisted.filter_map(|(id, production)| {
        paths.cost(production.lhs).zip(smallest.complete(grammar, id, None))
    });
    let (_, end) = ends.min_by_key(|(cost, end)| cost.saturating_add(end.size))?;
    smallest.surround(grammar, &paths, end)
}
