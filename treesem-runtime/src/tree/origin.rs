//! Which tree an id came from, to catch its use in another. Only debug builds keep track, so a
//! release build's ids stay 32 bits.
//!
//! An id is a number, and equal ids mean the same. A cache such as salsa relies on that: once it
//! has found two ids or two trees equal, it hands out either. So from then on their ids are
//! accepted anywhere.

#[cfg(all(debug_assertions, target_has_atomic = "32"))]
mod tracked {
    use core::sync::atomic::{AtomicU32, Ordering::Relaxed};

    /// A bit for each origin that has been found equal to another. Origins that share one are only
    /// checked less.
    static COMPARED: [AtomicU32; 1024] = [const { AtomicU32::new(0) }; 1024];

    /// 0 fits any tree. An id that was loaded, or made up from a number, has that.
    #[derive(Clone, Copy, Default)]
    pub struct Origin(u32);

    impl Origin {
        pub fn fresh() -> Self {
            static NEXT: AtomicU32 = AtomicU32::new(1);
            Origin(NEXT.fetch_add(1, Relaxed))
        }

        pub fn accepts(self, other: Origin) -> bool {
            let (word, bit) = other.bit();
            other.0 == self.0 || other.0 == 0 || self.0 == 0 || word.load(Relaxed) & bit != 0
        }

        pub fn note_equal(self, other: Origin) {
            if self.0 != other.0 {
                for (word, bit) in [self.bit(), other.bit()] {
                    word.fetch_or(bit, Relaxed);
                }
            }
        }

        fn bit(self) -> (&'static AtomicU32, u32) {
            (&COMPARED[(self.0 / u32::BITS) as usize % COMPARED.len()], 1 << (self.0 % u32::BITS))
        }
    }
}

#[cfg(not(all(debug_assertions, target_has_atomic = "32")))]
mod tracked {
    #[derive(Clone, Copy, Default)]
    pub struct Origin(());

    impl Origin {
        #[inline]
        pub fn fresh() -> Self {
            Origin(())
        }

        #[inline]
        pub fn accepts(self, _: Origin) -> bool {
            true
        }

        #[inline]
        pub fn note_equal(self, _: Origin) {}
    }
}

pub use tracked::Origin;

impl Origin {
    #[inline]
    #[track_caller]
    pub fn check(self, other: Origin, symbol: &str) {
        assert!(self.accepts(other), "this id of a `{symbol}` node belongs to another tree");
    }
}
