//! What a text means, as a list of words that is the same for all its layouts.
//!
//! Only the changes named here are let through. Any other makes the formatter keep the old text.

use super::masking::{has_mistake, masked};
use super::source::{Fragment, Kind, inside, range, range_of};
use crate::support::tokens::{is_op, is_punct, trees};
use crate::syntax::Masks;
use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};
use std::collections::HashMap;
use syn::parse::Parser;
use syn::punctuated::Punctuated;
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Expr, Item, Stmt, Token, UseTree};

/// A space inside one of these would make it two operators.
const OPERATORS: [&str; 19] = [
    "::", "=>", "->", "..", "==", "!=", "<=", ">=", "&&", "||", "<<", ">>", "+=", "-=", "*=", "/=",
    "%=", "^=", "|=",
];

pub fn of_call(tokens: &[TokenTree], fragments: &[Fragment]) -> Vec<String> {
    let fragments = fragments.iter().map(|it| (range_of(&it.tokens).start, it)).collect();
    let mut words = Vec::new();
    notation(tokens, &fragments, &mut words);
    words
}

/// The formatter adds a comma at the end of a list, and a bar before the first production.
fn notation(tokens: &[TokenTree], fragments: &HashMap<usize, &Fragment>, words: &mut Vec<String>) {
    let mut at = 0;
    let mut is_after_sign = false;
    while let Some(token) = tokens.get(at) {
        if let Some(Fragment { kind, tokens, .. }) = fragments.get(&range(token).start) {
            words.extend(
                of_rust(*kind, tokens).unwrap_or_else(|| spelled(tokens, &Masks::default())),
            );
            at += tokens.len();
            continue;
        }
        let is_attribute = |at| is_punct(tokens.get(at), '#');
        match token {
            TokenTree::Group(group) => {
                words.push(format!("{:?}", group.delimiter()));
                notation(&inside(group), fragments, words);
                words.push("end".into());
            }
            _ if is_punct(Some(token), ',') && at + 1 == tokens.len() => {}
            _ if is_punct(Some(token), '|') && is_after_sign => {}
            _ => words.push(word(tokens, at)),
        }
        is_after_sign = is_punct(Some(token), '=')
            || is_after_sign && (is_attribute(at) || is_attribute(at - 1));
        at += 1;
    }
}

/// `None` if it does not parse.
pub fn of_rust(kind: Kind, tokens: &[TokenTree]) -> Option<Vec<String>> {
    let mut masks = Masks::default();
    let masked = masked(tokens, &mut masks);
    if has_mistake(&masked, &masks) {
        return None;
    }
    let stream: TokenStream = masked.into_iter().collect();
    let stmts = match kind {
        Kind::Value => vec![Stmt::Expr(syn::parse2(stream).ok()?, None)],
        Kind::Function | Kind::Statements => Block::parse_within.parse2(stream).ok()?,
    };
    let mut block = Block { brace_token: Default::default(), stmts };
    Plainest.visit_block_mut(&mut block);
    Some(spelled(&trees(block.to_token_stream()), &masks))
}

/// Leaves out each comma that ends a list.
fn spelled(tokens: &[TokenTree], masks: &Masks) -> Vec<String> {
    let mut words = Vec::new();
    for (at, token) in tokens.iter().enumerate() {
        let ends_list = at + 1 == tokens.len() || is_punct(tokens.get(at + 1), '>');
        match token {
            TokenTree::Group(group) => {
                words.push(format!("{:?}", group.delimiter()));
                words.extend(spelled(&inside(group), masks));
                words.push("end".into());
            }
            TokenTree::Ident(name) => words.push(match masks.get(name) {
                Some(mask) => spelled(&mask.written, masks).join(" "),
                None => name.to_string(),
            }),
            _ if is_punct(Some(token), ',') && ends_list => {}
            _ => words.push(word(tokens, at)),
        }
    }
    words
}

fn word(tokens: &[TokenTree], at: usize) -> String {
    let operator = OPERATORS.iter().find(|operator| is_op(tokens, at, operator));
    operator.map_or_else(|| tokens[at].to_string(), |operator| (*operator).to_owned())
}

/// Where rustfmt chooses between two ways to write the same thing, this picks one.
struct Plainest;

impl VisitMut for Plainest {
    fn visit_block_mut(&mut self, block: &mut Block) {
        visit_mut::visit_block_mut(self, block);
        block.stmts.retain(|it| !matches!(it, Stmt::Expr(Expr::Verbatim(it), _) if it.is_empty()));
        for statement in &mut block.stmts {
            if let Stmt::Expr(expr, semicolon) = statement
                && (jumps(expr)
                    || matches!(expr, Expr::ForLoop(_) | Expr::While(_) | Expr::Loop(_)))
            {
                *semicolon = None;
            }
        }
        let is_use = |statement: &Stmt| matches!(statement, Stmt::Item(Item::Use(_)));
        for imports in block.stmts.chunk_by_mut(|a, b| is_use(a) && is_use(b)) {
            sort(imports);
        }
    }

    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        visit_mut::visit_expr_mut(self, expr);
        match expr {
            Expr::Paren(outer) if matches!(*outer.expr, Expr::Paren(_)) => {
                *expr = (*outer.expr).clone()
            }
            Expr::Closure(closure) => unwrap_block(&mut closure.body),
            // So that `(a,)` does not become `(a)` when it loses its comma.
            Expr::Tuple(tuple) => tuple.elems.push(Expr::Verbatim(quote!(_))),
            _ => {}
        }
    }

    fn visit_arm_mut(&mut self, arm: &mut syn::Arm) {
        visit_mut::visit_arm_mut(self, arm);
        unwrap_block(&mut arm.body);
        arm.comma = Some(Default::default());
    }

    fn visit_pat_or_mut(&mut self, pattern: &mut syn::PatOr) {
        visit_mut::visit_pat_or_mut(self, pattern);
        pattern.leading_vert = None;
    }

    fn visit_field_value_mut(&mut self, field: &mut syn::FieldValue) {
        visit_mut::visit_field_value_mut(self, field);
        field.colon_token = Some(Default::default());
    }

    fn visit_where_clause_mut(&mut self, clause: &mut syn::WhereClause) {
        clause.predicates.pop_punct();
    }

    fn visit_use_tree_mut(&mut self, tree: &mut UseTree) {
        visit_mut::visit_use_tree_mut(self, tree);
        if let UseTree::Group(group) = tree {
            let mut items: Vec<UseTree> = group.items.iter().cloned().collect();
            sort(&mut items);
            match &items[..] {
                [only] => *tree = only.clone(),
                _ => group.items = items.into_iter().collect(),
            }
        }
    }

    /// rustfmt formats arguments that are expressions, as in `f!(a, b)` and `vec![a; b]`.
    fn visit_macro_mut(&mut self, call: &mut syn::Macro) {
        let list = Punctuated::<Expr, Token![,]>::parse_terminated;
        let repeat = Punctuated::<Expr, Token![;]>::parse_terminated;
        if let Ok(mut arguments) = list.parse2(call.tokens.clone()) {
            arguments.iter_mut().for_each(|it| self.visit_expr_mut(it));
            call.tokens = arguments.to_token_stream();
        } else if let Ok(mut arguments) = repeat.parse2(call.tokens.clone()) {
            arguments.iter_mut().for_each(|it| self.visit_expr_mut(it));
            call.tokens = arguments.to_token_stream();
        }
        if call.path.is_ident("vec") {
            call.delimiter = syn::MacroDelimiter::Bracket(Default::default());
        }
    }
}

fn jumps(expr: &Expr) -> bool {
    matches!(expr, Expr::Return(_) | Expr::Break(_) | Expr::Continue(_))
}

/// `{ value }` becomes `value`.
fn unwrap_block(body: &mut Expr) {
    while let Expr::Block(syn::ExprBlock { attrs, label: None, block }) = body
        && attrs.is_empty()
    {
        *body = match &block.stmts[..] {
            [Stmt::Expr(value, None)] => value.clone(),
            [Stmt::Macro(call)] if call.semi_token.is_none() => {
                Expr::Verbatim(call.to_token_stream())
            }
            _ => return,
        };
    }
}

fn sort(items: &mut [impl ToTokens]) {
    if items.len() > 1 {
        items.sort_by_cached_key(|it| it.to_token_stream().to_string());
    }
}
