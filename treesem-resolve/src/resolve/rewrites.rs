//! `rewrite` blocks. Each guard is an expression for the node that replaces its own.

use super::rust::{Declared, Setting, Site};
use super::traversals::Failed;
use super::{Resolved, Resolver};
use crate::model::*;
use crate::support::diagnostics::error;

use crate::syntax::{self, RewriteDef};

impl Resolver<'_> {
    pub(super) fn rewrite(&mut self, RewriteDef { name, guards }: &RewriteDef) {
        let mut rewrite =
            Rewrite { name: name.text.clone(), loc: name.loc, guards: Default::default() };
        let guards = self.guards(guards.iter());
        for matched in &guards.matched {
            let alternatives = guards.alternatives(matched);
            let mut failed = Failed::default();
            let written = &matched.guard.actions[0].statements[0];
            for &production in &alternatives {
                let site = Site {
                    production,
                    alternatives: &alternatives,
                    setting: Setting::Rewrite,
                    scope: None,
                };
                let replacement = match rewrite.guards.contains_key(&production) {
                    true => Err(error(
                        matched.guard.patterns[0].loc,
                        format!("[{}] is rewritten twice", self.spec.grammar.guard(production)),
                    )
                    .into()),
                    false => self.replacement(&site, written),
                };
                let replacement = failed.once(written, replacement);
                rewrite.guards.extend(
                    self.ok(replacement).map(|it| (production, self.spec.statements.push(it))),
                );
            }
        }
        self.spec.rewrites.push(rewrite);
    }

    fn replacement(&mut self, site: &Site<'_>, written: &syntax::Statement) -> Resolved<Statement> {
        let statement = self.statement(site, &mut Declared::default(), written)?;
        self.check_detached(&statement, "a rewrite")?;
        if statement.effects.reports {
            return Err(error(statement.loc, "a rewrite cannot report")
                .help("report in a traversal, or stop with an `error`")
                .into());
        }
        for access in &statement.accesses {
            let is_gone = |&id: &AttrId| {
                self.spec.attributes[id].kind != Kind::Field && !self.spec.attributes[id].is_public
            };
            if access.place.attributes().any(|id| self.spec.attributes[id].is_internal) {
                return Err(error(access.loc, "a rewrite can look upward only from its own node")
                    .help("keep the ancestor in a `pub` attribute")
                    .into());
            } else if let Some(id) = access.place.attributes().find(is_gone) {
                let message = format!(
                    "`{}` is not kept after the evaluation, so a rewrite cannot read it",
                    self.spec.attribute_name(id)
                );
                return Err(error(access.loc, message).help("declare it `pub`").into());
            }
        }
        Ok(statement)
    }
}
