//! What a pest rule stands for. Names match whatever their case and underscores.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::hash::Hasher;
use pest::RuleType;
use std::sync::{Mutex, PoisonError};

/// A production, as far as matching it to a parse goes.
pub struct Shape {
    /// Empty for the only production of a symbol.
    pub name: &'static str,
    pub children: &'static [ChildShape],
    pub fields: &'static [&'static str],
}

pub struct ChildShape {
    pub name: &'static str,
    pub symbol: u32,
    pub arity: Arity,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Arity {
    One,
    Optional,
    List,
}

/// What the macro says about a grammar and its `pest` block.
pub struct Mapping<R: 'static> {
    pub symbols: &'static [&'static str],
    pub shapes: &'static [&'static [Shape]],
    /// Rules that are matched under another name.
    pub aliases: &'static [(R, &'static str)],
    /// Rules whose text is never trimmed.
    pub verbatim: &'static [R],
    /// Empty if the parser does not list them.
    pub all_rules: fn() -> &'static [R],
    /// Kept from one conversion to the next, since comparing names would be most of a small one.
    pub cache: Mutex<Option<Names<R>>>,
}

/// `pest_derive` gives `Rule` a function of this name, which takes precedence.
pub trait NoRuleList: Sized + 'static {
    fn all_rules() -> &'static [Self] {
        &[]
    }
}

impl<R: 'static> NoRuleList for R {}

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

/// The number of a rule among those met so far.
#[derive(Clone, Copy)]
pub(super) struct RuleId(u32);

pub(super) struct Rule {
    /// `EOI`, comments, blanks, and the keywords and punctuation whose rules start with `_`.
    pub is_ignored: bool,
    pub is_skipped: bool,
    pub is_verbatim: bool,
    /// By symbol.
    pub matches: Vec<Match>,
    /// The children and fields that it is named like.
    pub parts: Vec<&'static str>,
}

impl Rule {
    /// Names are short and mostly differ at once, so this loop beats a call of `memcmp`.
    #[inline]
    pub fn is_named(&self, part: &str) -> bool {
        self.parts.iter().any(|own| {
            own.len() == part.len() && own.bytes().zip(part.bytes()).all(|(a, b)| a == b)
        })
    }
}

pub struct Names<R> {
    /// By the hash of a rule, which for `pest_derive`'s is its number.
    buckets: Vec<Vec<(R, RuleId)>>,
    rules: Vec<Rule>,
    /// The names of fields that some rule of the parser has.
    field_rules: Vec<&'static str>,
}

const BUCKETS: usize = 256;

impl<R: RuleType> Mapping<R> {
    pub(super) fn take_names(&self) -> Names<R> {
        let kept = self.cache.lock().unwrap_or_else(PoisonError::into_inner).take();
        kept.unwrap_or_else(|| {
            let rules: Vec<String> =
                (self.all_rules)().iter().map(|rule| folded(&format!("{rule:?}"))).collect();
            let fields =
                self.shapes.iter().copied().flatten().flat_map(|shape| shape.fields).copied();
            let field_rules = fields.filter(|field| rules.contains(&folded(field))).collect();
            Names { buckets: alloc::vec![Vec::new(); BUCKETS], rules: Vec::new(), field_rules }
        })
    }

    pub(super) fn keep_names(&self, names: Names<R>) {
        *self.cache.lock().unwrap_or_else(PoisonError::into_inner) = Some(names);
    }

    /// The one production of `symbol` that passes `test`, if there is exactly one.
    pub(super) fn only(&self, symbol: u32, test: impl Fn(&Shape) -> bool) -> Option<usize> {
        let shapes = self.shapes[symbol as usize].iter().enumerate();
        let mut passing = shapes.filter(|(_, shape)| test(shape)).map(|(index, _)| index);
        passing.next().filter(|_| passing.next().is_none())
    }

    #[cold]
    fn describe(&self, rule: R) -> Rule {
        let written = format!("{rule:?}");
        let own = folded(&written);
        let alias = self.aliases.iter().find(|alias| alias.0 == rule);
        let name = alias.map_or(own.clone(), |alias| folded(alias.1));
        let direct: Vec<Match> =
            (0..self.symbols.len()).map(|symbol| self.by_name(symbol, &name)).collect();
        let wraps = |shape: &Shape| matches!(shape.children, [child] if direct[child.symbol as usize] != Match::None);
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
        let shapes = self.shapes.iter().copied().flatten();
        let parts = shapes.flat_map(|it| {
            it.children.iter().map(|child| child.name).chain(it.fields.iter().copied())
        });
        let mut parts: Vec<&str> = parts.filter(|part| folded(part) == own).collect();
        parts.sort_unstable();
        parts.dedup();
        // A grammar may still have a place for comments.
        let is_skipped = ["COMMENT", "WHITESPACE"].contains(&written.as_str());
        let is_wanted = direct.iter().any(|&found| found != Match::None) || !parts.is_empty();
        let is_ignored = is_skipped && !is_wanted
            || written == "EOI"
            || written.trim_start_matches("r#").starts_with('_');
        Rule {
            is_ignored,
            is_skipped,
            is_verbatim: self.verbatim.contains(&rule),
            matches: matches.collect(),
            parts,
        }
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

impl<R: RuleType> Names<R> {
    #[inline]
    pub(super) fn id(&mut self, mapping: &Mapping<R>, rule: R) -> RuleId {
        let mut hasher = Sum(0);
        rule.hash(&mut hasher);
        let bucket = &mut self.buckets[hasher.0 % BUCKETS];
        if let Some(&(_, id)) = bucket.iter().find(|known| known.0 == rule) {
            return id;
        }
        self.rules.push(mapping.describe(rule));
        bucket.push((rule, RuleId(self.rules.len() as u32 - 1)));
        bucket[bucket.len() - 1].1
    }

    #[inline]
    pub(super) fn rule(&self, id: RuleId) -> &Rule {
        &self.rules[id.0 as usize]
    }

    pub(super) fn has_rule_for(&self, field: &str) -> bool {
        self.field_rules.contains(&field)
    }
}

struct Sum(usize);

impl Hasher for Sum {
    fn finish(&self) -> u64 {
        self.0 as u64
    }

    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.0 += usize::from(byte));
    }

    #[inline]
    fn write_isize(&mut self, number: isize) {
        self.0 = number.cast_unsigned();
    }
}

pub(super) fn folded(name: &str) -> String {
    name.trim_start_matches("r#").replace('_', "").to_lowercase()
}
