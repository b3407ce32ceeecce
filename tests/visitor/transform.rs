//! Changes to a specification that must not change its values, diagnostics or effects.

use crate::interpret::{read_attributes, runs};
use crate::model::*;

pub const PASSES: [&str; 5] = ["fusion", "settling", "flat-loops", "skipping", "inlining"];

const AWKWARD_NAMES: [(&str, &[&str]); 24] = [
    ("A", &["Id", "Root", "Option"]),
    ("B", &["New", "Box", "Expr"]),
    ("C", &["Span", "EXPR", "Default"]),
    ("D", &["Walked", "Tree", "Result"]),
    ("P", &["None", "Some"]),
    ("x", &["len", "max"]),
    ("y", &["exit", "wrapping_add"]),
    ("v", &["visit", "nodes"]),
    ("n", &["min", "span_"]),
    ("items", &["visit", "r#loop"]),
    ("last", &["lazy", "circular", "forced"]),
    ("head", &["pure", "r#type"]),
    ("rest", &["each", "entry"]),
    ("maybe", &["report", "copy"]),
    ("left", &["before"]),
    ("right", &["after"]),
    ("inner", &["include", "section"]),
    ("first", &["abort", "node"]),
    ("second", &["stack", "tree_"]),
    ("cx", &["reports", "context"]),
    ("function0", &["exit", "rewrite"]),
    ("function1", &["len", "visit_"]),
    ("function2", &["max", "evaluate"]),
    ("'a", &["'t", "'src", "'it"]),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    PassOff,
    MorePublic,
    Strings,
    Aliases,
    IntoFunctions,
    IntoClosures,
    IntoMoveClosures,
    IntoSections,
    IntoFragments,
    ThroughIds,
    ByIndex,
    ByVisit,
    OnDemand,
    Parameters,
    LongerPaths,
    Entry,
    Extern,
    Rewrite,
    Rename,
}

const CHANGES: [Change; 19] = {
    use Change::*;
    [
        PassOff,
        MorePublic,
        Strings,
        Aliases,
        IntoFunctions,
        IntoClosures,
        IntoMoveClosures,
        IntoSections,
        IntoFragments,
        ThroughIds,
        ByIndex,
        ByVisit,
        OnDemand,
        Parameters,
        LongerPaths,
        Entry,
        Extern,
        Rewrite,
        Rename,
    ]
};

/// How to write a specification. The printer asks it at each place where it has a choice.
pub struct Style {
    pub changes: Vec<Change>,
    random: fastrand::Rng,
}

impl Style {
    pub fn plain() -> Style {
        Style { changes: Vec::new(), random: fastrand::Rng::with_seed(0) }
    }

    /// One change, or several together.
    pub fn random(seed: u64) -> Style {
        let mut random = fastrand::Rng::with_seed(seed);
        let count = [1, 3, 5, 8][random.usize(..4)];
        Style { changes: random.choose_multiple(CHANGES, count), random }
    }

    pub fn has(&self, change: Change) -> bool {
        self.changes.contains(&change)
    }

    /// Whether to make the change at this place.
    pub fn applies(&mut self, change: Change, percent: u32) -> bool {
        self.has(change) && self.random.u32(..100) < percent
    }

    pub fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.random.usize(..options.len())]
    }

    /// Replaces whole words.
    pub fn rename(&mut self, text: &str) -> String {
        let mut names = Vec::new();
        for (old, new) in AWKWARD_NAMES {
            names.extend(self.applies(Change::Rename, 70).then(|| (old, self.pick(new))));
        }
        let is_word = |byte: &u8| byte.is_ascii_alphanumeric() || b"_'".contains(byte);
        let words = text.as_bytes().chunk_by(|a, b| is_word(a) == is_word(b));
        let words = words.map(|word| std::str::from_utf8(word).unwrap());
        words.map(|word| names.iter().find(|it| it.0 == word).map_or(word, |it| it.1)).collect()
    }

    /// Has a last guard visit some children, at the moment when the walk would.
    pub fn visit_by_hand(&mut self, traversal: &mut Traversal) {
        for (number, production) in PRODUCTIONS.iter().enumerate() {
            let guards = traversal.guards.iter().filter(|guard| guard.production == number);
            let named: Vec<_> =
                guards.flat_map(|it| &it.actions).filter_map(|it| it.0.child()).collect();
            let mut actions = Vec::new();
            let mut latest = Point::Enter;
            for point in points(production, traversal.is_reversed) {
                let Point::After(child) = point else { continue };
                if traversal.by_hand.contains(&(number, child)) {
                    continue;
                } else if !named.contains(&child) && self.applies(Change::ByVisit, 60) {
                    actions.push((latest, Statement::Visit(child, None)));
                } else {
                    latest = point;
                }
            }
            traversal
                .guards
                .extend((!actions.is_empty()).then_some(Guard { production: number, actions }));
        }
    }
}

/// An assignment that is left out runs once its attribute is `pub`, so it must have no effect.
pub fn without_effects_that_never_run(spec: &Spec) -> Spec {
    let read = read_attributes(spec);
    let mut quiet = spec.clone();
    for guard in quiet.traversals.iter_mut().flat_map(|it| &mut it.guards) {
        for (_, statement) in &mut guard.actions {
            if !runs(statement, &PRODUCTIONS[guard.production], &read)
                && let Statement::Assign(_, value) | Statement::Update(_, value) = statement
            {
                value.remove_notes();
            }
        }
    }
    quiet
}
