//! Which production a pest rule stands for. Names match whatever their case and underscores.

use pest::RuleType;

/// A production, as far as matching it to a parse goes.
pub struct Shape {
    /// Empty for the only production of a symbol.
    pub name: &'static str,
    /// The symbols of the children.
    pub children: &'static [u32],
    pub fields: usize,
}

#[derive(Clone, Copy)]
pub(super) enum Match {
    /// The rule names this production.
    Production(usize),
    /// The rule names the symbol, and the pair wraps one of its productions.
    Symbol,
    /// The rule stands for the only child of this production.
    OnlyChild(usize),
    None,
}

pub(super) struct Names<R> {
    pub symbols: &'static [&'static str],
    pub shapes: &'static [&'static [Shape]],
    /// By symbol. A symbol meets few rules, so a list beats hashing.
    known: Vec<Vec<(R, Match)>>,
    field_rules: Vec<(R, &'static str, bool)>,
    ignored_rules: Vec<(R, bool)>,
    /// Rules that are matched under another name.
    aliases: Vec<(R, &'static str)>,
}

impl<R: RuleType> Names<R> {
    pub fn new(
        symbols: &'static [&'static str],
        shapes: &'static [&'static [Shape]],
        aliases: Vec<(R, &'static str)>,
    ) -> Self {
        let known = vec![Vec::new(); symbols.len()];
        Names {
            symbols,
            shapes,
            known,
            field_rules: Vec::new(),
            ignored_rules: Vec::new(),
            aliases,
        }
    }

    pub fn find(&mut self, symbol: u32, rule: R) -> Match {
        if let Some(&(_, found)) = self.known[symbol as usize].iter().find(|(r, _)| *r == rule) {
            return found;
        }
        let alias = self.aliases.iter().find(|alias| alias.0 == rule);
        let name = alias.map_or_else(|| folded(&format!("{rule:?}")), |alias| folded(alias.1));
        let found = self.by_name(symbol, &name).unwrap_or_else(|| {
            let wraps = |shape: &Shape| {
                matches!(*shape.children, [child] if self.by_name(child, &name).is_some())
            };
            self.only(symbol, wraps).map_or(Match::None, Match::OnlyChild)
        });
        self.known[symbol as usize].push((rule, found));
        found
    }

    /// `EOI`, and the keywords and punctuation whose rules start with `_`.
    pub fn is_ignored(&mut self, rule: R) -> bool {
        if let Some(&(_, is_ignored)) = self.ignored_rules.iter().find(|known| known.0 == rule) {
            return is_ignored;
        }
        let name = format!("{rule:?}");
        let is_ignored = name == "EOI" || name.trim_start_matches("r#").starts_with('_');
        self.ignored_rules.push((rule, is_ignored));
        is_ignored
    }

    pub fn is_field(&mut self, rule: R, field: &'static str) -> bool {
        let known = self.field_rules.iter().find(|known| known.0 == rule && known.1 == field);
        if let Some(&(.., same)) = known {
            return same;
        }
        let same = folded(&format!("{rule:?}")) == folded(field);
        self.field_rules.push((rule, field, same));
        same
    }

    /// The one production of `symbol` that passes `test`, if there is exactly one.
    pub fn only(&self, symbol: u32, test: impl Fn(&Shape) -> bool) -> Option<usize> {
        let shapes = self.shapes[symbol as usize].iter().enumerate();
        let mut passing = shapes.filter(|(_, shape)| test(shape)).map(|(index, _)| index);
        passing.next().filter(|_| passing.next().is_none())
    }

    fn by_name(&self, symbol: u32, rule: &str) -> Option<Match> {
        let shapes = self.shapes[symbol as usize];
        let symbol = folded(self.symbols[symbol as usize]);
        let named = shapes.iter().position(|shape| {
            let name = folded(shape.name);
            [format!("{name}{symbol}"), format!("{symbol}{name}"), name].iter().any(|n| n == rule)
        });
        named.map(Match::Production).or((rule == symbol).then_some(Match::Symbol))
    }
}

fn folded(name: &str) -> String {
    name.trim_start_matches("r#").replace('_', "").to_lowercase()
}
