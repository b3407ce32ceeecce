//! The variables that Rust patterns bind, and that format strings use.

use crate::support::names::is_keyword;
use crate::support::tokens::{flatten, is_lone, is_op, is_punct, is_word};
use proc_macro2::{Delimiter, Ident, Literal, TokenTree};

/// Each variable, with whether it is `mut`. A capitalized name is taken for a constant.
pub fn bound_by(pattern: &[TokenTree]) -> Vec<(Ident, bool)> {
    let mut names = Vec::new();
    collect(pattern, false, &mut names);
    names
}

/// The number of tokens from `let` to its `=` or `;`.
pub fn let_header_length(tokens: &[TokenTree]) -> usize {
    let ends = |&at: &usize| is_lone(tokens, at, '=') || is_punct(tokens.get(at), ';');
    (0..tokens.len()).find(ends).unwrap_or(tokens.len())
}

pub fn bound_by_let(tokens: &[TokenTree]) -> Vec<(Ident, bool)> {
    let header = &tokens[1..let_header_length(tokens)];
    let pattern = (0..header.len()).find(|&at| is_lone(header, at, ':')).unwrap_or(header.len());
    bound_by(&header[..pattern])
}

fn collect(tokens: &[TokenTree], in_braces: bool, names: &mut Vec<(Ident, bool)>) {
    let mut in_type = false;
    for (at, token) in tokens.iter().enumerate() {
        in_type =
            !is_punct(Some(token), ',') && (in_type || !in_braces && is_lone(tokens, at, ':'));
        match token {
            _ if in_type => {}
            TokenTree::Group(group) => {
                collect(&flatten(group.stream()), group.delimiter() == Delimiter::Brace, names)
            }
            TokenTree::Ident(name) => {
                let text = name.to_string();
                let in_path = is_op(tokens, at + 1, "::") || at > 1 && is_op(tokens, at - 2, "::");
                let is_head = matches!(tokens.get(at + 1), Some(TokenTree::Group(_)))
                    || is_punct(tokens.get(at + 1), '!');
                let is_label = in_braces && is_lone(tokens, at + 1, ':');
                let is_variable =
                    !text.starts_with(char::is_uppercase) && text != "_" && !is_keyword(&text);
                let is_repeated = names.iter().any(|(known, _)| known == name);
                if is_variable && !in_path && !is_head && !is_label && !is_repeated {
                    names.push((name.clone(), at > 0 && is_word(tokens.get(at - 1), "mut")));
                }
            }
            _ => {}
        }
    }
}

/// The words in the placeholders of a string literal, such as `x` and `width` in `"{x:width$}"`.
pub fn used_by_format(literal: &Literal) -> Vec<String> {
    let text = literal.to_string().replace("{{", "");
    let placeholders = text.split('{').skip(1).filter_map(|rest| Some(rest.split_once('}')?.0));
    let words = placeholders.flat_map(|inside| {
        let (name, format) = inside.split_once(':').unwrap_or((inside, ""));
        let counts = format.split_inclusive('$').filter_map(|part| part.strip_suffix('$'));
        let last_word = |part: &str| {
            part.rsplit(|c: char| !c.is_alphanumeric() && c != '_').next().map(str::to_owned)
        };
        counts.filter_map(last_word).chain([name.trim().to_owned()]).collect::<Vec<_>>()
    });
    words.collect()
}
