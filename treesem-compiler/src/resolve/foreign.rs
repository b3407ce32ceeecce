//! What an `extern` grammar cannot have.

use super::Resolver;
use crate::support::diagnostics::{Loc, error};
use crate::syntax::RewriteDef;

impl Resolver<'_> {
    pub(super) fn check_foreign(&mut self, rewrites: &[RewriteDef]) {
        let header = &self.spec.header;
        if header.foreign.is_none() {
            return;
        }
        let pest = header.pest.iter().map(|it| (Loc::of_stream(&it.rule_type), "pest"));
        let entries = header.entries.iter().map(|it| (it.function.loc, "entry"));
        for (loc, word) in
            pest.chain(entries).chain(rewrites.iter().map(|it| (it.name.loc, "rewrite")))
        {
            self.sink.report(error(
                loc,
                format!(
                    "`{word}` needs a tree that the macro declares, and this grammar is `extern`"
                ),
            ));
            self.damage.in_grammar = true;
        }
        let symbols: Vec<_> = self
            .spec
            .grammar
            .symbols
            .values()
            .filter_map(|it| Some((it, it.handle.as_ref()?)))
            .collect();
        for (at, (symbol, handle)) in symbols.iter().enumerate() {
            let has_span = |other: &&(_, &crate::syntax::Handle)| {
                other.1.span.is_some() && other.1.ty.to_string() == handle.ty.to_string()
            };
            if let (Some(_), Some((first, _))) = (&handle.span, symbols[..at].iter().find(has_span))
            {
                let message = format!(
                    "`{}` has the same type as `{}`, and so the same `span`",
                    symbol.name, first.name
                );
                self.sink.report(error(symbol.loc, message).help("leave this one out"));
            }
        }
    }
}
