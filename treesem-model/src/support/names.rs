//! Spelling suggestions, fresh names and Rust identifiers.

use proc_macro2::{Ident, Span};

/// The known name nearest to `name`, if it is near enough to be a typo.
pub fn closest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST: usize = 64;
    let folded = |text: &str| text.to_lowercase().chars().take(LONGEST).collect::<Vec<_>>();
    let wanted = folded(name);
    let allowed = (wanted.len() + 1) / 3;
    let known = known.into_iter().filter(|other| other.len().abs_diff(name.len()) <= allowed);
    let rated = known.take(2000).map(|other| (distance(&wanted, &folded(other)), other));
    let near = rated.filter(|&(distance, other)| distance <= allowed && other != name);
    near.min_by_key(|&(distance, _)| distance).map(|(_, other)| other)
}

/// Edit distance, counting a swap of neighbours as one edit.
fn distance(a: &[char], b: &[char]) -> usize {
    let mut rows = vec![(0..=b.len()).collect::<Vec<_>>()];
    for i in 1..=a.len() {
        let mut row = vec![i];
        for j in 1..=b.len() {
            let replace = rows[i - 1][j - 1] + usize::from(a[i - 1] != b[j - 1]);
            let mut best = replace.min(rows[i - 1][j] + 1).min(row[j - 1] + 1);
            if i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1] {
                best = best.min(rows[i - 2][j - 2] + 1);
            }
            row.push(best);
        }
        rows.push(row);
    }
    rows[a.len()][b.len()]
}

/// `base`, with as many underscores after it as it takes to be new.
pub fn fresh(base: &str, mut is_taken: impl FnMut(&str) -> bool) -> String {
    let mut name = base.to_owned();
    while is_taken(&name) {
        name.push('_');
    }
    name
}

pub fn is_keyword(name: &str) -> bool {
    const KEYWORDS: &[&str] = &[
        "abstract", "as", "async", "await", "become", "box", "break", "const", "continue", "do",
        "dyn", "else", "enum", "extern", "false", "final", "fn", "for", "gen", "if", "impl", "in",
        "let", "loop", "macro", "match", "mod", "move", "mut", "override", "priv", "pub", "ref",
        "return", "static", "struct", "trait", "true", "try", "type", "typeof", "unsafe",
        "unsized", "use", "virtual", "where", "while", "yield",
    ];
    KEYWORDS.binary_search(&name).is_ok()
}

/// The Rust identifier for a name of the specification. Distinct names stay distinct: the words
/// that cannot be raw get an underscore, and so do those words with underscores already after them.
pub fn rust_ident(name: &str, span: Span) -> Ident {
    if matches!(name.trim_end_matches('_'), "" | "self" | "Self" | "super" | "crate") {
        Ident::new(&format!("{name}_"), span)
    } else if name.trim_start_matches('_').starts_with(|c: char| c.is_ascii_digit()) {
        Ident::new(&format!("_{name}"), span)
    } else if is_keyword(name) {
        Ident::new_raw(name, span)
    } else {
        Ident::new(name, span)
    }
}

/// "`a`, `b` and `c`", cut short when long.
pub fn listed(names: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    const MOST: usize = 12;
    let mut names: Vec<_> = names.into_iter().map(|name| format!("`{}`", name.as_ref())).collect();
    if names.len() > MOST {
        names[MOST - 1] = format!("{} more", names.len() - (MOST - 1));
        names.truncate(MOST);
    }
    match names.pop() {
        Some(last) if !names.is_empty() => format!("{} and {last}", names.join(", ")),
        last => last.unwrap_or_default(),
    }
}
