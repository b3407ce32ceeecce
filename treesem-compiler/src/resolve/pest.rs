//! The names in the `pest` block.

use super::Resolver;
use crate::model::*;
use crate::support::diagnostics::error;

impl Resolver<'_> {
    pub(super) fn check_pest_block(&mut self) {
        self.hooks();
        self.aliases();
    }

    fn aliases(&mut self) {
        for alias in self.spec.header.pest.clone().into_iter().flat_map(|pest| pest.aliases) {
            let symbol = self.symbol(&alias.symbol);
            let Some((symbol, name)) = self.ok(symbol).zip(alias.production) else { continue };
            let grammar = &self.spec.grammar;
            let is_named =
                |&id: &ProductionId| grammar.productions[id].name.as_ref() == Some(&name.text);
            if !grammar.symbols[symbol].productions.iter().any(is_named) {
                let failure = self.unknown(&name, || self.unknown_production(symbol, &name));
                self.ok::<()>(Err(failure));
            }
        }
    }

    fn hooks(&mut self) {
        for hook in self.spec.header.pest.clone().into_iter().flat_map(|pest| pest.hooks) {
            let symbol = self.symbol(&hook.symbol);
            let Some((symbol, field)) = self.ok(symbol).zip(hook.field) else { continue };
            let fields = self
                .spec
                .attributes
                .values()
                .filter(|a| a.symbol == symbol && a.kind == Kind::Field);
            let fields: Vec<&str> = fields.map(|attribute| attribute.name.as_str()).collect();
            if !fields.contains(&field.text.as_str()) {
                let message = format!("`{}` has no field `{}`", hook.symbol.text, field.text);
                let failure =
                    self.unknown(&field, || error(field.loc, message).suggest(&field.text, fields));
                self.ok::<()>(Err(failure));
            }
        }
    }
}
