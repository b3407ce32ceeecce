//! Disguises the notation in a fragment as Rust, and takes the disguise off again.
//!
//! Each run of tokens that the macro hides from syn becomes a name of the same width, so rustfmt
//! breaks lines where it would if it could read the notation.

use super::comments::each_leaf;
use super::pieces::print;
use super::rustfmt::Style;
use super::source::{inside, lex, range, range_of};
use super::writer::Writer;
use crate::support::names::is_keyword;
use crate::support::tokens::{any_token, is_punct, is_word, with_stream};
use crate::syntax::embedded::masks::{mask, mask_arguments};
use crate::syntax::{Mask, Masked, Masks, QUOTING_MACROS};
use proc_macro2::{Delimiter, TokenTree};
use std::collections::{HashMap, HashSet};
use std::rc::Rc;

/// As the macro masks them, also in the arguments of the macros that rustfmt formats.
pub fn masked(tokens: &[TokenTree], masks: &mut Masks) -> Vec<TokenTree> {
    let tokens = mask(tokens, masks);
    in_macros(&tokens, masks)
}

fn in_macros(tokens: &[TokenTree], masks: &mut Masks) -> Vec<TokenTree> {
    let one = |(at, token): (usize, &TokenTree)| {
        let TokenTree::Group(group) = token else { return token.clone() };
        let name = at.checked_sub(2).and_then(|at| tokens.get(at));
        let is_macro = matches!(name, Some(TokenTree::Ident(it)) if !is_keyword(&it.to_string()))
            && is_punct(tokens.get(at - 1), '!');
        if !is_macro {
            return with_stream(group, in_macros(&inside(group), masks));
        } else if group.delimiter() == Delimiter::Brace
            || QUOTING_MACROS.iter().any(|quoting| is_word(name, quoting))
        {
            return token.clone();
        }
        let arguments = mask_arguments(&inside(group), masks);
        match has_mistake(&arguments, masks) {
            // It is the macro's own notation.
            true => token.clone(),
            false => with_stream(group, in_macros(&arguments, masks)),
        }
    };
    tokens.iter().enumerate().map(one).collect()
}

pub fn has_mistake(tokens: &[TokenTree], masks: &Masks) -> bool {
    used(tokens, masks).iter().any(|mask| matches!(mask.meaning, Masked::Remote(Err(_))))
}

/// In the order of the source.
fn used(tokens: &[TokenTree], masks: &Masks) -> Vec<Rc<Mask>> {
    let mut found = Vec::new();
    any_token(tokens.iter().cloned().collect(), &mut |token| {
        if let TokenTree::Ident(name) = token {
            found.extend(masks.get(name));
        }
        false
    });
    found
}

/// The names that stand for the notation in one call of the macro.
pub struct Disguises<'a> {
    source: &'a str,
    taken: HashSet<&'a str>,
    names: HashMap<String, String>,
    notations: HashMap<String, String>,
}

impl<'a> Disguises<'a> {
    pub fn new(source: &'a str) -> Self {
        let taken = source.split(|c: char| !c.is_ascii_alphanumeric()).collect();
        Disguises { source, taken, names: HashMap::new(), notations: HashMap::new() }
    }

    /// The text of a fragment, as Rust.
    pub fn put_on(&mut self, tokens: &[TokenTree], style: Style) -> String {
        let mut masks = Masks::default();
        let masked = masked(tokens, &mut masks);
        let mut text = String::new();
        let mut done = range(&tokens[0]).start;
        for mask in used(&masked, &masks) {
            let written = range_of(&mask.written);
            let mut writer = Writer::new(self.source, written.start, 0);
            writer.words(&mask.written);
            let notation = print(&writer.pieces, &[], Style { max_width: usize::MAX, ..style });
            // The spaces keep the name apart from a word before it, as in `return^A.x`.
            let is_glued =
                self.source[..written.start].ends_with(|c: char| c.is_alphanumeric() || c == '_');
            text += &self.source[done..written.start];
            text += if is_glued { " " } else { "" };
            text += &self.name_for(style.width_of(&notation), notation);
            text += if self.source[written.end..].starts_with(char::is_alphanumeric) {
                " "
            } else {
                ""
            };
            done = written.end;
        }
        text + &self.source[done..range_of(tokens).end]
    }

    fn name_for(&mut self, width: usize, notation: String) -> String {
        if let Some(name) = self.names.get(&notation) {
            return name.clone();
        }
        let digits = width - 1;
        let candidates = (self.names.len()..).map(|number| format!("Q{number:0digits$x}"));
        let mut free = candidates
            .filter(|it| !self.taken.contains(it.as_str()) && !self.notations.contains_key(it));
        let name = free.next().expect("there is no last number");
        self.names.insert(notation.clone(), name.clone());
        self.notations.insert(name.clone(), notation);
        name
    }

    pub fn take_off(&self, rust: &str) -> String {
        let mut text = String::new();
        let mut done = 0;
        each_leaf(&lex(rust).unwrap_or_default(), &mut |token| {
            if let Some(notation) = self.notations.get(&rust[token.clone()]) {
                text += &rust[done..token.start];
                text += notation;
                done = token.end;
            }
        });
        text + &rust[done..]
    }
}
