//! Keeps what the grammar's expressions give, where its type allows that. The macro cannot name the
//! type of a field, so rustc chooses between a method that keeps the value and a trait that makes
//! it again.

use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;
use core::any::Any;
use core::cell::{OnceCell, RefCell};
use core::hash::Hash;
use hashbrown::HashMap;

/// A field of the node that is being visited.
pub struct Field<T, F> {
    value: OnceCell<T>,
    compute: F,
}

/// One part of the nodes that have been asked for it by their handles.
pub struct Memo<K, T = Box<dyn Any>>(RefCell<HashMap<K, T>>);

/// One question to a [`Memo`].
pub struct Remembering<'m, K, Kept, T, F> {
    memo: &'m Memo<K, Kept>,
    key: K,
    field: Field<T, F>,
}

/// A value that borrows nothing, so that it can be kept without naming its type.
pub trait Lasting: Clone + 'static {}

macro_rules! lasting {
    ($($ty:ty),*) => { $(impl Lasting for $ty {})* };
}
lasting!(
    bool, char, f32, f64, i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize, String
);
impl<T: Lasting> Lasting for Option<T> {}
impl<T: Lasting> Lasting for Vec<T> {}

impl<T, F: Fn() -> T> Field<T, F> {
    #[inline(always)]
    pub fn new(compute: F) -> Self {
        Field { value: OnceCell::new(), compute }
    }
}

impl<T: Clone, F: Fn() -> T> Field<T, F> {
    #[inline(always)]
    pub fn value(&self) -> T {
        self.value.get_or_init(&self.compute).clone()
    }
}

pub trait Recomputes<T> {
    fn value(&self) -> T;
}

impl<T, F: Fn() -> T> Recomputes<T> for Field<T, F> {
    #[inline(always)]
    fn value(&self) -> T {
        (self.compute)()
    }
}

impl<K, T> Default for Memo<K, T> {
    fn default() -> Self {
        Memo(RefCell::default())
    }
}

impl<K, Kept> Memo<K, Kept> {
    #[inline]
    pub fn ask<T, F: Fn() -> T>(&self, key: K, compute: F) -> Remembering<'_, K, Kept, T, F> {
        Remembering { memo: self, key, field: Field::new(compute) }
    }
}

impl<K: Hash + Eq, T: Lasting, F: Fn() -> T> Remembering<'_, K, Box<dyn Any>, T, F> {
    pub fn remembered_field(self) -> T {
        let mut table = self.memo.0.borrow_mut();
        let kept = table.entry(self.key).or_insert_with(|| Box::new((self.field.compute)()));
        // Productions may differ in the type of a field.
        kept.downcast_ref().cloned().unwrap_or_else(self.field.compute)
    }
}

impl<K: Hash + Eq, T: Clone, F: Fn() -> T> Remembering<'_, K, T, T, F> {
    pub fn remembered_list(self) -> T {
        self.memo.0.borrow_mut().entry(self.key).or_insert_with(self.field.compute).clone()
    }
}

pub trait Forgets<T>: Sized {
    fn remembered_field(self) -> T;

    fn remembered_list(self) -> T {
        self.remembered_field()
    }
}

impl<K, Kept, T, F: Fn() -> T> Forgets<T> for Remembering<'_, K, Kept, T, F> {
    #[inline]
    fn remembered_field(self) -> T {
        (self.field.compute)()
    }
}
