//! Symbolic values. A value is shared wherever it is used, so it stays small however long it
//! prints.

use crate::support::ids::{Id, IdVec, ids};
use std::rc::Rc;

ids!(TermId);

pub struct Terms(IdVec<TermId, Term>);

struct Term {
    function: Rc<str>,
    arguments: Box<[TermId]>,
    printed_length: u64,
}

impl Default for Terms {
    fn default() -> Self {
        let mut terms = Terms(IdVec::default());
        terms.call("?".into(), Vec::new());
        terms
    }
}

impl Terms {
    /// The value of an attribute that was never given or assigned.
    pub fn unknown() -> TermId {
        TermId::new(0)
    }

    /// Only `if` has a meaning.
    pub fn call(&mut self, function: Rc<str>, arguments: Vec<TermId>) -> TermId {
        if let ("if", &[test, yes, no]) = (&*function, &arguments[..]) {
            match (&*self.0[test].function, self.0[test].arguments.len()) {
                ("true", 0) => return yes,
                ("false", 0) => return no,
                _ => {}
            }
        }
        let lengths =
            arguments.iter().map(|&argument| self.0[argument].printed_length.saturating_add(2));
        let printed_length = lengths.fold(function.len() as u64, u64::saturating_add);
        self.0.push(Term { function, arguments: arguments.into(), printed_length })
    }

    pub fn printed_length(&self, term: TermId) -> u64 {
        self.0[term].printed_length
    }

    /// Stops with `…` once it has added more than `limit` bytes.
    pub fn print(&self, term: TermId, limit: usize, out: &mut String) {
        let start = out.len();
        let mut open = vec![(term, 0)];
        while let Some((term, done)) = open.pop() {
            let Term { function, arguments, .. } = &self.0[term];
            if out.len() - start > limit {
                return out.push('…');
            }
            out.push_str(if done == 0 { function } else { "" });
            match arguments.get(done) {
                Some(&argument) => {
                    out.push_str(if done == 0 { "(" } else { ", " });
                    open.extend([(term, done + 1), (argument, 0)]);
                }
                None => out.push_str(if done == 0 { "" } else { ")" }),
            }
        }
    }
}
