//! Small helpers that keep generated code short and its type errors clear.

use crate::diagnostic::Locate;
use crate::tree::id::AnyId;
use alloc::vec::Vec;

#[diagnostic::on_unimplemented(
    message = "this attribute can be read before it is assigned, and `{Self}` has no `Default`",
    label = "needs an initial value",
    note = "assign it in every production, or declare one: `Symbol.name: Type = value;`"
)]
pub trait HasInitialValue {
    fn initial() -> Self;
}

#[diagnostic::do_not_recommend]
impl<T: Default> HasInitialValue for T {
    #[inline]
    fn initial() -> T {
        T::default()
    }
}

#[diagnostic::on_unimplemented(
    message = "this attribute is kept on each node and also passed on, but `{Self}` is not `Copy`",
    label = "passed on by an implicit rule",
    note = "a node keeps a value that is `pub`, or that an id, a later pass or a rule on \
            demand reads",
    note = "declare it twice: `pub` on a root that is nobody's child, and without `pub` \
            on the others"
)]
pub trait Keepable {
    fn copied(&self) -> Self;
}

#[diagnostic::do_not_recommend]
impl<T: Copy> Keepable for T {
    #[inline]
    fn copied(&self) -> T {
        *self
    }
}

/// A value that its node keeps, for an implicit rule to pass on.
#[inline]
pub fn kept<T: Keepable>(value: &T) -> T {
    value.copied()
}

/// Gives the combining closure of a collected attribute its argument types.
#[inline]
pub fn combine<T>(left: T, right: T, by: impl FnOnce(T, T) -> T) -> T {
    by(left, right)
}

/// Takes what the loop over a symbol's nodes left for this node.
#[inline]
pub fn pop<T>(values: &mut Vec<T>) -> T {
    values.pop().unwrap_or_else(|| super::column::no_value())
}

/// Stands for a value in code that is type-checked and never run.
pub fn any<T>() -> T {
    unreachable!("only type-checked")
}

/// Stands for a place in code that is type-checked and never run.
pub fn any_place<'a, T>() -> &'a mut T {
    any()
}

#[cold]
#[track_caller]
pub fn not_final(attribute: &str, tree: &dyn Locate<AnyId>, symbol: u32, node: u32) -> ! {
    let bytes = tree.span(AnyId::new(symbol, node)).range();
    let symbol = attribute.split('.').next().unwrap_or_default();
    panic!(
        "`{attribute}` is read through the id of {symbol} node {node} (bytes {bytes:?}) before it \
         has its final value; read it in a later traversal, or write `{symbol}[id]?` to get an \
         `Option`"
    )
}

/// After a list whose actions call a macro that we could not see into.
#[inline]
pub fn no_element_left(left: usize, statement: &str) {
    assert!(
        left == 0,
        "a macro in {statement} left an element early, which loses its attributes; write the \
         `continue` or `break` in the action itself"
    );
}

/// The value of a child that was not visited, after a call that looked as if it would never return.
#[cold]
#[track_caller]
pub fn unvisited<T>(default: Option<fn() -> T>, attribute: &str) -> T {
    let Some(default) = default else {
        panic!(
            "a call such as `exit()` or `bail!` has returned, so `{attribute}` has no value on \
             the child that was not visited; declare an initial value for it"
        )
    };
    default()
}
