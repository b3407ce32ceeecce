//! Errors and warnings, and the one sink that collects them.

use super::names::closest;
use proc_macro2::{Span, TokenStream, TokenTree};
use std::collections::HashSet;

pub const MAX_MESSAGES: usize = 100;

/// Where something was written.
#[derive(Clone, Copy, Debug)]
pub enum Loc {
    /// From the first token to the last.
    Tokens(Span, Span),
    /// Bytes of a file in a classic notation, or of a tree file.
    #[cfg(feature = "classic")]
    Text(usize, usize),
}

impl Loc {
    pub fn at(span: Span) -> Loc {
        Loc::Tokens(span, span)
    }

    pub fn of(tokens: &[TokenTree]) -> Loc {
        match (tokens.first(), tokens.last()) {
            (Some(first), Some(last)) => Loc::Tokens(first.span(), last.span()),
            _ => Loc::at(Span::call_site()),
        }
    }

    pub fn of_stream(tokens: &TokenStream) -> Loc {
        Loc::of(&tokens.clone().into_iter().collect::<Vec<_>>())
    }

    /// The span for generated tokens that stand for this place.
    pub fn span(self) -> Span {
        match self {
            Loc::Tokens(first, _) => first,
            #[cfg(feature = "classic")]
            Loc::Text(..) => Span::call_site(),
        }
    }

    pub fn last_span(self) -> Span {
        match self {
            Loc::Tokens(_, last) => last,
            #[cfg(feature = "classic")]
            Loc::Text(..) => Span::call_site(),
        }
    }

    /// Equal for the same place. Spans have no other way to be compared.
    pub fn key(self) -> String {
        format!("{self:?}")
    }
}

#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub is_error: bool,
    pub message: String,
    pub loc: Loc,
    /// Each begins with `note:` or `help:`.
    pub notes: Vec<String>,
    /// Other places, for renderers that can show them. The notes say the same in words.
    pub related: Vec<(Loc, String)>,
}

pub fn error(loc: Loc, message: impl Into<String>) -> Diagnostic {
    let message = message.into();
    Diagnostic { is_error: true, message, loc, notes: Vec::new(), related: Vec::new() }
}

pub fn warning(loc: Loc, message: impl Into<String>) -> Diagnostic {
    Diagnostic { is_error: false, ..error(loc, message) }
}

impl Diagnostic {
    pub fn note(mut self, note: impl AsRef<str>) -> Self {
        self.notes.push(format!("note: {}", note.as_ref()));
        self
    }

    pub fn help(mut self, help: impl AsRef<str>) -> Self {
        self.notes.push(format!("help: {}", help.as_ref()));
        self
    }

    pub fn related(mut self, loc: Loc, label: impl Into<String>) -> Self {
        self.related.push((loc, label.into()));
        self
    }

    /// Adds "did you mean", if one of the names is close.
    pub fn suggest<'a>(self, name: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        match closest(name, known) {
            Some(close) => self.help(format!("did you mean `{close}`?")),
            None => self,
        }
    }
}

#[derive(Default)]
pub struct Sink {
    pub diagnostics: Vec<Diagnostic>,
    seen: HashSet<(String, String)>,
    errors: usize,
}

impl Sink {
    /// One guard may stand for many productions; its mistakes are still reported once.
    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.errors += usize::from(diagnostic.is_error);
        if !self.is_full() && self.seen.insert((diagnostic.loc.key(), diagnostic.message.clone())) {
            let loc = diagnostic.loc;
            self.diagnostics.push(diagnostic);
            if self.is_full() {
                self.diagnostics.push(Diagnostic {
                    is_error: self.errors > 0,
                    ..error(loc, format!("stopping at the limit of {MAX_MESSAGES} messages"))
                });
            }
        } else if diagnostic.is_error && !self.diagnostics.iter().any(|known| known.is_error) {
            self.diagnostics.push(diagnostic);
        }
    }

    /// Reports the error, if there is one.
    pub fn ok<T>(&mut self, result: Result<T, Diagnostic>) -> Option<T> {
        result.map_err(|diagnostic| self.report(diagnostic)).ok()
    }

    pub fn error_count(&self) -> usize {
        self.errors
    }

    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }

    /// Whether further messages are dropped, so that working them out is of no use.
    pub fn is_full(&self) -> bool {
        self.diagnostics.len() >= MAX_MESSAGES
    }
}
