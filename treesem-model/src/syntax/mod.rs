//! A specification as it was written, in either notation. No name is resolved yet.

pub mod cfg;
#[cfg(feature = "classic")]
pub mod classic;
pub mod editing;
pub mod embedded;
mod foreign;
pub mod fragments;
mod header;
mod rust;

pub use foreign::*;
pub use header::*;
pub use rust::*;

use crate::support::diagnostics::Loc;
use proc_macro2::{Ident, TokenStream};
use std::collections::HashSet;

#[derive(Default)]
pub struct Spec {
    pub notation: Notation,
    pub header: Header,
    /// The root comes first.
    pub symbols: Vec<SymbolDef>,
    pub productions: Vec<ProductionDef>,
    pub attributes: Vec<AttributeDef>,
    pub stages: Vec<Stage>,
    pub functions: Vec<FunctionDef>,
    pub rewrites: Vec<RewriteDef>,
    pub damage: Damage,
    /// Some part is switched off by `#[cfg]`.
    pub has_cfg: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Notation {
    #[default]
    Embedded,
    #[cfg(feature = "classic")]
    Classic,
}

/// What syntax errors made the parser skip, so that later stages do not complain of its absence.
#[derive(Clone, Default)]
pub struct Damage {
    pub names: HashSet<String>,
    pub in_grammar: bool,
    pub in_attributes: bool,
    pub in_rules: bool,
}

#[derive(Clone)]
pub struct Name {
    pub text: String,
    pub loc: Loc,
}

pub struct SymbolDef {
    pub name: Name,
    pub docs: TokenStream,
    pub is_terminal: bool,
    pub handle: Option<Handle>,
}

/// A terminal has one too, without children.
pub struct ProductionDef {
    pub lhs: Name,
    pub name: Option<Name>,
    pub loc: Loc,
    pub docs: TokenStream,
    pub children: Vec<ChildDef>,
    pub fields: Vec<FieldDef>,
    pub shape: Option<Shape>,
}

pub struct ChildDef {
    pub name: Name,
    pub docs: TokenStream,
    pub symbol: Name,
    pub arity: Arity,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Arity {
    One,
    Optional,
    List,
}

#[derive(Clone)]
pub struct FieldDef {
    pub name: Name,
    pub docs: TokenStream,
    /// Empty where a classic file declares none, and for what a pattern binds.
    pub ty: TokenStream,
}

pub struct AttributeDef {
    pub declared: FieldDef,
    pub symbols: Vec<Name>,
    pub is_public: bool,
    pub flow: Flow,
    pub initial: Option<Rust>,
}

impl AttributeDef {
    /// The expressions in the declaration.
    pub fn values(&mut self) -> impl Iterator<Item = &mut Rust> {
        let fallback = match &mut self.flow {
            Flow::Demanded(demand) => demand.fallback.as_mut(),
            _ => None,
        };
        self.initial.iter_mut().chain(fallback)
    }
}

#[derive(Clone)]
pub enum Flow {
    Explicit,
    Input,
    Copy,
    Thread,
    Collect(TokenStream),
    Demanded(Box<Demand>),
}

#[derive(Clone)]
pub struct Demand {
    pub keeping: Keeping,
    pub parameters: Option<Vec<(Ident, TokenStream)>>,
    /// A node without a rule asks its parent.
    pub is_copied: bool,
    /// It is computed on every node, whether or not anything asks.
    pub is_forced: bool,
    /// The block after `on cycle` or `else`.
    pub fallback: Option<Rust>,
}

/// What becomes of the value of an attribute on demand.
#[derive(Clone)]
pub enum Keeping {
    /// Its rule runs at each read.
    Nothing,
    /// `each_falls_back`: on a cycle every node gets the fallback, and not only one.
    Lazy { each_falls_back: bool },
    /// `limit` is how often one value may change.
    Circular { limit: Option<TokenStream> },
}

pub struct FunctionDef {
    pub name: Name,
    pub attributes: TokenStream,
    pub signature: syn::Signature,
    pub body: Rust,
}

/// Each guard has one statement: the expression for the new node.
pub struct RewriteDef {
    pub name: Name,
    pub guards: Vec<Guard>,
}

pub enum Stage {
    Reverse,
    Traversal(Block),
    Rules(Block),
}

pub struct Block {
    pub loc: Loc,
    pub is_parallel: bool,
    /// The user says that its calls neither have effects nor see any.
    pub is_pure: bool,
    pub guards: Vec<Guard>,
}

pub struct Guard {
    pub patterns: Vec<Pattern>,
    pub actions: Vec<Action>,
}

#[derive(Clone)]
pub struct Pattern {
    pub loc: Loc,
    pub lhs: Name,
    pub kind: PatternKind,
}

#[derive(Clone)]
pub enum PatternKind {
    /// `[A, B, C]`
    Positional(Vec<Name>),
    /// `[A::Name]`
    Named(Name),
    /// `[A::*]`
    All,
    /// `[A::_]`
    Rest,
}

pub struct Action {
    pub point: Option<Point>,
    pub statements: Vec<Statement>,
}

pub struct Point {
    pub loc: Loc,
    pub timing: Timing,
    pub at: Occurrence,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Timing {
    At,
    Before,
    After,
    BeforeEach,
    AfterEach,
}

/// A child's name, or a symbol with the number of its occurrence.
#[derive(Clone)]
pub struct Occurrence {
    pub name: Name,
    pub nth: Option<usize>,
}

#[allow(clippy::large_enum_variant, reason = "a specification has only one of the two kinds")]
pub enum Statement {
    Rust(Rust),
    #[cfg(feature = "classic")]
    Classic {
        loc: Loc,
        text: std::rc::Rc<str>,
        target: Reference,
        value: Term,
    },
}

impl Statement {
    pub fn as_rust(&mut self) -> Option<&mut Rust> {
        match self {
            Statement::Rust(rust) => Some(rust),
            #[cfg(feature = "classic")]
            Statement::Classic { .. } => None,
        }
    }
}

#[cfg(feature = "classic")]
pub enum Term {
    Read(Reference),
    Call(Name, Vec<Term>),
}

/// An attribute of a node, or the node itself.
#[derive(Clone)]
pub struct Reference {
    pub loc: Loc,
    pub path: Path,
    pub attribute: Option<Name>,
    pub is_optional: bool,
}

#[derive(Clone)]
pub enum Path {
    Local(Occurrence),
    /// Each symbol, perhaps with one of its productions.
    Up(Vec<(Name, Option<Name>)>),
    /// The last step is the final production.
    Down(Occurrence, Vec<RouteStep>),
}

#[derive(Clone)]
pub struct RouteStep {
    pub pattern: Pattern,
    pub marks: Vec<Mark>,
}

#[derive(Clone)]
pub struct Mark {
    /// Where it stands in a positional guard, the left side being 0.
    pub position: Option<usize>,
    pub occurrence: Occurrence,
}

/// The file of a `mod name from "file";`, which leaves no room for a grammar of its own.
#[cfg(feature = "classic")]
pub fn file_name(spec: &Spec) -> Result<String, crate::support::diagnostics::Diagnostic> {
    use crate::support::diagnostics::error;
    let literal = spec.header.file.clone().expect("the header names a file");
    let loc = Loc::at(literal.span());
    match syn::Lit::new(literal) {
        _ if !spec.symbols.is_empty() || !spec.attributes.is_empty() || !spec.stages.is_empty() => {
            Err(error(
                loc,
                "a specification from a file takes its grammar, attributes and actions from there \
                 alone",
            ))
        }
        syn::Lit::Str(name) => Ok(name.value()),
        _ => Err(error(loc, "expected a file name in quotes")),
    }
}
