//! Productions that are Rust patterns.

use super::{expression, field, name_of, walked_child};
use crate::support::diagnostics::{Loc, error};
use crate::support::patterns::variables;
use crate::support::tokens::{
    group, is_lone, is_op, is_punct, is_word, with_self_replaced, with_stream,
};
use crate::syntax::embedded::cursor::{Cursor, Parsed};
use crate::syntax::embedded::grammar::marked;
use crate::syntax::*;
use proc_macro2::{Delimiter, Ident, TokenStream, TokenTree};
use quote::ToTokens;
use syn::parse::Parser as _;

/// `pattern if condition with { parts } => walker`
pub fn production(production: &mut ProductionDef, cursor: &mut Cursor) -> Parsed<()> {
    let mut head =
        cursor.take_until(|tokens, at| is_op(tokens, at, "=>") || starts_with_block(tokens, at));
    let written = head.take_until(|tokens, at| is_word(tokens.get(at), "if"));
    let loc = if written.is_done() { written.here() } else { Loc::of(written.rest()) };
    let pattern = unmarked(written, &mut production.children)?;
    let mut parsed = syn::Pat::parse_multi
        .parse2(pattern.clone())
        .map_err(|cause| error(loc, format!("expected a Rust pattern: {cause}")))?;
    let mut bound: Vec<Ident> = Vec::new();
    variables(&mut parsed, true, &mut |variable, _| {
        bound.extend((!bound.contains(&variable.ident)).then(|| variable.ident.clone()))
    });
    let parts = bound.iter().map(|it| (name_of(it), it.to_token_stream())).collect();
    let parts = with_block(production, parts, cursor)?;
    let walker = cursor.eat("=>").then(|| expression(cursor)).transpose()?.map(|written| {
        let without = |new| with_self_replaced(written.clone(), &new).to_string();
        match without(TokenStream::new()) == without(quote::quote!(self)) {
            true => Walker::Function(written),
            false => Walker::Calls(written),
        }
    });
    production.children.extend(walker.iter().map(|_| walked_child(loc)));
    let condition = head.stream();
    production.shape =
        Some(Shape { pattern, condition, variables: bound, parts, sought: Vec::new(), walker });
    cursor.expect_end("`=>`, `|` or `;`")
}

pub fn starts_with_block(tokens: &[TokenTree], at: usize) -> bool {
    is_word(tokens.get(at), "with") && group(tokens.get(at + 1), Delimiter::Brace).is_some()
}

/// Adds the parts of a `with { ... }`, if there is one, and makes fields of all that are no
/// children.
pub fn with_block(
    production: &mut ProductionDef,
    mut parts: Vec<(Name, TokenStream)>,
    cursor: &mut Cursor,
) -> Parsed<Vec<(String, TokenStream)>> {
    if cursor.eat_word("with") {
        let mut body = cursor.group(Delimiter::Brace, "`{`")?;
        while !body.is_done() {
            let name =
                body.name("a part, as in `test: #Expr = it.test()` or `text = it.text()`")?;
            if body.eat(":") {
                body.expect("#")?;
                production.children.push(marked(&mut body, name.clone(), TokenStream::new())?);
            }
            body.expect("=")?;
            let mut value = body.take_until(|tokens, at| {
                is_punct(tokens.get(at), ',') && ends_part(tokens, at + 1)
            });
            parts.retain(|part| part.0.text != name.text);
            parts.push((name, expression(&mut value)?));
            body.eat(",");
        }
    }
    let is_field = |name: &&Name| !production.children.iter().any(|it| it.name.text == name.text);
    production.fields.extend(parts.iter().map(|part| &part.0).filter(is_field).cloned().map(field));
    Ok(parts.into_iter().map(|(name, value)| (name.text, value)).collect())
}

/// Whether a comma before this position separates parts, and not a closure's parameters.
fn ends_part(tokens: &[TokenTree], at: usize) -> bool {
    at == tokens.len()
        || is_lone(tokens, at + 1, '=')
        || is_punct(tokens.get(at + 1), ':') && is_punct(tokens.get(at + 2), '#')
}

/// Turns `name: #Symbol` and `name @ #Symbol` into `name`.
fn unmarked(mut cursor: Cursor, children: &mut Vec<ChildDef>) -> Parsed<TokenStream> {
    let mut pattern = TokenStream::new();
    while let Some(token) = cursor.peek(0).cloned() {
        let is_marked =
            ":@".chars().any(|c| is_punct(cursor.peek(1), c)) && is_punct(cursor.peek(2), '#');
        pattern.extend([match &token {
            TokenTree::Ident(name) if is_marked => {
                cursor.at += 3;
                let child = marked(&mut cursor, name_of(name), TokenStream::new())?;
                // The alternatives of a pattern each mark it.
                if !children.iter().any(|other| other.name.text == child.name.text) {
                    children.push(child);
                }
                pattern.extend([token.clone()]);
                continue;
            }
            _ if is_punct(Some(&token), '#') => {
                return Err(
                    cursor.expected("a name for this child: `name: #Symbol` or `name @ #Symbol`")
                );
            }
            TokenTree::Group(inner) => {
                with_stream(inner, unmarked(Cursor::inside(inner), children)?)
            }
            _ => token.clone(),
        }]);
        cursor.at += 1;
    }
    Ok(pattern)
}
