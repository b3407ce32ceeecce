//! The guards of a production become one function, so a `fn` or `use` in one of them is in scope
//! for the statements of others that run meanwhile. It must not change what those mean.

use crate::model::*;
use crate::support::diagnostics::{Sink, error};
use crate::support::tokens::text;
use proc_macro2::TokenTree;

pub fn check(spec: &Spec, traversals: &[Traversal], sink: &mut Sink) {
    for actions in traversals.iter().flat_map(|traversal| traversal.actions.values()) {
        let statements: Vec<&Statement> =
            actions.iter().map(|&(_, id)| &spec.statements[id]).collect();
        let extent = |of: &Statement| {
            let is_own = |other: &&Statement| other.scope == of.scope;
            statements.iter().position(is_own).unwrap_or(0)
                ..statements.iter().rposition(is_own).unwrap_or(0)
        };
        for item in statements.iter().filter(|statement| statement.form == Form::Item) {
            let Some(name) = declared_name(item) else { continue };
            let inside = extent(item);
            let has_its_own = |other: &Statement| {
                let is_nested =
                    inside.start < extent(other).start && extent(other).end < inside.end;
                let mut items =
                    statements.iter().filter(|it| it.scope == other.scope && it.form == Form::Item);
                items.any(|it| {
                    it.text() == item.text()
                        || is_nested && declared_name(it).as_ref() == Some(&name)
                })
            };
            let mut others =
                statements[inside.clone()].iter().filter(|other| other.scope != item.scope);
            if let Some(other) = others.find(|other| other.mentions(&name) && !has_its_own(other)) {
                sink.report(
                    error(
                        item.loc,
                        format!("this `{name}` would hide the one that another guard means"),
                    )
                    .note(format!("{} runs while this guard is open", other.quoted()))
                    .help("give it another name, or declare it outside the macro"),
                );
            }
        }
    }
}

fn declared_name(item: &Statement) -> Option<String> {
    let Source::Tokens(tokens) = &item.source else { return None };
    let words = tokens
        .iter()
        .filter_map(|it| if let TokenTree::Ident(word) = it { Some(text(word)) } else { None });
    let mut words =
        words.filter(|word| !["async", "const", "mut", "pub", "unsafe"].contains(&word.as_str()));
    let first = words.next()?;
    match first.as_str() {
        "use" if matches!(tokens.last(), Some(TokenTree::Ident(_))) => {
            words.next_back().filter(|name| name != "_")
        }
        "use" | "impl" | "extern" => None,
        "enum" | "fn" | "macro_rules" | "mod" | "static" | "struct" | "trait" | "type" => {
            words.next()
        }
        _ => Some(first),
    }
}
