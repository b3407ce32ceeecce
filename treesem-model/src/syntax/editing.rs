//! A specification as an editor has it: half typed, and with the place of each section known.

use crate::support::tokens::{code, group, is_lone, is_punct, is_word, trees, with_stream};
use proc_macro2::{Delimiter, Ident, TokenStream, TokenTree};

const START: &str = "__treesem_start";
const HOST: &str = "__treesem_host";
const END: &str = "__treesem_end";

/// All tokens of a specification, each with the innermost section that it came from.
pub struct Edited {
    tokens: Vec<(TokenTree, Option<usize>)>,
    pub sections: Vec<Section>,
}

pub struct Section {
    pub path: TokenStream,
    /// The macro through which it asks for the rest of the specification. `None` if this call of
    /// `treesem!` is that section's own.
    pub host: Option<Ident>,
}

/// The item that goes before a section's tokens.
pub fn start_mark(path: &TokenStream) -> TokenStream {
    mark(START, path)
}

/// The item with which a section names its [host](Section::host).
pub fn host_mark(host: &Ident) -> TokenStream {
    mark(HOST, &code!(#host))
}

/// The item that goes after a section's tokens.
pub fn end_mark() -> TokenStream {
    mark(END, &TokenStream::new())
}

fn mark(word: &str, content: &TokenStream) -> TokenStream {
    let word = quote::format_ident!("{word}");
    code!(#word { #content })
}

impl Edited {
    /// Takes the marks out.
    pub fn read(stream: TokenStream) -> Edited {
        let mut edited = Edited { tokens: Vec::new(), sections: Vec::new() };
        let mut open: Vec<usize> = Vec::new();
        let mut tokens = with_names_after_dots(stream).into_iter();
        while let Some(token) = tokens.next() {
            let Some(word) = [START, HOST, END].into_iter().find(|it| is_word(Some(&token), it))
            else {
                edited.tokens.push((token, open.last().copied()));
                continue;
            };
            let content = group(tokens.next().as_ref(), Delimiter::Brace).map(|it| it.stream());
            let content = content.unwrap_or_default();
            match (word, open.last()) {
                (START, _) => {
                    open.push(edited.sections.len());
                    edited.sections.push(Section { path: content, host: None });
                }
                (HOST, Some(&section)) => edited.sections[section].host = syn::parse2(content).ok(),
                _ => drop(open.pop()),
            }
        }
        edited
    }

    pub fn tokens(&self) -> TokenStream {
        self.tokens.iter().map(|(token, _)| token.clone()).collect()
    }

    /// The section whose own call of `treesem!` this is.
    pub fn own_section(&self) -> Option<&Section> {
        self.sections.iter().find(|section| section.host.is_none())
    }

    /// The tokens that are written in this call of `treesem!`.
    pub fn own_tokens(&self) -> TokenStream {
        let own = self.sections.iter().position(|section| section.host.is_none());
        self.tokens.iter().filter(|it| it.1 == own).map(|(token, _)| token.clone()).collect()
    }

    /// The tokens before a section, and the others that are not its own.
    pub fn around(&self, section: usize) -> [TokenStream; 2] {
        let first = self.tokens.iter().position(|it| it.1 == Some(section));
        let (before, rest) = self.tokens.split_at(first.unwrap_or(self.tokens.len()));
        [before, rest].map(|part| {
            part.iter().filter(|it| it.1 != Some(section)).map(|(token, _)| token.clone()).collect()
        })
    }
}

/// To complete `lhs.`, the editor expands the macro with and without a name there, and compares the
/// two.
fn with_names_after_dots(stream: TokenStream) -> Vec<TokenTree> {
    let written = trees(stream);
    let mut tokens = Vec::new();
    for (at, token) in written.iter().enumerate() {
        tokens.push(match token {
            TokenTree::Group(inner) => with_stream(inner, with_names_after_dots(inner.stream())),
            other => other.clone(),
        });
        let next = written.get(at + 1);
        let has_name = matches!(next, Some(TokenTree::Ident(_) | TokenTree::Literal(_)))
            || "^#$".chars().any(|c| is_punct(next, c));
        if is_lone(&written, at, '.') && !has_name {
            tokens.push(Ident::new("__", token.span()).into());
        }
    }
    tokens
}
