//! Lets a `span` clause give a range of `u32`. A second `From` for `Span` would leave the type of
//! `0..3` open in the user's own code.

use crate::Span;
use core::marker::PhantomData;
use core::ops::Range;

pub struct SpanClause<T>(PhantomData<T>);

impl<T> SpanClause<T> {
    #[inline(always)]
    pub fn of(_: &T) -> Self {
        SpanClause(PhantomData)
    }
}

pub trait IntoSpan<T: Into<Span>>: Sized {
    #[inline(always)]
    fn to_span(self, value: T) -> Span {
        value.into()
    }
}

impl<T: Into<Span>> IntoSpan<T> for SpanClause<T> {}

pub trait FromNarrowRange: Sized {
    #[inline(always)]
    fn to_span(self, bytes: Range<u32>) -> Span {
        Span::new(bytes.start as usize..bytes.end as usize)
    }
}

impl<T> FromNarrowRange for &SpanClause<T> {}
