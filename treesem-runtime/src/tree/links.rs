//! The ids in a node's fields, which mean nodes of the same tree.

use super::grammar::{Contains, Grammar};
use super::id::{AnyId, Id};
use super::origin::Origin;
use super::store::Store;
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::marker::PhantomData;

/// Gets the name of a field and a node that it means, and gives the number that this has from now
/// on.
pub struct Relink<'a> {
    pub(crate) number: &'a mut dyn FnMut(&'static str, AnyId) -> u32,
    pub(crate) origin: Origin,
}

pub trait HasFields: Grammar {
    fn relink(nodes: &mut Self::Nodes, node: AnyId, relink: &mut Relink<'_>);
}

/// An id of the grammar `G`, or something that holds such ids where we can reach them.
pub trait Links<G> {
    fn relink(&mut self, field: &'static str, relink: &mut Relink<'_>);
}

impl<G: HasFields> Store<G> {
    pub(crate) fn relink(&mut self, number: &mut dyn FnMut(&'static str, AnyId) -> u32) {
        let mut relink = Relink { number, origin: self.origin };
        for symbol in 0..G::SYMBOLS.len() {
            let order = self.post_order.as_ref().map(|order| &order[symbol]);
            let count = G::any_arena(&self.nodes, symbol as u32).count();
            for at in 0..order.map_or(count, Vec::len) {
                let index = order.map_or(at as u32, |order| order[at]);
                G::relink(&mut self.nodes, AnyId::new(symbol as u32, index), &mut relink);
            }
        }
    }
}

impl<G: Contains<S>, S> Links<G> for Id<S> {
    fn relink(&mut self, field: &'static str, relink: &mut Relink<'_>) {
        let number = (relink.number)(field, AnyId::new(G::SYMBOL, self.index));
        *self = Id::from_origin(number, relink.origin);
    }
}

impl<G, T: Links<G> + ?Sized> Links<G> for Box<T> {
    fn relink(&mut self, field: &'static str, relink: &mut Relink<'_>) {
        T::relink(self, field, relink);
    }
}

macro_rules! sequences {
    ($($ty:ty $(where $length:ident)?),*) => {$(
        impl<G, T: Links<G> $(, const $length: usize)?> Links<G> for $ty {
            fn relink(&mut self, field: &'static str, relink: &mut Relink<'_>) {
                self.iter_mut().for_each(|part| part.relink(field, relink));
            }
        }
    )*};
}
sequences!(Option<T>, Vec<T>, [T], [T; N] where N);

/// `Probe::new(field).relink_any(..)` does nothing for a type without `Links`.
pub struct Probe<'a, G, T>(&'a mut T, PhantomData<G>);

impl<'a, G, T> Probe<'a, G, T> {
    pub fn new(field: &'a mut T) -> Self {
        Probe(field, PhantomData)
    }
}

impl<G, T: Links<G>> Probe<'_, G, T> {
    pub fn relink_any(self, field: &'static str, relink: &mut Relink<'_>) {
        self.0.relink(field, relink);
    }
}

pub trait HasNoIds: Sized {
    #[inline]
    fn relink_any(self, _: &'static str, _: &mut Relink<'_>) {}
}

impl<G, T> HasNoIds for Probe<'_, G, T> {}
