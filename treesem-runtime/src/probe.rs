//! Questions about a type that only rustc can answer.
//!
//! Each has a trait for the types that can say yes, and one of the same method for a reference to
//! any type. A call on `&Type` finds the first if it applies, and otherwise borrows again and finds
//! the second.

use crate::tree::links::Links;
use core::borrow::Borrow;
use core::marker::PhantomData;
use core::ops::Deref;

/// The type `T`, in the grammar `G`.
pub struct Type<G, T: ?Sized>(PhantomData<G>, PhantomData<T>);

pub struct Value<'a, T>(pub &'a T);

/// The type of a node in a tree of the user's own.
pub struct Handle<H>(PhantomData<H>);

impl<G, T: ?Sized> Type<G, T> {
    #[allow(clippy::new_without_default, reason = "generated code names the type in full")]
    pub fn new() -> Self {
        Type(PhantomData, PhantomData)
    }
}

impl<H> Handle<H> {
    #[allow(clippy::new_without_default, reason = "generated code names the type in full")]
    #[inline(always)]
    pub fn new() -> Self {
        Handle(PhantomData)
    }
}

// What a type has of its own comes before what it has from `OtherHandle`.
impl<'a, T: ?Sized> Handle<&'a T> {
    pub const IS_REFERENCE: bool = true;

    #[inline(always)]
    pub fn adopt(self, child: &'a T) -> &'a T {
        child
    }
}

pub trait OtherHandle<H>: Sized {
    const IS_REFERENCE: bool = false;

    #[inline(always)]
    fn adopt(self, child: &impl Borrow<H>) -> H
    where
        H: Clone,
    {
        child.borrow().clone()
    }
}

impl<H> OtherHandle<H> for Handle<H> {}

pub trait HasDefault<T> {
    fn default_maker(&self) -> Option<fn() -> T>;
}

impl<G, T: Default> HasDefault<T> for Type<G, T> {
    fn default_maker(&self) -> Option<fn() -> T> {
        Some(T::default)
    }
}

pub trait HasNoDefault<T> {
    fn default_maker(&self) -> Option<fn() -> T> {
        None
    }
}

impl<G, T> HasNoDefault<T> for &Type<G, T> {}

#[derive(Clone, Copy)]
pub struct Copied<T>(T);

impl<T> Deref for Copied<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        &self.0
    }
}

pub trait IsCopy<T> {
    fn copied_or_borrowed(&self) -> Copied<T>;
}

impl<T: Copy> IsCopy<T> for Value<'_, T> {
    #[inline(always)]
    fn copied_or_borrowed(&self) -> Copied<T> {
        Copied(*self.0)
    }
}

pub trait IsNotCopy<'a, T> {
    fn copied_or_borrowed(&self) -> &'a T;
}

impl<'a, T> IsNotCopy<'a, T> for &Value<'a, T> {
    #[inline(always)]
    fn copied_or_borrowed(&self) -> &'a T {
        self.0
    }
}

pub trait IsClone<T> {
    fn cloned_if_possible(&self, field: &str) -> T;
}

impl<T: Clone> IsClone<T> for Value<'_, T> {
    fn cloned_if_possible(&self, _: &str) -> T {
        self.0.clone()
    }
}

pub trait IsNotClone<T> {
    #[track_caller]
    fn cloned_if_possible(&self, field: &str) -> T {
        panic!("a rewrite has to copy a node that stands for itself, and `{field}` is not `Clone`")
    }
}

impl<T> IsNotClone<T> for &Value<'_, T> {}

pub struct PointsAtNode;

pub trait HasLinks {
    fn linkage(&self) -> PointsAtNode {
        PointsAtNode
    }
}

impl<G, T: Links<G>> HasLinks for Type<G, T> {}

pub trait HasNoLinks {
    fn linkage(&self) {}
}

impl<G, T: ?Sized> HasNoLinks for &Type<G, T> {}

#[diagnostic::on_unimplemented(
    message = "a copy of this field would point into the old tree",
    label = "holds the id of a node where a rewrite cannot renumber it",
    note = "keep ids in a field of their own, or in an `Option`, `Vec`, `Box` or array"
)]
pub trait CanBeCopied<Whole> {}

#[diagnostic::do_not_recommend]
impl<Whole> CanBeCopied<Whole> for () {}

#[diagnostic::do_not_recommend]
impl CanBeCopied<PointsAtNode> for PointsAtNode {}

#[diagnostic::on_unimplemented(
    message = "a rewrite copies this field, and `{Self}` is not `Clone`",
    note = "derive `Clone`, or give the production a guard that makes a node without it"
)]
pub trait Cloned {}

#[diagnostic::do_not_recommend]
impl<T: Clone> Cloned for T {}

pub fn is_clone<T: Cloned>() {}

/// A part of a field may be an id only if the whole can be renumbered.
pub fn can_be_copied<Whole>(_: Whole, _: impl CanBeCopied<Whole>) {}

#[diagnostic::on_unimplemented(
    message = "`{Self}` has the name of a built-in type, and is another",
    label = "taken for the built-in type",
    note = "write it with a path, as in `self::u32`"
)]
pub trait BuiltIn {}

macro_rules! built_in {
    ($($ty:ty)*) => { $(#[diagnostic::do_not_recommend] impl BuiltIn for $ty {})* };
}
built_in!(bool char f32 f64 i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

pub fn is_built_in<T: BuiltIn>() {}

/// Carries a type out of the block whose names it uses.
pub trait Names {
    type Type;
}

/// In an editor, lets a section find a type that is declared where it is included.
pub trait Mirror<const KEY: u64> {
    type Type;
}
