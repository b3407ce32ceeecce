//! Statements: the user's Rust, with every read and write of an attribute known.

use super::{
    Access, AttrId, Effects, FunctionId, Mode, Occ, Piece, Place, ProductionId, Reach, Visited,
    for_each_piece,
};
use crate::support::diagnostics::Loc;
use crate::support::ids::ids;
use proc_macro2::TokenTree;
use std::rc::Rc;

ids!(StatementId, ScopeId);

/// One statement in one production.
#[derive(Clone)]
pub struct Statement {
    pub production: ProductionId,
    pub loc: Loc,
    pub source: Source,
    /// Statements of one guard share a scope for their `let`s.
    pub scope: Option<ScopeId>,
    /// The number of its traversal or block of rules, which orders diagnostics.
    pub stage: usize,
    pub form: Form,
    pub runs: Runs,
    /// For an assignment, only the right side.
    pub code: Vec<Piece>,
    pub accesses: Vec<Access>,
    pub effects: Effects,
    pub calls: Vec<FunctionId>,
    pub visits: Vec<HandVisit>,
    /// For each [`Piece::MayDiverge`], the children that the statement has visited by then.
    pub doubtful_exits: Vec<Vec<Occ>>,
    /// In the rule of an attribute with parameters, a pattern for each.
    pub parameters: Vec<proc_macro2::TokenStream>,
    /// How many [`Piece::Capturing`] it has.
    pub move_closures: usize,
    /// A `static` that is one variable only if the statement is generated once.
    pub stuck_static: Option<Loc>,
    /// A classic statement's value, for the interpreter and the translations.
    pub term: Option<Term>,
}

#[derive(Clone)]
pub enum Source {
    Tokens(Rc<[TokenTree]>),
    Text(Rc<str>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// `place = value` or `(place, place) = value`.
    Assign,
    Let,
    /// `use`, `fn` and the like.
    Item,
    Other,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Runs {
    Always,
    /// It is pure, so it runs only if that very value is read.
    IfNeeded,
    /// It only assigns attributes that nothing reads.
    Never,
}

/// One `visit` in a statement.
#[derive(Clone)]
pub struct HandVisit {
    pub child: Occ,
    pub loc: Loc,
    /// The statement may have visited the child before.
    pub is_repeated: bool,
    /// It is of one element of a list.
    pub is_element: bool,
    /// Whether the child is visited when the statement ends.
    pub at_end: Visited,
    /// The child's attributes whose values from before the statement may still be read.
    pub kept: Vec<AttrId>,
    /// The same for those that are read only if a call returns that seems not to. Keeping them
    /// would ask for a `Default`. With each, whether its value until then can only be the default.
    pub doubted: Vec<(AttrId, bool)>,
}

#[derive(Clone)]
pub enum Term {
    Read(usize),
    Call(Rc<str>, Vec<Term>),
}

impl Statement {
    /// Whether what we put after the statement, or after a call in it, may be out of reach.
    pub fn has_unreachable_code(&self) -> bool {
        self.effects.diverges || !self.visits.is_empty() && !self.doubtful_exits.is_empty()
    }

    /// An assignment that the user did not write.
    pub fn implicit(production: ProductionId, loc: Loc, text: String, target: Place) -> Statement {
        let source = Source::Text(text.into());
        Statement {
            form: Form::Assign,
            accesses: vec![Access::new(loc, target, Mode::Assign)],
            ..Statement::empty(production, loc, source)
        }
    }

    pub fn empty(production: ProductionId, loc: Loc, source: Source) -> Statement {
        Statement {
            production,
            loc,
            source,
            scope: None,
            stage: 0,
            form: Form::Other,
            runs: Runs::IfNeeded,
            code: Vec::new(),
            accesses: Vec::new(),
            effects: Effects::default(),
            calls: Vec::new(),
            visits: Vec::new(),
            doubtful_exits: Vec::new(),
            parameters: Vec::new(),
            move_closures: 0,
            stuck_static: None,
            term: None,
        }
    }

    /// Adds an access and returns its index.
    pub fn access(&mut self, loc: Loc, place: Place, mode: Mode) -> usize {
        self.accesses.push(Access::new(loc, place, mode));
        self.accesses.len() - 1
    }

    pub fn targets(&self) -> impl Iterator<Item = &Access> {
        self.accesses.iter().filter(|access| access.mode == Mode::Assign)
    }

    /// It only hands one place's value on.
    pub fn is_copy(&self) -> bool {
        matches!(self.code[..], [Piece::Access(_) | Piece::Argument(_) | Piece::Passed(_)])
    }

    pub fn text(&self) -> String {
        match &self.source {
            Source::Tokens(tokens) => crate::support::tokens::show(tokens),
            Source::Text(text) => text.to_string(),
        }
    }

    /// Whether nothing passes through it from one child's subtree to another's.
    pub fn ignores_sibling_order(&self) -> bool {
        let crosses = |access: &Access| {
            matches!(access.place, Place::Up(_)) && access.writes()
                || matches!(access.place, Place::Referenced(_))
        };
        !self.effects.any()
            && self.effects.reach < Reach::Anything
            && !self.effects.demands
            && !self.accesses.iter().any(crosses)
    }

    pub fn paths(&self) -> Vec<&super::NodePath> {
        let mut paths = Vec::new();
        for_each_piece(&self.code, &mut |piece| {
            if let Piece::Path(path) = piece {
                paths.push(&**path);
            }
        });
        paths
    }

    /// Whether the name may mean a variable here, by itself or in a format string.
    pub fn mentions(&self, name: &str) -> bool {
        let mut is_found = false;
        for_each_piece(&self.code, &mut |piece| {
            is_found |= match piece {
                Piece::Token(TokenTree::Ident(word)) | Piece::Binding(_, word) => {
                    crate::support::tokens::text(word) == name
                }
                Piece::Token(TokenTree::Literal(text)) => text.to_string().contains(name),
                _ => false,
            }
        });
        is_found
    }

    /// The text, cut to fit in a message.
    pub fn quoted(&self) -> String {
        let text = self.text();
        match text.char_indices().nth(100) {
            Some((cut, _)) => format!("`{} ...`", &text[..cut]),
            None => format!("`{text}`"),
        }
    }
}
