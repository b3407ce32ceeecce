//! Symbols, productions and fields.

use super::Resolver;
use crate::model::*;
use crate::support::diagnostics::{Loc, Sink, error};
use crate::support::id_maps::{IdMap, IdSet};
use crate::support::ids::{Id, IdVec};
use crate::support::limits::MAX_CHILDREN;
use crate::support::names::{closest, fresh};
use crate::syntax::{self, Damage, Header, Name, Notation};
use std::collections::{HashMap, HashSet};

impl<'a> Resolver<'a> {
    pub(super) fn with_symbols(
        notation: Notation,
        header: Header,
        declared: &[syntax::SymbolDef],
        mut damage: Damage,
        sink: &'a mut Sink,
    ) -> Option<Self> {
        if declared.is_empty() {
            if !damage.in_grammar {
                sink.report(
                    error(Loc::at(header.name.span()), "this specification has no grammar")
                        .help("add `grammar { ... }`; its first rule is the root"),
                );
            }
            return None;
        }
        let mut symbols: IdVec<SymbolId, Symbol> = IdVec::default();
        let mut by_name = HashMap::new();
        // A later rule for a nonterminal adds productions to it.
        let root_first =
            declared.iter().find(|symbol| !symbol.is_terminal).into_iter().chain(declared);
        for syntax::SymbolDef { name, docs, is_terminal, handle } in root_first {
            if header.foreign.is_some() && handle.is_none() {
                sink.report(error(
                    name.loc,
                    format!("`{}` must be `extern`, as the rest of this grammar is", name.text),
                ));
                return None;
            }
            match by_name.get(&name.text) {
                None => {
                    let symbol = Symbol::new(name.text.clone(), name.loc);
                    let symbol = Symbol {
                        docs: docs.clone(),
                        is_terminal: *is_terminal,
                        handle: handle.clone(),
                        ..symbol
                    };
                    by_name.insert(name.text.clone(), symbols.push(symbol));
                }
                Some(&earlier) if *is_terminal || symbols[earlier].is_terminal => {
                    sink.report(error(name.loc, format!("`{}` is declared twice", name.text)));
                    damage.in_grammar = true;
                }
                Some(_) => {}
            }
        }
        let grammar = Grammar {
            symbols,
            productions: IdVec::default(),
            selections: IdVec::default(),
            root: SymbolId::new(0),
            top: ProductionId::new(0),
            is_classic: notation != Notation::Embedded,
        };
        let spec = Spec {
            header,
            grammar,
            attributes: IdVec::default(),
            routes: IdVec::default(),
            statements: IdVec::default(),
            stages: Vec::new(),
            initial_values: None,
            ancestry: HashMap::new(),
            inputs: Vec::new(),
            input_statements: IdMap::new(),
            functions: IdVec::default(),
            demanded: IdMap::new(),
            rewrites: Vec::new(),
            is_entry: false,
            grammar_is_damaged: false,
            types_are_damaged: false,
            damaged_scopes: IdSet::new(),
            mentions: Vec::new(),
        };
        Some(Resolver {
            spec,
            sink,
            damage,
            symbols: by_name,
            productions: super::guards::Index::default(),
            attributes: HashMap::new(),
            flows: IdMap::new(),
            routes: HashMap::new(),
            scopes: IdVec::default(),
            drafts: Vec::new(),
            functions: HashMap::new(),
            cycle_handlers: Vec::new(),
            instances: 0,
            has_cfg: false,
            mentions: Default::default(),
            unreached: IdSet::new(),
            supplied: IdMap::new(),
            #[cfg(feature = "classic")]
            presences: HashMap::new(),
        })
    }

    pub(super) fn productions(&mut self, declared: &[syntax::ProductionDef]) {
        let mut fields = HashMap::new();
        for production in declared {
            let lhs = self.symbols[&production.lhs.text];
            if self.is_new_production(lhs, production) {
                let resolved = self.production(lhs, production, &mut fields);
                let id = self.spec.grammar.productions.push(resolved);
                self.spec.grammar.symbols[lhs].productions.push(id);
                self.productions.add(id, &self.spec.grammar.productions[id]);
            }
        }
        let grammar = &mut self.spec.grammar;
        let loc = grammar.symbols[grammar.root].loc;
        let top = grammar
            .symbols
            .push(Symbol::new(fresh(TOP_NAME, |name| self.symbols.contains_key(name)), loc));
        grammar.top =
            grammar.productions.push(Production::made_up(top, loc, &[("root", grammar.root)]));
        grammar.link();

        for (id, field) in self.spec.attributes.iter() {
            let mut productions = grammar.symbols[field.symbol].productions.iter();
            if productions.all(|&production| grammar.productions[production].fields.contains(&id)) {
                self.attributes.insert((field.symbol, field.name.clone()), id);
            }
        }
    }

    fn is_new_production(&mut self, lhs: SymbolId, production: &syntax::ProductionDef) -> bool {
        let grammar = &self.spec.grammar;
        let symbol = &grammar.symbols[lhs];
        let Some(&first) = symbol.productions.first() else { return true };
        let diagnostic = match &production.name {
            Some(name) if self.productions.named(lhs, &name.text).is_some() => {
                error(name.loc, format!("`{}::{}` is declared twice", symbol.name, name.text))
            }
            Some(_) if grammar.productions[first].name.is_some() => return true,
            _ => error(production.lhs.loc, format!("`{}` is declared twice", symbol.name)).note(
                "a symbol with several productions gives each a name: `A ::= One(b: B) | Two;`",
            ),
        };
        self.sink.report(diagnostic);
        self.damage.in_grammar = true;
        false
    }

    fn production(
        &mut self,
        lhs: SymbolId,
        declared: &syntax::ProductionDef,
        fields: &mut HashMap<(SymbolId, String, String), AttrId>,
    ) -> Production {
        let mut production = Production {
            name: declared.name.as_ref().map(|name| name.text.clone()),
            docs: declared.docs.clone(),
            shape: declared.shape.clone(),
            ..Production::made_up(lhs, declared.loc, &[])
        };
        if declared.children.len() > MAX_CHILDREN {
            let message =
                format!("this production has more than the limit of {MAX_CHILDREN} children");
            self.sink.report(error(declared.loc, message));
            self.damage.in_grammar = true;
            self.damage.in_rules = true;
            self.damage.names.insert(declared.lhs.text.clone());
            return production;
        }
        let mut taken = HashSet::new();
        let mut is_new = |name: &Name, sink: &mut Sink| {
            let is_new = taken.insert(name.text.clone());
            if !is_new {
                sink.report(error(
                    name.loc,
                    format!("this production has two parts named `{}`", name.text),
                ));
            }
            is_new
        };
        for syntax::ChildDef { name, docs, symbol, arity } in &declared.children {
            let symbol = self.child_symbol(symbol);
            if is_new(name, self.sink) {
                production.children.push(Child {
                    name: name.text.clone(),
                    loc: name.loc,
                    docs: docs.clone(),
                    symbol,
                    arity: *arity,
                });
            }
        }
        for syntax::FieldDef { name, docs, ty } in &declared.fields {
            if is_new(name, self.sink) {
                // Productions share a field when they agree on its name and type.
                let id =
                    fields.entry((lhs, name.text.clone(), ty.to_string())).or_insert_with(|| {
                        let field = Attribute::new(
                            lhs,
                            name.text.clone(),
                            name.loc,
                            Kind::Field,
                            ty.clone(),
                        );
                        self.spec.attributes.push(Attribute { docs: docs.clone(), ..field })
                    });
                production.fields.push(*id);
            }
        }
        production
    }

    /// An unknown symbol is taken for the one that was probably meant, or else for a new one.
    fn child_symbol(&mut self, name: &Name) -> SymbolId {
        let mut failure = match self.symbol(name) {
            Ok(symbol) => return symbol,
            Err(failure) => failure,
        };
        let symbols = &mut self.spec.grammar.symbols;
        let known = symbols.values().map(|symbol| symbol.name.as_str());
        let meant = failure
            .0
            .as_ref()
            .and_then(|_| closest(&name.text, known))
            .map(|close| self.symbols[close]);
        let symbol = meant.unwrap_or_else(|| {
            let help = "declare it with a rule or with `token`; plain data goes in braces: `Num { \
                        value: i64 }`";
            failure.0 = failure.0.take().map(|diagnostic| diagnostic.help(help));
            self.damage.names.insert(name.text.clone());
            let symbol = symbols.push(Symbol::new(name.text.clone(), name.loc));
            self.symbols.insert(name.text.clone(), symbol);
            symbol
        });
        self.damage.in_grammar = true;
        self.ok::<()>(Err(failure));
        symbol
    }
}
