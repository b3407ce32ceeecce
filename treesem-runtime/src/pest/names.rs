//! What the macro says of a grammar, and what a name means in it, whatever its case and
//! underscores.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

/// A production, as far as matching it to a parse goes.
pub struct Shape {
    /// Empty for the only production of a symbol.
    pub name: &'static str,
    pub children: &'static [ChildShape],
    pub fields: &'static [&'static str],
    /// Matching has a state before each child and after the last. They are numbered through all
    /// shapes.
    pub first_state: usize,
}

pub struct ChildShape {
    pub name: &'static str,
    pub symbol: u32,
    pub arity: Arity,
}

impl Shape {
    pub const fn new(
        name: &'static str,
        children: &'static [ChildShape],
        fields: &'static [&'static str],
        first_state: usize,
    ) -> Shape {
        Shape { name, children, fields, first_state }
    }
}

impl Arity {
    pub const fn child(self, name: &'static str, symbol: u32) -> ChildShape {
        ChildShape { name, symbol, arity: self }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Arity {
    One,
    Optional,
    List,
}

pub struct Mapping {
    pub symbols: &'static [&'static str],
    pub shapes: &'static [&'static [Shape]],
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Match {
    /// The rule names this production.
    Production(usize),
    /// The rule names this production and also its only child, as in `Stmt::Block(body: Block)`.
    Wrapper(usize),
    /// The rule names the symbol, and the pair wraps one of its productions.
    Symbol,
    /// The rule stands for the only child of this production.
    OnlyChild(usize),
    None,
}

impl Mapping {
    /// Each shape, with its symbol.
    pub(super) fn all_shapes(&self) -> impl Iterator<Item = (u32, &'static Shape)> {
        (0..).zip(self.shapes).flat_map(|(symbol, all)| all.iter().map(move |it| (symbol, it)))
    }

    /// The one production of `symbol` that passes `test`, if there is exactly one.
    pub(super) fn only(&self, symbol: u32, test: impl Fn(&Shape) -> bool) -> Option<usize> {
        let shapes = self.shapes[symbol as usize].iter().enumerate();
        let mut passing = shapes.filter(|(_, shape)| test(shape)).map(|(index, _)| index);
        passing.next().filter(|_| passing.next().is_none())
    }

    /// By symbol, what a rule with this folded name stands for.
    pub(super) fn matches(&self, name: &str) -> Vec<Match> {
        let direct: Vec<Match> =
            (0..self.symbols.len()).map(|symbol| self.by_name(symbol, name)).collect();
        let wraps = |shape: &Shape| match shape.children {
            [child] => direct[child.symbol as usize] != Match::None,
            _ => false,
        };
        let matches = (0..).zip(&direct).map(|(symbol, &found)| match found {
            Match::None => self.only(symbol, wraps).map_or(Match::None, Match::OnlyChild),
            Match::Production(production) => {
                let shape = &self.shapes[symbol as usize][production];
                let is_wrapper =
                    wraps(shape) && shape.children[0].symbol != symbol && !shape.name.is_empty();
                if is_wrapper { Match::Wrapper(production) } else { found }
            }
            _ => found,
        });
        matches.collect()
    }

    fn by_name(&self, symbol: usize, rule: &str) -> Match {
        let name = folded(self.symbols[symbol]);
        let named = self.shapes[symbol].iter().position(|shape| {
            let own = folded(shape.name);
            [format!("{own}{name}"), format!("{name}{own}"), own].iter().any(|it| it == rule)
        });
        named.map_or(if rule == name { Match::Symbol } else { Match::None }, Match::Production)
    }
}

pub(super) fn folded(name: &str) -> String {
    name.trim_start_matches("r#").replace('_', "").to_lowercase()
}
