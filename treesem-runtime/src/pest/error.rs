use crate::{Diagnostic, Span};
use alloc::boxed::Box;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;
use pest::RuleType;
use pest::iterators::Pair;

/// Boxed, to keep the frames of a deep conversion small.
pub type Converted<T> = Result<T, Box<ConversionError>>;

/// A pest parse does not fit the grammar, or a token's text is not a value of its type.
///
/// ```
/// # use pest::Parser as _;
/// #[derive(pest_derive::Parser)]
/// #[grammar_inline = "byte = { ASCII_DIGIT+ }"]
/// struct Parser;
/// treesem::treesem! { mod m; grammar { Byte ::= { value: u8 }; } pest Rule; }
///
/// # fn main() {
/// let pair = Parser::parse(Rule::byte, "300").unwrap().next().unwrap();
/// let error = m::from_pest(pair).unwrap_err();
/// assert_eq!((&*error.rule, error.span.range(), error.line, error.column), ("byte", 0..3, 1, 1));
/// assert!(treesem::Diagnostic::from(error).message.starts_with("`300` is not a valid value"));
/// # }
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ConversionError {
    /// The pest rule of the pair that does not fit.
    pub rule: String,
    /// The span of that pair.
    pub span: Span,
    /// The line where the pair starts, from 1.
    pub line: usize,
    /// The column where the pair starts, from 1.
    pub column: usize,
    /// What is wrong with it.
    pub message: String,
    /// Where inner pairs do not fit: their rules.
    pub found: Box<[String]>,
    /// And the children that they should have filled, as in `body: Stmt*`.
    pub expected: Box<[String]>,
}

impl ConversionError {
    pub(super) fn at(rule: String, input: &str, text: Range<usize>, message: String) -> Box<Self> {
        let span = Span::new(text);
        let (line, column) = span.line_column(input);
        Box::new(ConversionError {
            rule,
            span,
            line,
            column,
            message,
            found: Box::default(),
            expected: Box::default(),
        })
    }

    #[cold]
    pub(super) fn of_pair<R: RuleType>(pair: &Pair<'_, R>, message: String) -> Box<Self> {
        let rule = format!("{:?}", pair.as_rule());
        let span = pair.as_span();
        ConversionError::at(rule, pair.get_input(), span.start()..span.end(), message)
    }

    pub(super) fn listing(
        mut self: Box<Self>,
        found: Vec<String>,
        expected: Vec<String>,
    ) -> Box<Self> {
        const MOST: usize = 12;
        if !found.is_empty() {
            let more = if found.len() > MOST { ", ..." } else { "" };
            self.message += &format!("; found {}{more}", found[..found.len().min(MOST)].join(", "));
            self.message.extend(
                (!expected.is_empty()).then(|| format!("; expected {}", expected.join(", "))),
            );
        }
        self.found = found.into();
        self.expected = expected.into();
        self
    }
}

impl From<ConversionError> for Diagnostic {
    fn from(error: ConversionError) -> Self {
        Diagnostic::new(error.span, error.message)
    }
}

impl fmt::Display for ConversionError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}: rule `{}`: {}", self.line, self.column, self.rule, self.message)
    }
}

impl core::error::Error for ConversionError {}
