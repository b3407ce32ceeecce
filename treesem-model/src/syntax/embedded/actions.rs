//! The Rust of an action, as syn's statements. What does not parse is kept as tokens, so that an
//! editor can still complete half-typed code, and rustc words the error.

use super::cursor::Parsed;
use super::masks::mask;
use crate::support::diagnostics::{Loc, error};
use crate::support::limits::MAX_STATEMENT_TOKENS;
use crate::support::tokens::{group, has_more_tokens_than, is_lone, is_punct, is_word};
use crate::syntax::cfg::is_switched_off;
use crate::syntax::{Masks, Rust};
use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::ToTokens;
use std::rc::Rc;
use syn::parse::Parser;
use syn::{Block, Expr, Stmt};

pub fn statements(tokens: &[TokenTree]) -> Parsed<Vec<Rust>> {
    let mut masks = Masks::default();
    let masked = mask(tokens, &mut masks);
    let masks = Rc::new(masks);
    let mut statements = Vec::new();
    for part in masked.chunk_by(|a, b| !is_boundary(a, b)) {
        check_length(part)?;
        let ended = part.iter().cloned().chain(quote::quote!(;)).collect();
        let mut parsed = Block::parse_within.parse2(ended).unwrap_or_else(|_| vec![unparsed(part)]);
        parsed.retain(|it| !matches!(it, Stmt::Expr(Expr::Verbatim(empty), _) if empty.is_empty()));
        let is_alone = parsed.len() == 1;
        for parsed in parsed {
            let printed = || parsed.to_token_stream().into_iter().collect();
            let own: Vec<TokenTree> = if is_alone { part.to_vec() } else { printed() };
            if !is_switched_off(&own) {
                let tokens = masks.restore(without_semicolon(&own).iter().cloned()).into();
                statements.push(Rust { tokens, parsed, masks: masks.clone(), stuck_static: None });
            }
        }
    }
    Ok(statements)
}

/// One expression, such as an initial value.
pub fn expression(tokens: &[TokenTree]) -> Parsed<Rust> {
    check_length(tokens)?;
    let mut masks = Masks::default();
    let masked: TokenStream = mask(tokens, &mut masks).into_iter().collect();
    let parsed = Stmt::Expr(syn::parse2(masked.clone()).unwrap_or(Expr::Verbatim(masked)), None);
    Ok(Rust { tokens: tokens.into(), parsed, masks: Rc::new(masks), stuck_static: None })
}

/// No statement goes on past such a pair of tokens. Cutting there keeps a mistake to itself.
fn is_boundary(last: &TokenTree, next: &TokenTree) -> bool {
    let goes_on = || ["else", "as", "in"].iter().any(|word| is_word(Some(next), word));
    is_punct(Some(last), ';')
        || group(Some(last), Delimiter::Brace).is_some()
            && matches!(next, TokenTree::Ident(_))
            && !goes_on()
}

pub(super) fn check_length(tokens: &[TokenTree]) -> Parsed<()> {
    if has_more_tokens_than(MAX_STATEMENT_TOKENS, tokens.iter().cloned().collect()) {
        let message =
            format!("this statement is longer than the limit of {MAX_STATEMENT_TOKENS} tokens");
        return Err(error(Loc::of(&tokens[..1]), message).help("move some of it into a function"));
    }
    Ok(())
}

fn without_semicolon(tokens: &[TokenTree]) -> &[TokenTree] {
    &tokens[..tokens.len() - usize::from(is_punct(tokens.last(), ';'))]
}

/// An assignment stays one while its value is being typed.
fn unparsed(tokens: &[TokenTree]) -> Stmt {
    let tokens = without_semicolon(tokens);
    let verbatim = |tokens: &[TokenTree]| Expr::Verbatim(tokens.iter().cloned().collect());
    let assignment = (0..tokens.len()).find(|&at| is_lone(tokens, at, '=')).and_then(|at| {
        Some(Expr::Assign(syn::ExprAssign {
            attrs: Vec::new(),
            left: syn::parse2(tokens[..at].iter().cloned().collect()).ok()?,
            eq_token: syn::Token![=](tokens[at].span()),
            right: Box::new(verbatim(&tokens[at + 1..])),
        }))
    });
    Stmt::Expr(assignment.unwrap_or_else(|| verbatim(tokens)), None)
}
