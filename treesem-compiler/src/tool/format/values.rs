//! Finds the Rust expressions inside declarations, by asking the macro's own parser.

use super::source::{Left, inside, range, range_of};
use crate::support::diagnostics::Sink;
use crate::support::tokens::{group, is_punct, trees, with_stream};
use crate::syntax::embedded::parse_item;
use crate::syntax::{Flow, Keeping, MethodBody, Shape, Spec, Walker};
use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use std::collections::HashMap;

/// Puts each expression of an item into a group without delimiters. Fails on a syntax error.
pub fn wrap_values(item: &[TokenTree]) -> Result<Vec<TokenTree>, Left> {
    let mut sink = Sink::default();
    let spec = parse_item(without_attributes(item).into_iter().collect(), &mut sink);
    if let Some(error) = sink.diagnostics.into_iter().find(|it| it.is_error) {
        return Err(error.into());
    }
    // A lone name needs no formatting, and may be one that a pattern binds.
    let is_name = |value: &Vec<TokenTree>| matches!(value[..], [] | [TokenTree::Ident(_)]);
    let values = values(spec).into_iter().filter(|value| !is_name(value));
    Ok(wrap(item, &values.map(|it| range_of(&it)).map(|it| (it.start, it.end)).collect()))
}

/// The parser would pass over what a `#[cfg]` switches off.
fn without_attributes(mut tokens: &[TokenTree]) -> Vec<TokenTree> {
    let mut kept = Vec::new();
    while let [token, rest @ ..] = tokens {
        tokens = rest;
        match token {
            _ if is_punct(Some(token), '#')
                && group(rest.first(), Delimiter::Bracket).is_some() =>
            {
                tokens = &rest[1..];
            }
            TokenTree::Group(it) => kept.push(with_stream(it, without_attributes(&inside(it)))),
            _ => kept.push(token.clone()),
        }
    }
    kept
}

fn values(mut spec: Spec) -> Vec<Vec<TokenTree>> {
    let mut values: Vec<TokenStream> = spec.header.threshold.into_iter().collect();
    values.extend(spec.header.pest.into_iter().flat_map(|it| it.hooks).map(|hook| hook.code));
    for attribute in &mut spec.attributes {
        values.extend(attribute.values().map(|it| it.tokens.iter().cloned().collect()));
        match &attribute.flow {
            Flow::Collect(combine) => values.push(combine.clone()),
            Flow::Demanded(demand) => {
                if let Keeping::Circular { limit } = &demand.keeping {
                    values.extend(limit.clone());
                }
            }
            _ => {}
        }
    }
    for handle in spec.symbols.into_iter().filter_map(|it| it.handle) {
        values.extend(handle.subject.into_iter().chain(handle.span));
    }
    for Shape { condition, parts, walker, .. } in
        spec.productions.into_iter().filter_map(|it| it.shape)
    {
        values.push(condition.into_iter().skip(1).collect());
        values.extend(parts.into_iter().map(|(_, value)| value));
        if let Some(Walker::Function(code) | Walker::Calls(code)) = walker {
            values.push(code);
        }
    }
    for method in
        spec.header.foreign.and_then(|it| it.visitor).into_iter().flat_map(|it| it.methods)
    {
        values.push(match method.body {
            MethodBody::Finds { arguments, .. } => if_one_expression(arguments),
            MethodBody::Rust(rest) => rest.into_iter().last().into_iter().collect(),
        });
    }
    values.into_iter().map(trees).collect()
}

/// Several arguments are no expression, and keep the spacing that they have.
fn if_one_expression(arguments: TokenStream) -> TokenStream {
    let is_one = syn::parse2::<syn::Expr>(arguments.clone()).is_ok();
    if is_one { arguments } else { TokenStream::new() }
}

/// `ends` has the last byte of each expression, by its first.
fn wrap(mut tokens: &[TokenTree], ends: &HashMap<usize, usize>) -> Vec<TokenTree> {
    let mut wrapped = Vec::new();
    while let Some(first) = tokens.first() {
        let mut length = 1;
        wrapped.push(match (ends.get(&range(first).start), first) {
            (Some(&end), _) => {
                length = tokens.partition_point(|token| range(token).end <= end).max(1);
                let mut value =
                    Group::new(Delimiter::None, tokens[..length].iter().cloned().collect());
                value
                    .set_span(first.span().join(tokens[length - 1].span()).unwrap_or(first.span()));
                value.into()
            }
            (None, TokenTree::Group(it)) => with_stream(it, wrap(&inside(it), ends)),
            (None, _) => first.clone(),
        });
        tokens = &tokens[length..];
    }
    wrapped
}
