//! Which tree an id belongs to. Only debug builds keep track, so a release build's ids stay 32 bits.

#[cfg(all(debug_assertions, target_has_atomic = "32"))]
mod tracked {
    use core::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

    /// 0 fits any tree. An id that was loaded, or made up from a number, has that.
    #[derive(Clone, Copy, Default)]
    pub struct Origin(u32);

    #[derive(Default)]
    pub struct Identity {
        origin: Origin,
        has_twin: AtomicBool,
    }

    impl Identity {
        pub fn fresh() -> Self {
            static NEXT: AtomicU32 = AtomicU32::new(1);
            Identity { origin: Origin(NEXT.fetch_add(1, Relaxed)), ..Identity::default() }
        }

        pub fn origin(&self) -> Origin {
            self.origin
        }

        pub fn accepts(&self, other: Origin) -> bool {
            other.0 == 0
                || self.origin.0 == 0
                || other.0 == self.origin.0
                || self.has_twin.load(Relaxed)
        }

        /// A cache such as salsa takes an equal tree for the same one, and keeps ids of the other.
        pub fn note_twin(&self, other: &Identity) {
            if self.origin.0 != other.origin.0 {
                [self, other].iter().for_each(|it| it.has_twin.store(true, Relaxed));
            }
        }
    }

    impl Clone for Identity {
        fn clone(&self) -> Self {
            Identity { origin: self.origin, has_twin: self.has_twin.load(Relaxed).into() }
        }
    }
}

#[cfg(not(all(debug_assertions, target_has_atomic = "32")))]
mod tracked {
    #[derive(Clone, Copy, Default)]
    pub struct Origin(());

    #[derive(Clone, Default)]
    pub struct Identity(());

    impl Identity {
        #[inline]
        pub fn fresh() -> Self {
            Identity(())
        }

        #[inline]
        pub fn origin(&self) -> Origin {
            Origin(())
        }

        #[inline]
        pub fn accepts(&self, _: Origin) -> bool {
            true
        }

        pub fn note_twin(&self, _: &Identity) {}
    }
}

pub use tracked::{Identity, Origin};

impl Identity {
    #[inline]
    #[track_caller]
    pub fn check(&self, origin: Origin, symbol: &str) {
        assert!(self.accepts(origin), "this id of a `{symbol}` node belongs to another tree");
    }
}
