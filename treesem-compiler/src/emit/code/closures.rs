//! What a `move` closure takes goes into variables before it.

use super::pieces::Placed;
use super::printer::Printer;
use crate::emit::names::local;
use crate::model::*;
use crate::plan::code::Capture;
use crate::support::tokens::code;
use proc_macro2::TokenStream;
use std::collections::{BTreeMap, HashMap};

/// What stands for each place that the closure has taken.
pub(super) type Captured<'s> = HashMap<(&'s Place, Presence), TokenStream>;

impl Printer<'_> {
    pub(super) fn capturing(
        &mut self,
        placed: Placed<'_>,
        number: usize,
        closure: &[Piece],
    ) -> TokenStream {
        let mut captured = Captured::new();
        let mut before = TokenStream::new();
        for &(index, capture) in &placed.code.captures[number] {
            let name = local(&format!("captured{index}"));
            let place = self.place(placed, index);
            let value = match capture {
                Capture::Moved => place,
                Capture::Borrowed => code!(&#place),
                Capture::BorrowedMutably => code!(&mut #place),
                Capture::CopiedOrBorrowed => code!((&__rt::Value(&#place)).copied_or_borrowed()),
            };
            before.extend(code!(let #name = #value;));
            let inside = if capture == Capture::Moved { code!(#name) } else { code!(*#name) };
            captured.insert(placed.statement.accesses[index].reference(), inside);
        }
        let outer = self.variables.replace(BTreeMap::new());
        let used_outside = std::mem::take(&mut self.children);
        let closure = self.code(Placed { captured: Some(&captured), ..placed }, closure);
        before.extend(self.children.iter().filter_map(|&occ| self.names.lend_node(occ)));
        self.children.extend(used_outside);
        for (part, is_changed) in std::mem::replace(&mut self.variables, outer).unwrap_or_default()
        {
            let name = self.names.part(&part);
            let value = self.lend_part(part, is_changed);
            before.extend(code!(let #name = #value;));
        }
        if before.is_empty() { closure } else { code!(({ #before #closure })) }
    }
}
