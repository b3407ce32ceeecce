//! Storage for values that outlive one function: a cell for one node, a column for a symbol.

use alloc::vec;
use alloc::vec::Vec;

/// Room for one value. The macro has shown that it is set before it is read.
pub trait Cell: Default {
    type Value;

    fn new(value: Self::Value) -> Self;
    fn peek(&self) -> Option<&Self::Value>;
    fn get_mut(&mut self) -> &mut Self::Value;
    fn take(&mut self) -> Self::Value;

    #[inline]
    fn get(&self) -> &Self::Value {
        self.peek().unwrap_or_else(|| no_value())
    }

    #[inline]
    fn set(&mut self, value: Self::Value) {
        *self = Self::new(value);
    }
}

/// A cell for any type.
pub struct Maybe<T>(Option<T>);

/// A cell for numbers and the like, which needs no tag.
#[derive(Default)]
pub struct Plain<T>(T);

#[cold]
#[inline(never)]
pub(crate) fn no_value() -> ! {
    panic!("this node has no value for the attribute: it is not part of the evaluated tree")
}

impl<T> Default for Maybe<T> {
    #[inline]
    fn default() -> Self {
        Maybe(None)
    }
}

impl<T> Cell for Maybe<T> {
    type Value = T;

    #[inline]
    fn new(value: T) -> Self {
        Maybe(Some(value))
    }

    #[inline]
    fn peek(&self) -> Option<&T> {
        self.0.as_ref()
    }

    #[inline]
    fn get_mut(&mut self) -> &mut T {
        self.0.as_mut().unwrap_or_else(|| no_value())
    }

    #[inline]
    fn take(&mut self) -> T {
        self.0.take().unwrap_or_else(|| no_value())
    }
}

impl<T: Copy + Default> Cell for Plain<T> {
    type Value = T;

    #[inline]
    fn new(value: T) -> Self {
        Plain(value)
    }

    #[inline]
    fn peek(&self) -> Option<&T> {
        Some(&self.0)
    }

    #[inline]
    fn get_mut(&mut self) -> &mut T {
        &mut self.0
    }

    #[inline]
    fn take(&mut self) -> T {
        self.0
    }
}

/// One cell per node of a symbol, indexed by the node's number.
pub enum Column<C> {
    /// As for the root, which so needs no allocation.
    One(C),
    Many(Vec<C>),
}

impl<C: Cell> Column<C> {
    #[inline]
    pub fn new(nodes: usize) -> Self {
        if nodes == 1 {
            return Column::One(C::default());
        }
        let mut cells = Vec::new();
        cells.resize_with(nodes, C::default);
        Column::Many(cells)
    }

    #[inline]
    pub fn filled(
        nodes: usize,
        reached: Option<&[u32]>,
        mut initial: impl FnMut(u32) -> C::Value,
    ) -> Self {
        if reached.is_none() && nodes != 1 {
            return Column::Many((0..nodes as u32).map(|node| C::new(initial(node))).collect());
        }
        let mut column = Column::<C>::new(nodes);
        for &node in reached.unwrap_or(&[0]) {
            column.changing().set(node, initial(node));
        }
        column
    }

    pub fn filled_if(nodes: usize, default: Option<fn() -> C::Value>) -> Self {
        default.map_or_else(
            || Column::new(nodes),
            |default| Column::filled(nodes, None, |_| default()),
        )
    }

    pub fn matches(
        &self,
        other: &Self,
        mut accepts: impl FnMut(&C::Value, &C::Value) -> bool,
    ) -> bool {
        let own = self.frozen().0;
        let other = other.frozen().0;
        own.len() == other.len()
            && own.iter().zip(other).all(|(left, right)| match (left.peek(), right.peek()) {
                (Some(left), Some(right)) => accepts(left, right),
                (left, right) => left.is_none() && right.is_none(),
            })
    }

    #[inline]
    pub fn frozen(&self) -> Frozen<'_, C> {
        Frozen(match self {
            Column::One(cell) => core::slice::from_ref(cell),
            Column::Many(cells) => cells,
        })
    }

    #[inline]
    pub fn changing(&mut self) -> Changing<'_, C> {
        Changing(match self {
            Column::One(cell) => core::slice::from_mut(cell),
            Column::Many(cells) => cells,
        })
    }
}

/// A column during a walk that numbers its nodes as it comes to them.
pub struct Growing<'a, C>(&'a mut Vec<C>);

impl<'a, C: Cell> Growing<'a, C> {
    pub fn new(column: &'a mut Column<C>) -> Self {
        let Column::Many(cells) = column else { unreachable!("it starts without cells") };
        Growing(cells)
    }

    #[inline]
    pub fn push(&mut self, cell: C) {
        self.0.push(cell);
    }

    #[inline]
    pub fn truncate(&mut self, count: u32) {
        self.0.truncate(count as usize);
    }
}

/// A column during a walk that only reads it.
pub struct Frozen<'a, C>(&'a [C]);

impl<C> Copy for Frozen<'_, C> {}
impl<C> Clone for Frozen<'_, C> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<'a, C: Cell + 'a> Frozen<'a, C> {
    pub const EMPTY: Self = Frozen(&[]);

    #[inline]
    pub fn frozen(self) -> Self {
        self
    }

    #[inline]
    pub fn has(self, node: u32) -> bool {
        self.0[node as usize].peek().is_some()
    }

    #[inline]
    pub fn get(self, node: u32) -> &'a C::Value {
        self.0[node as usize].get()
    }
}

/// A column during a walk that changes it.
pub struct Changing<'a, C>(&'a mut [C]);

macro_rules! changing_views {
    ($($view:ident),*) => {$(
        impl<C: Cell> $view<'_, C> {
            #[inline]
            pub fn frozen(&self) -> Frozen<'_, C> {
                Frozen(self.0)
            }

            #[inline]
            pub fn changing(&mut self) -> Changing<'_, C> {
                Changing(self.0)
            }

            #[inline]
            pub fn get(&self, node: u32) -> &C::Value {
                self.0[node as usize].get()
            }

            #[inline]
            pub fn get_mut(&mut self, node: u32) -> &mut C::Value {
                self.0[node as usize].get_mut()
            }

            #[inline]
            pub fn take(&mut self, node: u32) -> C::Value {
                self.0[node as usize].take()
            }

            #[inline]
            pub fn set(&mut self, node: u32, value: C::Value) {
                self.0[node as usize].set(value);
            }
        }
    )*};
}
changing_views!(Changing, Growing);

/// For each node of a symbol, whether one attribute has its final value.
pub struct Flags(Vec<bool>);

impl Flags {
    #[inline]
    pub fn new(nodes: usize) -> Self {
        Flags(vec![false; nodes])
    }

    #[inline]
    pub fn get(&self, node: u32) -> bool {
        self.0[node as usize]
    }

    #[inline]
    pub fn set(&mut self, node: u32) {
        self.0[node as usize] = true;
    }
}
