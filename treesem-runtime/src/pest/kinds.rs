//! The kind of a pair is its rule with its tag. All comparing of names is done once for each kind.

use super::matching::{Fit, Part, Step, operand_fit};
use super::names::{Arity, ChildShape, Mapping, Match, Shape, folded};
use alloc::string::String;
use alloc::vec::Vec;
use core::ops::Index;

/// Those met so far.
pub struct Kinds {
    pub(super) mapping: &'static Mapping,
    kinds: Vec<Kind>,
    /// The names of fields that some rule of the parser has.
    field_rules: Vec<&'static str>,
    /// By symbol, the productions for any operator with one operand, and with two.
    operators: Vec<[Option<usize>; 2]>,
    states: Vec<State>,
}

/// Some children of a production have had their turn.
pub(super) struct State {
    pub for_operand: Step,
    /// The others are not required.
    pub is_complete: bool,
}

#[derive(Clone, Copy)]
pub struct KindId(u32);

impl KindId {
    pub const NONE: KindId = KindId(u32::MAX);

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A rule and a tag, as the parser and the `pest` block have them.
pub(super) struct Description<'a> {
    pub name: String,
    pub alias: Option<&'static str>,
    pub tag: Option<&'a str>,
    pub is_verbatim: bool,
}

pub struct Kind {
    pub name: String,
    pub is_tagged: bool,
    /// `EOI`, comments, blanks, and the keywords and punctuation whose rules start with `_`.
    pub is_ignored: bool,
    pub is_skipped: bool,
    pub is_verbatim: bool,
    is_aliased: bool,
    /// By symbol.
    pub(super) matches: Vec<Match>,
    /// The children and fields that its rule is named like, and its tag.
    named: Vec<&'static str>,
    tagged: Vec<&'static str>,
    /// By state of the matching. Empty if it is ignored.
    steps: Vec<Step>,
}

impl Kinds {
    pub(super) fn new(mapping: &'static Mapping, rules: &[String]) -> Self {
        let rules: Vec<String> = rules.iter().map(|rule| folded(rule)).collect();
        let fields = mapping.all_shapes().flat_map(|(_, shape)| shape.fields).copied();
        let operator = |symbol, operands| {
            mapping.only(symbol, |shape| {
                (shape.fields.len(), shape.children.len()) == (1, operands)
                    && shape.children.iter().all(|child| child.symbol == symbol)
            })
        };
        let symbols = 0..mapping.symbols.len() as u32;
        let states = mapping.all_shapes().flat_map(|(symbol, Shape { children, .. })| {
            (0..=children.len()).map(move |next| State {
                for_operand: Step::in_turn(children, next as u16, |it| operand_fit(symbol, it)),
                is_complete: children[next..].iter().all(|child| child.arity != Arity::One),
            })
        });
        Kinds {
            mapping,
            states: states.collect(),
            kinds: Vec::new(),
            field_rules: fields.filter(|field| rules.contains(&folded(field))).collect(),
            operators: symbols.map(|it| [operator(it, 1), operator(it, 2)]).collect(),
        }
    }

    pub(super) fn learn(&mut self, description: Description<'_>) -> KindId {
        self.kinds.push(Kind::new(self.mapping, description));
        KindId(self.kinds.len() as u32 - 1)
    }

    #[inline(always)]
    pub(super) fn state(&self, shape: &Shape, next: u16) -> &State {
        &self.states[shape.first_state + usize::from(next)]
    }

    pub(super) fn has_rule_for(&self, field: &str) -> bool {
        self.field_rules.contains(&field)
    }

    /// The only production that has just the operands as children, and one field.
    pub(super) fn operator(&self, symbol: u32, is_infix: bool) -> Option<usize> {
        self.operators[symbol as usize][usize::from(is_infix)]
    }
}

impl Index<KindId> for Kinds {
    type Output = Kind;

    #[inline]
    fn index(&self, id: KindId) -> &Kind {
        &self.kinds[id.0 as usize]
    }
}

impl Kind {
    fn new(mapping: &Mapping, description: Description<'_>) -> Self {
        let Description { name, alias, tag, is_verbatim } = description;
        let own = folded(&name);
        let matches = mapping.matches(&alias.map_or(own.clone(), folded));
        let parts = |test: &dyn Fn(&str) -> bool| {
            let all = mapping.all_shapes().flat_map(|(_, it)| {
                it.children.iter().map(|child| child.name).chain(it.fields.iter().copied())
            });
            let mut parts: Vec<&str> = all.filter(|part| test(part)).collect();
            parts.sort_unstable();
            parts.dedup();
            parts
        };
        let named = parts(&|part| folded(part) == own);
        // A grammar may still have a place for comments.
        let is_skipped = ["COMMENT", "WHITESPACE"].contains(&name.as_str());
        let is_wanted = matches.iter().any(|&found| found != Match::None) || !named.is_empty();
        let mut kind = Kind {
            is_tagged: tag.is_some(),
            is_ignored: is_skipped && !is_wanted
                || name == "EOI"
                || name.trim_start_matches("r#").starts_with('_'),
            is_skipped,
            name,
            is_verbatim,
            is_aliased: alias.is_some(),
            matches,
            named,
            tagged: parts(&|part| tag.is_some_and(|tag| is_same(tag, part))),
            steps: Vec::new(),
        };
        if !kind.is_ignored {
            kind.steps = mapping.all_shapes().flat_map(|(_, shape)| kind.steps_in(shape)).collect();
        }
        kind
    }

    fn steps_in(&self, shape: &'static Shape) -> impl Iterator<Item = Step> {
        let field = |names: &[&str]| shape.fields.iter().position(|it| names.contains(it));
        let is_child = shape.children.iter().any(|child| self.tagged.contains(&child.name));
        let field = field(&self.tagged).or_else(|| field(&self.named).filter(|_| !is_child));
        (0..=shape.children.len() as u16).map(move |next| match field {
            Some(field) => Step { part: Part::Field(field as u16), next, is_sure: true },
            None => Step::in_turn(shape.children, next, |child| self.fit(child)),
        })
    }

    #[inline(always)]
    pub(super) fn step(&self, shape: &Shape, next: u16) -> Step {
        self.steps[shape.first_state + usize::from(next)]
    }

    pub(super) fn fit(&self, child: &ChildShape) -> Fit {
        let suits = self.matches[child.symbol as usize] != Match::None;
        match (self.named.contains(&child.name), suits) {
            _ if self.tagged.contains(&child.name) => Fit::Meant,
            (false, false) => Fit::No,
            (false, true) => Fit::Symbol,
            (true, true) if !self.is_aliased => Fit::Name,
            (true, _) => Fit::Meant,
        }
    }
}

fn is_same(tag: &str, part: &str) -> bool {
    tag == part || tag.contains(char::is_uppercase) && folded(tag) == folded(part)
}
