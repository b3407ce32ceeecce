//! Reading a tree with one type of node, such as tree-sitter's or rowan's. Generated code supplies
//! the calls, so no version of either is ours to choose.

use alloc::vec::Vec;

#[derive(Clone, Copy)]
pub enum Move {
    FirstChild,
    NextSibling,
    Parent,
}

pub trait TreeCursor<H> {
    fn go(&mut self, to: Move) -> bool;
    fn handle(&self) -> H;
    /// The position of its kind among those that the grammar mentions, from 1.
    fn kind(&mut self) -> u16;
    /// The same for its field.
    fn field(&mut self) -> u16;
}

/// A [`TreeCursor`] whose own type has no name that the macro knows.
struct Calls<S, Go, Handle, Kind, Field>(S, Go, Handle, Kind, Field);

#[inline]
pub fn cursor<S, H>(
    state: S,
    go: impl Fn(&mut S, Move) -> bool,
    handle: impl Fn(&S) -> H,
    kind: impl FnMut(&S) -> u16,
    field: impl FnMut(&S) -> u16,
) -> impl TreeCursor<H> {
    Calls(state, go, handle, kind, field)
}

impl<S, H, Go, Handle, Kind, Field> TreeCursor<H> for Calls<S, Go, Handle, Kind, Field>
where
    Go: Fn(&mut S, Move) -> bool,
    Handle: Fn(&S) -> H,
    Kind: FnMut(&S) -> u16,
    Field: FnMut(&S) -> u16,
{
    #[inline(always)]
    fn go(&mut self, to: Move) -> bool {
        self.1(&mut self.0, to)
    }

    #[inline(always)]
    fn handle(&self) -> H {
        self.2(&self.0)
    }

    #[inline(always)]
    fn kind(&mut self) -> u16 {
        self.3(&self.0)
    }

    #[inline(always)]
    fn field(&mut self) -> u16 {
        self.4(&self.0)
    }
}

/// Goes through the nodes below one, in the order of the source and without recursion.
#[derive(Default)]
pub struct Search {
    depth: usize,
    /// Keeps it out of the current node.
    pub skips: bool,
}

impl Search {
    /// Once there is no further node, the cursor is back where it began.
    #[inline]
    pub fn advance<H>(&mut self, cursor: &mut impl TreeCursor<H>) -> bool {
        if !core::mem::take(&mut self.skips) && cursor.go(Move::FirstChild) {
            self.depth += 1;
            return true;
        }
        while self.depth > 0 {
            if cursor.go(Move::NextSibling) {
                return true;
            }
            cursor.go(Move::Parent);
            self.depth -= 1;
        }
        false
    }

    #[inline]
    pub fn is_at_child(&self) -> bool {
        self.depth == 1
    }
}

/// What is known of the tree-sitter language that was checked last.
#[derive(Default)]
pub struct Language {
    kind_count: usize,
    /// For each kind that the grammar mentions. A keyword may have the name of a rule.
    are_named: Vec<bool>,
}

impl Language {
    /// Checks the grammar's names, and returns whether each kind is a named one.
    #[track_caller]
    pub fn check(
        &mut self,
        kind_count: usize,
        (kinds, fields): (&[&str], &[&str]),
        has_kind: &dyn Fn(&str, bool) -> bool,
        has_field: &dyn Fn(&str) -> bool,
    ) -> Vec<bool> {
        if core::mem::replace(&mut self.kind_count, kind_count) != kind_count {
            self.are_named = kinds.iter().map(|kind| has_kind(kind, true)).collect();
            for (kind, &is_named) in kinds.iter().zip(&self.are_named) {
                assert!(is_named || has_kind(kind, false), "the language has no kind `{kind}`");
            }
            for field in fields {
                assert!(has_field(field), "the language has no field `{field}`");
            }
        }
        self.are_named.clone()
    }
}

/// From the language's numbers for kinds or fields to the grammar's. Each is compared by name once.
#[derive(Default)]
pub struct Positions(Vec<Option<u16>>);

impl Positions {
    #[inline(always)]
    pub fn of(&mut self, id: u16, find: impl FnOnce() -> Option<usize>) -> u16 {
        // The number of `ERROR` is the greatest.
        let at = usize::from(id.wrapping_add(1));
        match self.0.get(at) {
            Some(&Some(position)) => position,
            _ => self.learn(at, find()),
        }
    }

    #[cold]
    fn learn(&mut self, at: usize, found: Option<usize>) -> u16 {
        self.0.resize(self.0.len().max(at + 1), None);
        *self.0[at].insert(found.map_or(0, |position| position as u16 + 1))
    }
}

#[cold]
#[track_caller]
pub fn of_no_kind(symbol: &str) -> ! {
    panic!("this node has none of the kinds of `{symbol}`; a last production `_` takes any kind")
}
