use crate::Span;
use pest::RuleType;
use std::fmt;

/// A pest parse does not fit the grammar, or a token's text is not a value of its type.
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
}

impl ConversionError {
    #[cold]
    pub(crate) fn at<R: RuleType>(pair: &super::Pair<'_, R>, message: String) -> Box<Self> {
        let (line, column) = pair.line_col();
        let span = Span::new(super::range(pair)).unwrap_or_default();
        let rule = format!("{:?}", pair.as_rule());
        Box::new(ConversionError { rule, span, line, column, message })
    }
}

impl fmt::Display for ConversionError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}: rule `{}`: {}", self.line, self.column, self.rule, self.message)
    }
}

impl std::error::Error for ConversionError {}
