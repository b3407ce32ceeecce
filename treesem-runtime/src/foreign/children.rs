//! Lets a list child be a `Vec<Option<T>>` or an `Option<Vec<T>>`.
//!
//! A call on `&&&Items` tries three traits in turn: the items are nodes, they hold nodes, or rustc
//! is left to convert them.

use core::borrow::Borrow;
use core::iter::Flatten;
use core::marker::PhantomData;
use core::ops::Deref;

/// The iterator `I`, for a list of handles that are made as `How` says.
pub struct Items<How, I>(PhantomData<(How, I)>);

/// The handle is the reference `H`.
pub struct ByDeref<H>(PhantomData<H>);

pub struct ByBorrow<H>(PhantomData<H>);

/// `DEPTH` only keeps the implementations apart.
pub trait IsNode<How, const DEPTH: u8> {}

impl<H, E: Borrow<H>> IsNode<ByBorrow<H>, 0> for E {}
impl<T: ?Sized, E: Deref<Target = T>> IsNode<ByDeref<&T>, 1> for E {}
impl<T: ?Sized, E: Deref<Target: Deref<Target = T>>> IsNode<ByDeref<&T>, 2> for E {}
impl<T: ?Sized, E: Deref<Target: Deref<Target: Deref<Target = T>>>> IsNode<ByDeref<&T>, 3> for E {}

impl<How, I> Items<How, I> {
    #[inline(always)]
    pub fn of(_: &I) -> Self {
        Items(PhantomData)
    }
}

pub trait AreNodes<I, const DEPTH: u8> {
    #[inline(always)]
    fn spread(&self, items: I) -> I {
        items
    }
}

impl<How, I: Iterator<Item: IsNode<How, DEPTH>>, const DEPTH: u8> AreNodes<I, DEPTH>
    for &&Items<How, I>
{
}

pub trait HoldNodes<I: Iterator<Item: IntoIterator>, const DEPTH: u8> {
    #[inline(always)]
    fn spread(&self, items: I) -> Flatten<I> {
        items.flatten()
    }
}

impl<How, I, const DEPTH: u8> HoldNodes<I, DEPTH> for &Items<How, I> where
    I: Iterator<Item: IntoIterator<Item: IsNode<How, DEPTH>>>
{
}

pub trait MayBeNodes<I> {
    #[inline(always)]
    fn spread(&self, items: I) -> I {
        items
    }
}

impl<How, I> MayBeNodes<I> for Items<How, I> {}
