//! The arguments of a macro call, and the names in its format string.

use proc_macro2::{Ident, TokenStream, TokenTree};
use syn::parse::ParseStream;
use syn::parse::discouraged::Speculative;
use syn::{Expr, Token};

#[allow(clippy::large_enum_variant, reason = "short-lived")]
pub enum Value {
    Expression(Expr),
    Tokens(TokenStream),
}

pub struct Argument {
    /// `name =`
    pub label: Option<(Ident, Token![=])>,
    pub value: Value,
    pub separator: TokenStream,
}

/// Cuts at each `,`, `;` and `=>` that is not inside an expression.
pub fn split(input: ParseStream<'_>) -> syn::Result<Vec<Argument>> {
    let ends = |input: ParseStream<'_>| {
        input.is_empty() || input.peek(Token![,]) || input.peek(Token![;]) || input.peek(Token![=>])
    };
    let take = |count| {
        (0..count).map(|_| input.parse::<TokenTree>()).collect::<syn::Result<TokenStream>>()
    };
    let mut arguments = Vec::new();
    while !input.is_empty() {
        let has_label = input.peek(syn::Ident)
            && input.peek2(Token![=])
            && !input.peek2(Token![==])
            && !input.peek2(Token![=>]);
        let is_name = |name: &Ident| !name.to_string().starts_with("__treesem");
        let has_label = has_label && input.cursor().ident().is_some_and(|(name, _)| is_name(&name));
        let label = if has_label && !arguments.is_empty() {
            Some((input.parse()?, input.parse()?))
        } else {
            None
        };
        let ahead = input.fork();
        let value = match ahead.parse::<Expr>() {
            Ok(expression) if ends(&ahead) => {
                input.advance_to(&ahead);
                Value::Expression(expression)
            }
            _ => {
                let mut tokens = TokenStream::new();
                while !ends(input) {
                    tokens.extend(take(1)?);
                }
                Value::Tokens(tokens)
            }
        };
        let length = if input.peek(Token![=>]) { 2 } else { usize::from(!input.is_empty()) };
        arguments.push(Argument { label, value, separator: take(length)? });
    }
    Ok(arguments)
}

/// The words in the placeholders of a format string, such as `x` and `width` in `"{x:width$}"`.
pub fn placeholders(format: &str) -> Vec<String> {
    let text = format.replace("{{", "");
    let mut words = Vec::new();
    for inside in text.split('{').skip(1).filter_map(|rest| Some(rest.split_once('}')?.0)) {
        let (name, format) = inside.split_once(':').unwrap_or((inside, ""));
        let counts = format.split_inclusive('$').filter_map(|part| part.strip_suffix('$'));
        let counts = counts
            .filter_map(|part| part.rsplit(|c: char| !c.is_alphanumeric() && c != '_').next());
        for word in counts.chain([name.trim()]).map(|word| word.trim_start_matches('0')) {
            if !words.iter().any(|known| known == word) {
                words.push(word.to_owned());
            }
        }
    }
    words
}
