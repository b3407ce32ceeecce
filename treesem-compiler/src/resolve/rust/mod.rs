//! Finds the places in a Rust statement, from its tokens alone.
//!
//! `scan` walks the tokens and keeps track of local variables, `places` recognizes ours,
//! `accesses` resolves them, and `patterns` knows which names a pattern binds.

mod accesses;
mod patterns;
mod places;
mod scan;

use super::{Failure, Resolved, Resolver};
use crate::model::*;
use crate::support::diagnostics::{Loc, error};
use crate::support::tokens::{group, is_lone, is_op, is_word};
use crate::syntax;
use crate::syntax::embedded::cursor::Cursor;
use proc_macro2::{Delimiter, TokenStream, TokenTree};
use std::rc::Rc;

/// Where a statement stands.
pub(super) struct Site<'a> {
    pub production: ProductionId,
    /// All productions of its guard.
    pub alternatives: &'a [ProductionId],
    pub setting: Setting,
    pub scope: Option<ScopeId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Setting {
    Action { each: Option<Occ> },
    Rule,
    InitialValue,
}

struct Scanner<'a, 'r> {
    resolver: &'a mut Resolver<'r>,
    site: &'a Site<'a>,
    /// The list whose elements the statement runs for.
    each: Option<Occ>,
    /// The variables of earlier `let` statements.
    bindings: &'a [AttrId],
    /// The variables bound inside this statement that are in scope.
    locals: Vec<String>,
    /// How many closures and `fn`s are open. `?` and `return` in them do not stop evaluation.
    functions: usize,
    statement: Statement,
    failures: Vec<Failure>,
}

impl<'r> Resolver<'r> {
    pub(super) fn rust_statement(
        &mut self,
        site: &Site<'_>,
        bindings: &mut Vec<AttrId>,
        tokens: &Rc<[TokenTree]>,
    ) -> Resolved<Statement> {
        let mut scanner = Scanner::new(self, site, bindings, tokens);
        let mut cursor = Cursor::over(tokens.clone(), tokens[tokens.len() - 1].span());
        if site.setting != Setting::InitialValue {
            scanner.form(&mut cursor);
        }
        scanner.statement.code = scanner.scan(cursor, false);
        let Scanner { mut statement, mut failures, .. } = scanner;

        if statement.form == Form::Let {
            let lhs = self.spec.grammar.productions[site.production].lhs;
            for (name, is_mut) in patterns::bound_by_let(tokens) {
                let kind = Kind::Binding { is_mut };
                let loc = Loc::at(name.span());
                let binding = self.spec.attributes.push(Attribute::new(
                    lhs,
                    crate::support::tokens::text(&name),
                    loc,
                    kind,
                    TokenStream::new(),
                ));
                statement.access(loc, Place::Local(Occ::OWN, Some(binding)), Mode::Assign);
                bindings.push(binding);
            }
        }
        let writes = statement.accesses.iter().any(Access::writes);
        statement.effects.unknown =
            !writes && !statement.effects.any() && site.setting != Setting::InitialValue;
        // The caller reports the last failure; a guard's other productions then stay quiet.
        let Some(last) = failures.pop() else { return Ok(statement) };
        if site.alternatives.first().is_none_or(|&first| first == site.production) {
            failures
                .into_iter()
                .filter_map(|failure| failure.0)
                .for_each(|diagnostic| self.sink.report(diagnostic));
        }
        Err(last)
    }

    /// What a rule defines, without looking at its right side.
    pub(super) fn rule_target(
        &mut self,
        site: &Site<'_>,
        written: &syntax::Statement,
    ) -> Option<(Occ, AttrId)> {
        match written {
            syntax::Statement::Rust(tokens) => {
                let mut scanner = Scanner::new(self, site, &[], tokens);
                scanner.form(&mut Cursor::over(tokens.clone(), tokens[0].span()));
                let Place::Local(occ, attribute) = scanner.statement.accesses.first()?.place else {
                    return None;
                };
                Some((occ, attribute?))
            }
            #[cfg(feature = "classic")]
            syntax::Statement::Classic { .. } => None,
        }
    }
}

impl<'a, 'r> Scanner<'a, 'r> {
    fn new(
        resolver: &'a mut Resolver<'r>,
        site: &'a Site<'a>,
        bindings: &'a [AttrId],
        tokens: &Rc<[TokenTree]>,
    ) -> Self {
        let statement =
            Statement::empty(site.production, Loc::of(tokens), Source::Tokens(tokens.clone()));
        Scanner {
            resolver,
            site,
            each: if let Setting::Action { each } = site.setting { each } else { None },
            bindings,
            locals: Vec::new(),
            functions: 0,
            statement: Statement { scope: site.scope, ..statement },
            failures: Vec::new(),
        }
    }

    fn fail(&mut self, failure: impl Into<Failure>) {
        self.failures.push(failure.into());
    }

    /// Decides the statement's form. For an assignment, reads the targets and the `=`.
    fn form(&mut self, cursor: &mut Cursor) {
        let is_rule = self.site.setting == Setting::Rule;
        if is_word(cursor.peek(0), "let") && !cursor.is_lone(1, '.') {
            self.statement.form = Form::Let;
            if is_rule {
                self.fail(
                    error(cursor.here(), "rules have no order, so they cannot share a `let`").help(
                        "put it in a block on the right side of one rule, or make it an attribute",
                    ),
                );
            }
            return;
        }
        let mut ahead = cursor.clone();
        let mut targets = Vec::new();
        if let Some(tuple) = group(cursor.peek(0), Delimiter::Parenthesis).filter(|_| !is_rule) {
            let mut inner = Cursor::inside(tuple);
            while let Some(Ok(target)) = self.reference(&mut inner) {
                targets.push(target);
                inner.eat(",");
            }
            ahead.at += 1;
            if !inner.is_done() || targets.len() < 2 {
                return;
            }
        } else if let Some(Ok(target)) = self.reference(&mut ahead) {
            targets.push(target);
        }
        let adds = is_rule && is_op(ahead.rest(), 0, "+=");
        let is_certain = |target: &syntax::Reference| {
            let has_one_owner =
                !matches!(&target.path, syntax::Path::Up(owners) if owners.len() > 1);
            target.attribute.is_some() && !target.is_optional && has_one_owner
        };
        if targets.is_empty()
            || !targets.iter().all(is_certain)
            || !(adds || is_lone(ahead.rest(), 0, '='))
        {
            return;
        }
        self.statement.form = Form::Assign;
        cursor.at = ahead.at + 1 + usize::from(adds);
        for target in &targets {
            let resolved = if is_rule {
                self.define(target, adds)
            } else {
                self.access(target, Mode::Assign).map(drop)
            };
            self.failures.extend(resolved.err());
        }
        if cursor.is_done() {
            self.fail(cursor.expected("a value after `=`"));
        }
    }
}
