//! Fragments that `macro_rules!` has put into a specification.
//!
//! Each arrives in an invisible group, and rustc ignores those in a macro's output. After this pass
//! there are none: a fragment is plain tokens, in brackets wherever it would lose its grouping.

use crate::support::limits::MAX_STATEMENT_TOKENS;
use crate::support::tokens::{
    code, group, has_more_tokens_than, is_op, is_punct, is_word, trees, with_stream,
};
use proc_macro2::{Delimiter, Group, Span, TokenStream, TokenTree};
use syn::parse::Parser;
use syn::{BinOp, Expr, Pat, Type, UnOp};

pub fn make_visible(stream: TokenStream) -> TokenStream {
    visible(stream.clone(), false).map_or(stream, TokenStream::from_iter)
}

/// `None` if there is no fragment. With `is_text`, the tokens are only turned into a string.
fn visible(stream: TokenStream, is_text: bool) -> Option<Vec<TokenTree>> {
    let all = trees(stream);
    let mut tokens = Vec::with_capacity(all.len());
    let mut has_fragment = false;
    for (at, token) in all.iter().enumerate() {
        let TokenTree::Group(outer) = token else {
            tokens.push(token.clone());
            continue;
        };
        let is_stringified = at > 1 && is_word(all.get(at - 2), "stringify");
        let inner = visible(outer.stream(), is_text || is_stringified);
        has_fragment |= inner.is_some() || outer.delimiter() == Delimiter::None;
        if outer.delimiter() != Delimiter::None {
            tokens.push(inner.map_or_else(|| token.clone(), |inner| with_stream(outer, inner)));
            continue;
        }
        let inner = inner.unwrap_or_else(|| trees(outer.stream()));
        let fragment = Fragment { tokens: &inner, before: tokens.last(), after: &all[at + 1..] };
        let bracketed = |delimiter| {
            let mut brackets = Group::new(delimiter, inner.iter().cloned().collect());
            brackets.set_span(Span::mixed_site().located_at(outer.span()));
            TokenStream::from(TokenTree::Group(brackets))
        };
        let grouped = match if is_text { Grouping::Bare } else { fragment.grouping() } {
            Grouping::Bare => code!(#(#inner)*),
            Grouping::Parentheses => bracketed(Delimiter::Parenthesis),
            Grouping::Braces => bracketed(Delimiter::Brace),
            Grouping::AngleBrackets => code!(<#(#inner)*>),
            Grouping::Semicolon => code!(#(#inner)*;),
        };
        tokens.extend(grouped);
    }
    has_fragment.then_some(tokens)
}

enum Grouping {
    Bare,
    Parentheses,
    Braces,
    AngleBrackets,
    Semicolon,
}

/// Its kind does not reach us, but parentheses are as good for a type or a pattern as for an
/// expression.
struct Fragment<'a> {
    tokens: &'a [TokenTree],
    before: Option<&'a TokenTree>,
    after: &'a [TokenTree],
}

impl Fragment<'_> {
    fn grouping(&self) -> Grouping {
        let stream: TokenStream = self.tokens.iter().cloned().collect();
        if self.tokens.is_empty() || has_more_tokens_than(MAX_STATEMENT_TOKENS, stream.clone()) {
            return Grouping::Bare;
        }
        let expression = syn::parse2::<Expr>(stream.clone()).ok();
        let needs_parentheses = match &expression {
            Some(Expr::Path(_)) if !is_word(self.before, "as") => false,
            _ if is_op(self.after, 0, "::") => return Grouping::AngleBrackets,
            _ if self.is_unended_statement(expression.as_ref()) => return Grouping::Semicolon,
            Some(Expr::Binary(_) | Expr::Cast(_)) if self.may_be_generic_argument() => {
                return Grouping::Braces;
            }
            Some(Expr::Path(_)) | None => self.is_loose_type(&stream) || is_loose_pattern(stream),
            Some(expression) => self.is_loose_expression(expression),
        };
        if needs_parentheses { Grouping::Parentheses } else { Grouping::Bare }
    }

    fn next_is(&self, any_of: &str) -> bool {
        any_of.chars().any(|c| is_punct(self.after.first(), c))
    }

    /// A `stmt` fragment needs no `;` after it.
    fn is_unended_statement(&self, expression: Option<&Expr>) -> bool {
        let next_is_fragment = group(self.after.first(), Delimiter::None).is_some();
        let starts_statement = self.before.is_none()
            || ";:".chars().any(|c| is_punct(self.before, c))
            || group(self.before, Delimiter::Brace).is_some();
        match expression {
            _ if !starts_statement || is_punct(self.tokens.last(), ';') => false,
            _ if is_word(self.tokens.first(), "let") => !self.next_is(";"),
            Some(Expr::Assign(_) | Expr::Binary(_) | Expr::Call(_))
            | Some(Expr::Macro(_) | Expr::MethodCall(_)) => next_is_fragment,
            _ => false,
        }
    }

    fn may_be_generic_argument(&self) -> bool {
        is_punct(self.before, '<') && self.next_is(",>")
            || is_punct(self.before, ',') && self.next_is(">")
    }

    /// Whether what follows would take only its last part.
    fn has_postfix(&self) -> bool {
        let next = self.after.first();
        self.next_is("?")
            || self.next_is(".") && !is_op(self.after, 0, "..")
            || group(next, Delimiter::Parenthesis).or(group(next, Delimiter::Bracket)).is_some()
    }

    fn has_operator(&self) -> bool {
        let is_binary = self.next_is("!%&*+-./<=>|") && !is_op(self.after, 0, "=>");
        self.has_postfix() || is_binary || is_word(self.after.first(), "as")
    }

    fn is_loose_expression(&self, expression: &Expr) -> bool {
        match expression {
            // The bound of a range pattern cannot have any.
            Expr::Unary(syn::ExprUnary { op: UnOp::Neg(_), expr, .. })
                if matches!(**expr, Expr::Lit(_)) =>
            {
                self.has_postfix()
            }
            // These may be a type, whose `&` must stay in sight.
            Expr::Reference(_) | Expr::RawAddr(_) => self.has_postfix(),
            // These may be a statement or the `..` of a pattern, whose form matters.
            Expr::Binary(syn::ExprBinary { op: BinOp::AddAssign(_), .. })
            | Expr::Range(syn::ExprRange { start: None, end: None, .. })
            | Expr::Assign(_)
            | Expr::Break(_)
            | Expr::If(_)
            | Expr::Loop(_)
            | Expr::Match(_)
            | Expr::Return(_)
            | Expr::Unsafe(_) => self.has_operator(),
            Expr::Field(_) => group(self.after.first(), Delimiter::Parenthesis).is_some(),
            Expr::Binary(_)
            | Expr::Cast(_)
            | Expr::Closure(_)
            | Expr::Range(_)
            | Expr::Struct(_)
            | Expr::Unary(_) => true,
            _ => false,
        }
    }

    fn is_loose_type(&self, stream: &TokenStream) -> bool {
        match syn::parse2(stream.clone()) {
            Ok(Type::TraitObject(it)) if it.bounds.len() > 1 => true,
            Ok(Type::ImplTrait(it)) if it.bounds.len() > 1 => true,
            Ok(Type::Path(_)) => is_word(self.before, "as") && self.next_is("<"),
            Ok(_) => self.next_is("+"),
            Err(_) => false,
        }
    }
}

fn is_loose_pattern(stream: TokenStream) -> bool {
    matches!(Pat::parse_multi_with_leading_vert.parse2(stream), Ok(Pat::Or(_) | Pat::Range(_)))
}
