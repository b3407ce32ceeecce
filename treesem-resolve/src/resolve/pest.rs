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
            if self.production_named(symbol, &name).is_none() {
                let failure = self.unknown(&name, || self.unknown_production(symbol, &name));
                self.ok::<()>(Err(failure));
            }
        }
    }

    fn hooks(&mut self) {
        for hook in self.spec.header.pest.clone().into_iter().flat_map(|pest| pest.hooks) {
            let symbol = self.symbol(&hook.symbol);
            let Some((symbol, field)) = self.ok(symbol).zip(hook.field) else { continue };
            let is_field = |it: &Attribute| it.symbol == symbol && it.kind == Kind::Field;
            let fields = || self.spec.attributes.iter().filter(|(_, it)| is_field(it));
            if let Some((id, _)) = fields().find(|(_, it)| it.name == field.text) {
                self.mention(field.loc, Meaning::Attribute(id));
            } else {
                let fields = fields().map(|(_, it)| it.name.as_str());
                let message = format!("`{}` has no field `{}`", hook.symbol.text, field.text);
                let failure =
                    self.unknown(&field, || error(field.loc, message).suggest(&field.text, fields));
                self.ok::<()>(Err(failure));
            }
        }
    }
}
