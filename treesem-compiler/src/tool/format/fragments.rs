//! Has rustfmt format the Rust in one call of the macro.

use super::masking::Disguises;
use super::rustfmt::Rustfmt;
use super::source::{Fragment, Kind, Left, closing, inside, lex, opening, range, range_of};
use super::{comments, meaning};
use proc_macro2::TokenTree;

/// The text for each fragment, and why some keep the text that they had.
pub fn format(
    fragments: &[Fragment],
    source: &str,
    rustfmt: &Rustfmt,
) -> Result<(Vec<String>, Vec<Left>), Left> {
    let meanings: Vec<_> =
        fragments.iter().map(|it| meaning::of_rust(it.kind, &it.tokens)).collect();
    let mut disguises = Disguises::new(source);
    let mut rust = String::new();
    for (fragment, _) in fragments.iter().zip(&meanings).filter(|(_, meaning)| meaning.is_some()) {
        rust +=
            &at_its_level(fragment, &disguises.put_on(&fragment.tokens, rustfmt.style), rustfmt);
    }
    let failure = |reason| Left { range: 0..1, reason };
    let rust = if rust.is_empty() { rust } else { rustfmt.run(&rust).map_err(failure)? };
    let rust = disguises.take_off(&rust);
    let items = lex(&rust).map_err(|left| failure(left.reason))?;
    let mut results = items.iter().filter(
        |it| matches!(it, TokenTree::Group(it) if it.delimiter() == proc_macro2::Delimiter::Brace),
    );

    let mut texts = Vec::new();
    let mut left = Vec::new();
    for (fragment, meaning) in fragments.iter().zip(meanings) {
        let written = &source[range_of(&fragment.tokens)];
        let result = meaning.ok_or("this is not valid Rust").and_then(|meaning| {
            let found = results.next().and_then(|it| innermost(it, fragment.level, &rust));
            let (tokens, text) = found.ok_or("rustfmt left this out")?;
            match () {
                () if meaning::of_rust(fragment.kind, &tokens) != Some(meaning) => {
                    Err("rustfmt would change more than the layout of this")
                }
                () if comments::all(text) != comments::all(written) => {
                    Err("rustfmt would lose or change a comment in this")
                }
                () => Ok(text),
            }
        });
        texts.push(result.unwrap_or(written).to_owned());
        if let Err(reason) = result {
            left.push(Left { range: range(&fragment.tokens[0]), reason: reason.into() });
        }
    }
    Ok((texts, left))
}

/// An item with as many braces around the fragment as give it its indentation.
fn at_its_level(fragment: &Fragment, text: &str, rustfmt: &Rustfmt) -> String {
    let outer = "mod m {\n".repeat(fragment.level - 1);
    let inner = if fragment.kind == Kind::Function { "mod m {" } else { "fn f() {" };
    let indentation = rustfmt.style.indentation(fragment.level);
    format!("{outer}{inner}\n{indentation}{text}\n{}", "}\n".repeat(fragment.level))
}

/// What is `depth` braces deep in these braces.
fn innermost<'a>(
    braces: &TokenTree,
    depth: usize,
    text: &'a str,
) -> Option<(Vec<TokenTree>, &'a str)> {
    let TokenTree::Group(braces) = braces else { return None };
    let tokens = inside(braces);
    match depth {
        1 => Some((tokens, text[opening(braces).end..closing(braces).start].trim())),
        _ => innermost(tokens.last()?, depth - 1, text),
    }
}
