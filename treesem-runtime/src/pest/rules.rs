//! The parser's side: which kind each of its pairs is.

use super::kinds::{Description, KindId, Kinds};
use super::names::Mapping;
use alloc::boxed::Box;
use alloc::format;
use alloc::vec::Vec;
use core::hash::Hasher;
use pest::RuleType;
use pest::iterators::Pair;
use std::sync::{Mutex, PoisonError};

const CHAINS: usize = 256;

/// What the macro says about a `pest` block.
pub struct Rules<R: 'static> {
    pub mapping: Mapping,
    /// Rules that are matched under another name.
    pub aliases: &'static [(R, &'static str)],
    /// Rules whose text is never trimmed.
    pub verbatim: &'static [R],
    /// Empty if the parser does not list them.
    pub all_rules: fn() -> &'static [R],
    /// Kept from one conversion to the next, since learning the kinds would be most of a small one.
    pub cache: Mutex<Option<(Keys<R>, Kinds)>>,
}

/// `pest_derive` gives `Rule` a function of this name, which takes precedence.
pub trait NoRuleList: Sized + 'static {
    fn all_rules() -> &'static [Self] {
        &[]
    }
}

impl<R: 'static> NoRuleList for R {}

/// The rule and the tag of each kind.
pub struct Keys<R> {
    keys: Vec<Key<R>>,
    /// The latest kind for each hash of a rule, which for `pest_derive`'s is its number.
    chains: Box<[KindId; CHAINS]>,
}

struct Key<R> {
    rule: R,
    tag: Option<Box<str>>,
    /// The one before it in its chain.
    earlier: KindId,
}

impl<R: RuleType> Rules<R> {
    pub(super) fn take_cache(&'static self) -> (Keys<R>, Kinds) {
        if let Some(kept) = self.cache.lock().unwrap_or_else(PoisonError::into_inner).take() {
            return kept;
        }
        let mut names = Vec::new();
        for rule in (self.all_rules)() {
            names.push(format!("{rule:?}"));
        }
        (
            Keys { keys: Vec::new(), chains: Box::new([KindId::NONE; CHAINS]) },
            Kinds::new(&self.mapping, &names),
        )
    }

    pub(super) fn keep_cache(&self, keys: Keys<R>, kinds: Kinds) {
        *self.cache.lock().unwrap_or_else(PoisonError::into_inner) = Some((keys, kinds));
    }

    #[inline(always)]
    pub(super) fn kind_of(
        &self,
        pair: &Pair<'_, R>,
        keys: &mut Keys<R>,
        kinds: &mut Kinds,
    ) -> KindId {
        let rule = pair.as_rule();
        let tag = pair.as_node_tag();
        let mut hasher = Sum(0);
        rule.hash(&mut hasher);
        let latest = &mut keys.chains[hasher.0 % CHAINS];
        let mut id = *latest;
        while let Some(key) = keys.keys.get(id.index()) {
            if key.rule == rule && key.tag.as_deref() == tag {
                return id;
            }
            id = key.earlier;
        }
        self.learn(rule, tag, latest, &mut keys.keys, kinds)
    }

    #[cold]
    fn learn(
        &self,
        rule: R,
        tag: Option<&str>,
        latest: &mut KindId,
        keys: &mut Vec<Key<R>>,
        kinds: &mut Kinds,
    ) -> KindId {
        keys.push(Key { rule, tag: tag.map(Box::from), earlier: *latest });
        *latest = kinds.learn(Description {
            name: format!("{rule:?}"),
            alias: self.aliases.iter().find(|alias| alias.0 == rule).map(|alias| alias.1),
            tag,
            is_verbatim: self.verbatim.contains(&rule),
        });
        *latest
    }
}

impl<R: RuleType> Keys<R> {
    #[inline]
    pub(super) fn rule(&self, kind: KindId) -> R {
        self.keys[kind.index()].rule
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
