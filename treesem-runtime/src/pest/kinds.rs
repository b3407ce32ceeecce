//! The kind of a pair is its rule with its tag. All comparing of names is done once for each kind.

use super::matching::{Fit, Part, Step, operand_fit};
use super::names::{Arity, ChildShape, Mapping, Match, Shape, folded};
use alloc::boxed::Box;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::hash::Hasher;
use core::ops::Index;
use pest::RuleType;
use pest::iterators::Pair;
use std::sync::{Mutex, PoisonError};

const CHAINS: usize = 256;

/// Keeps the kinds from one conversion to the next, since learning them would be most of a small one.
pub struct Cache<R: 'static>(Mutex<Option<Kinds<R>>>);

/// Those met so far.
pub(super) struct Kinds<R: 'static> {
    pub mapping: &'static Mapping<R>,
    kinds: Vec<Kind<R>>,
    /// The latest kind for each hash of a rule, which for `pest_derive`'s is its number.
    chains: Box<[KindId; CHAINS]>,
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
pub(super) struct KindId(u32);

impl KindId {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

const NO_KIND: KindId = KindId(u32::MAX);

pub(super) struct Kind<R> {
    pub rule: R,
    pub tag: Option<Box<str>>,
    /// The one before it in its chain.
    earlier: KindId,
    /// `EOI`, comments, blanks, and the keywords and punctuation whose rules start with `_`.
    pub is_ignored: bool,
    pub is_skipped: bool,
    pub is_verbatim: bool,
    is_aliased: bool,
    /// By symbol.
    pub matches: Vec<Match>,
    /// The children and fields that its rule is named like, and its tag.
    named: Vec<&'static str>,
    tagged: Vec<&'static str>,
    /// By state of the matching.
    steps: Vec<Step>,
}

impl<R: RuleType> Cache<R> {
    pub const fn empty() -> Self {
        Cache(Mutex::new(None))
    }

    pub(super) fn take(&self, mapping: &'static Mapping<R>) -> Kinds<R> {
        let kept = self.0.lock().unwrap_or_else(PoisonError::into_inner).take();
        kept.unwrap_or_else(|| Kinds::new(mapping))
    }

    pub(super) fn keep(&self, kinds: Kinds<R>) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = Some(kinds);
    }
}

impl<R: RuleType> Kinds<R> {
    fn new(mapping: &'static Mapping<R>) -> Self {
        let rules: Vec<String> =
            (mapping.all_rules)().iter().map(|rule| folded(&format!("{rule:?}"))).collect();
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
            chains: Box::new([NO_KIND; CHAINS]),
            field_rules: fields.filter(|field| rules.contains(&folded(field))).collect(),
            operators: symbols.map(|it| [operator(it, 1), operator(it, 2)]).collect(),
        }
    }

    #[inline(always)]
    pub fn of(&mut self, pair: &Pair<'_, R>) -> KindId {
        let (rule, tag, mut hasher) = (pair.as_rule(), pair.as_node_tag(), Sum(0));
        rule.hash(&mut hasher);
        let chain = hasher.0 % CHAINS;
        let mut id = self.chains[chain];
        while let Some(kind) = self.kinds.get(id.0 as usize) {
            if kind.rule == rule && kind.tag.as_deref() == tag {
                return id;
            }
            id = kind.earlier;
        }
        self.learn(rule, tag, chain)
    }

    #[cold]
    fn learn(&mut self, rule: R, tag: Option<&str>, chain: usize) -> KindId {
        let id = KindId(self.kinds.len() as u32);
        let earlier = core::mem::replace(&mut self.chains[chain], id);
        self.kinds.push(Kind::new(self.mapping, rule, tag, earlier));
        id
    }

    pub fn count(&self) -> usize {
        self.kinds.len()
    }

    #[inline(always)]
    pub fn state(&self, shape: &Shape, next: u16) -> &State {
        &self.states[shape.first_state + usize::from(next)]
    }

    pub fn has_rule_for(&self, field: &str) -> bool {
        self.field_rules.contains(&field)
    }

    /// The only production that has just the operands as children, and one field.
    pub fn operator(&self, symbol: u32, is_infix: bool) -> Option<usize> {
        self.operators[symbol as usize][usize::from(is_infix)]
    }
}

impl<R> Index<KindId> for Kinds<R> {
    type Output = Kind<R>;

    #[inline]
    fn index(&self, id: KindId) -> &Kind<R> {
        &self.kinds[id.0 as usize]
    }
}

impl<R: RuleType> Kind<R> {
    fn new(mapping: &Mapping<R>, rule: R, tag: Option<&str>, earlier: KindId) -> Self {
        let written = format!("{rule:?}");
        let own = folded(&written);
        let alias = mapping.aliases.iter().find(|alias| alias.0 == rule);
        let matches = mapping.matches(&alias.map_or(own.clone(), |alias| folded(alias.1)));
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
        let is_skipped = ["COMMENT", "WHITESPACE"].contains(&written.as_str());
        let is_wanted = matches.iter().any(|&found| found != Match::None) || !named.is_empty();
        let mut kind = Kind {
            rule,
            tag: tag.map(Box::from),
            earlier,
            is_ignored: is_skipped && !is_wanted
                || written == "EOI"
                || written.trim_start_matches("r#").starts_with('_'),
            is_skipped,
            is_verbatim: mapping.verbatim.contains(&rule),
            is_aliased: alias.is_some(),
            matches,
            named,
            tagged: parts(&|part| tag.is_some_and(|tag| is_same(tag, part))),
            steps: Vec::new(),
        };
        kind.steps = mapping.all_shapes().flat_map(|(_, shape)| kind.steps_in(shape)).collect();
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
    pub fn step(&self, shape: &Shape, next: u16) -> Step {
        self.steps[shape.first_state + usize::from(next)]
    }

    pub fn fit(&self, child: &ChildShape) -> Fit {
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
