//! From syntax to the model.
//!
//! After this stage every name is an id, guards are multiplied out, each statement knows what it
//! reads and writes, and each block of rules is complete, implicit rules included. Whatever has an
//! error is left out, and later stages take what remains. None of them changes the result.

mod ancestry;
mod attributes;
#[cfg(feature = "classic")]
mod classic;
mod completeness;
mod demand;
mod draft;
mod entry;
mod foreign;
mod functions;
mod grammar;
mod guards;
mod hand_visits;
mod implicit;
mod initial_values;
mod mentions;
mod paths;
mod pest;
mod reads;
mod rewrites;
mod rules;
mod rust;

mod traversals;

use crate::model::*;
use crate::support::diagnostics::{Diagnostic, Loc, Sink, error};
use crate::support::id_maps::{IdMap, IdSet};
use crate::support::ids::IdVec;
use crate::support::limits::{MAX_INSTANCES, too_many_instances};
use crate::support::tokens::mentions_lifetime;
use crate::syntax::{self, Damage, Name};
use std::cell::RefCell;
use std::collections::HashMap;

/// `None` if there is no grammar to speak of. With an entry, its symbol becomes the root.
pub fn resolve(
    syntax: &syntax::Spec,
    entry: Option<&syntax::Entry>,
    sink: &mut Sink,
) -> Option<Spec> {
    let syntax::Spec {
        notation,
        header,
        symbols,
        productions,
        attributes,
        stages,
        functions,
        rewrites,
        damage,
        has_cfg,
    } = syntax;
    let earlier_errors = sink.error_count();
    let mut resolver =
        Resolver::with_symbols(*notation, header.clone(), symbols, damage.clone(), sink)?;
    resolver.has_cfg = *has_cfg;
    resolver.productions(productions);
    resolver.attributes(attributes);
    if let Some(entry) = entry {
        let started = resolver.start_at(entry);
        resolver.ok(started)?;
        resolver.spec.is_entry = true;
    }
    resolver.check_lifetime_is_used();
    resolver.check_foreign(rewrites);
    let Damage { in_grammar, in_attributes, .. } = resolver.damage;
    resolver.spec.types_are_damaged =
        in_grammar || in_attributes || resolver.sink.error_count() > earlier_errors;
    resolver.check_pest_block();
    resolver.functions(functions);
    resolver.stages(stages);
    resolver.complete_rules();
    rewrites.iter().filter(|_| entry.is_none()).for_each(|rewrite| resolver.rewrite(rewrite));
    resolver.complete_demands();
    resolver.add_initial_values();
    resolver.add_inputs();
    reads::leave_out_unread(&mut resolver.spec);
    reads::find_repeated_fields(&mut resolver.spec);
    resolver.check_spans_are_known();
    resolver.finish_mentions(syntax);
    resolver.spec.grammar_is_damaged = resolver.damage.in_grammar;
    Some(resolver.spec)
}

struct Resolver<'a> {
    spec: Spec,
    sink: &'a mut Sink,
    damage: Damage,
    symbols: HashMap<String, SymbolId>,
    productions: guards::Index,
    /// Declared attributes, and the fields that all productions of a symbol have.
    attributes: HashMap<(SymbolId, String), AttrId>,
    flows: IdMap<AttrId, draft::Flow>,
    routes: HashMap<Route, RouteId>,
    functions: HashMap<String, FunctionId>,
    cycle_handlers: Vec<(AttrId, syntax::Rust)>,
    scopes: IdVec<ScopeId, ()>,
    /// For each block of rules, what the completeness check needs to know.
    drafts: Vec<draft::Draft>,
    instances: usize,
    has_cfg: bool,
    mentions: RefCell<Vec<Mention>>,
    /// For an entry: the symbols that no tree of it has, and what stands in for attributes above
    /// it.
    unreached: IdSet<SymbolId>,
    supplied: IdMap<AttrId, AttrId>,
    /// Whether a classic reference finds its node from the symbol where it starts.
    #[cfg(feature = "classic")]
    presences: HashMap<(SymbolId, Place), Presence>,
}

/// An error, or `None` for one that follows from an error already reported.
struct Failure(Option<Diagnostic>);

type Resolved<T> = Result<T, Failure>;

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Self {
        Failure(Some(diagnostic))
    }
}

impl Resolver<'_> {
    fn ok<T>(&mut self, result: Resolved<T>) -> Option<T> {
        result.map_err(|failure| failure.0.map(|diagnostic| self.sink.report(diagnostic))).ok()
    }

    /// The error for a name that nothing declares, unless its declaration may have been skipped.
    fn unknown(&self, name: &Name, diagnostic: impl FnOnce() -> Diagnostic) -> Failure {
        Failure((!self.damage.names.contains(&name.text) && !self.sink.is_full()).then(diagnostic))
    }

    fn symbol(&self, name: &Name) -> Resolved<SymbolId> {
        let found = self.symbols.get(&name.text).copied();
        found.inspect(|&id| self.mention(name.loc, Meaning::Symbol(id))).ok_or_else(|| {
            // Not `Grammar::declared`, which needs the productions.
            let all = self.spec.grammar.symbols.values().map(|symbol| symbol.name.as_str());
            let known = all.filter(|&name| self.symbols.contains_key(name));
            self.unknown(name, || {
                error(name.loc, format!("unknown symbol `{}`", name.text))
                    .suggest(&name.text, known)
            })
        })
    }

    /// Counts towards the limit on size, and says whether there is room.
    fn has_room_for(&mut self, parts: usize, loc: Loc) -> bool {
        let had_room = self.instances <= MAX_INSTANCES;
        self.instances += parts;
        if had_room && self.instances > MAX_INSTANCES {
            self.damage.in_rules = true;
            self.sink.report(too_many_instances(loc));
        }
        self.instances <= MAX_INSTANCES
    }

    fn stages(&mut self, stages: &[syntax::Stage]) {
        let is_rules = |stage: &syntax::Stage| matches!(stage, syntax::Stage::Rules(_));
        let mut direction = Direction::LeftToRight;
        // Neighbouring blocks of rules are one set, in no order.
        for run in stages.chunk_by(|a, b| is_rules(a) && is_rules(b)) {
            match &run[0] {
                syntax::Stage::Reverse => direction = direction.reversed(),
                syntax::Stage::Traversal(block) | syntax::Stage::Rules(block)
                    if !self.has_room_for(self.spec.grammar.productions.len(), block.loc) => {}
                syntax::Stage::Traversal(block) => self.traversal(block, direction),
                syntax::Stage::Rules(_) => {
                    let blocks = run.iter().filter_map(|stage| match stage {
                        syntax::Stage::Rules(block) => Some(block),
                        _ => None,
                    });
                    self.rules(&blocks.collect::<Vec<_>>());
                }
            }
        }
    }

    /// The lifetime is a parameter of the node types, so one of them has to use it.
    fn check_lifetime_is_used(&mut self) {
        let Some(lifetime) = self.spec.header.lifetime.clone() else { return };
        let mut fields =
            self.spec.attributes.values().filter(|attribute| attribute.kind == Kind::Field);
        if !fields.any(|field| mentions_lifetime(&field.ty, &lifetime)) && !self.damage.in_grammar {
            let tokens: Vec<_> = lifetime.into_iter().collect();
            self.sink.report(
                error(Loc::of(&tokens), "no field borrows with this lifetime")
                    .help("remove it, or use it: `token Name { text: &'src str }`"),
            );
        }
    }
}
