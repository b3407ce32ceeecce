//! What an `extern` grammar cannot have, or seems to have by mistake.

use super::Resolver;
use crate::model::{PathEnd, Symbol};
use crate::support::diagnostics::{Loc, error, warning};
use crate::syntax::{RewriteDef, Walker};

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
        self.check_children_are_walked_once();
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
                && !handle.has_kinds
            {
                let message = format!(
                    "`{}` has the same type as `{}`, and so the same `span`",
                    symbol.name, first.name
                );
                self.sink.report(error(symbol.loc, message).help("leave this one out"));
            }
        }
    }

    fn check_children_are_walked_once(&mut self) {
        for production in self.spec.grammar.productions.values() {
            let walker = production.shape.as_ref().and_then(|it| it.walker.as_ref());
            let (Some(Walker::Function(function)), [child, _, ..]) =
                (walker, &production.children[..])
            else {
                continue;
            };
            // A closure can choose what it walks.
            if syn::parse2::<syn::ExprPath>(function.clone()).is_ok() {
                let message =
                    format!("`{}` is visited twice if the walker finds it too", child.name);
                self.sink.report(warning(child.loc, message).help(
                    "walk only the other parts, as in `=> walk_block(self, body)`, or \
                     name no child",
                ));
            }
        }
    }

    pub(super) fn check_spans_are_known(&mut self) {
        let symbols = &self.spec.grammar.symbols;
        let type_of = |symbol: &Symbol| symbol.handle.as_ref().map(|it| it.ty.to_string());
        let has_span = |symbol: &&Symbol| symbol.handle.as_ref().is_none_or(|it| it.span.is_some());
        let bodies = self.spec.functions.values().map(|function| &function.body);
        let statements = self.spec.statements.values().chain(bodies);
        for path in
            statements.filter(|_| self.spec.header.foreign.is_some()).flat_map(|it| it.paths())
        {
            let symbol = &symbols[path.symbol];
            if matches!(path.end, PathEnd::Span)
                && self.spec.walked() != Some(path.symbol)
                && !symbols.values().filter(has_span).any(|it| type_of(it) == type_of(symbol))
            {
                let message =
                    format!("`{}` has no `span` clause, so this is always `0..0`", symbol.name);
                self.sink.report(
                    warning(path.loc, message).help("write `span it.range()` before `::=`"),
                );
            }
        }
    }
}
