//! Recursion to any depth. A visit checks the stack on entry, and continues on a fresh segment when
//! it runs low. The segments are `stacker`'s, so that code in an action which asks it how much
//! stack is left gets the right answer. They belong to the same thread, so nothing needs `Send`.

/// What recursion may use of a stack whose end is unknown, or too near to keep the reserve.
const SMALL_BUDGET: usize = 32 << 10;
const SEGMENT_SIZE: usize = 16 << 20;
/// Kept free for the user's actions.
const ACTION_RESERVE: usize = 1 << 20;
/// Each segment that comes back lowers the limit by a step, so that the other children of the node
/// at the limit need none. The steps together take at most the slack.
const STEP: usize = 4 << 10;
const SLACK: usize = 256 << 10;

/// Without an operating system there is only the one stack.
#[cfg(target_os = "none")]
mod stacker {
    pub fn remaining_stack() -> Option<usize> {
        Some(usize::MAX)
    }

    pub fn grow<T>(_: usize, work: impl FnOnce() -> T) -> T {
        work()
    }
}

#[derive(Clone, Copy)]
pub struct Stack {
    /// The lowest address that recursion may reach.
    limit: usize,
    /// The lowest that the limit may get.
    floor: usize,
}

impl Default for Stack {
    #[inline]
    fn default() -> Self {
        let left = stacker::remaining_stack().unwrap_or(8 * SMALL_BUDGET);
        let small = SMALL_BUDGET.min(left / 8);
        let usable = left.saturating_sub(ACTION_RESERVE).max(2 * small);
        let floor = position().saturating_sub(usable);
        Stack { limit: floor + SLACK.min(usable / 2), floor }
    }
}

impl Stack {
    const UNLIMITED: Stack = Stack { limit: 0, floor: 0 };

    #[inline(always)]
    pub fn is_low(&self) -> bool {
        position() < self.limit
    }
}

#[inline(always)]
fn position() -> usize {
    let marker = core::mem::MaybeUninit::<u8>::uninit();
    marker.as_ptr().addr()
}

#[cfg(not(target_os = "none"))]
pub use unowned::with_stack;

#[cfg(target_os = "none")]
pub fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    work()
}

#[cfg(not(target_os = "none"))]
mod unowned {
    use super::{HasStack, STEP, Stack, grow, position};
    use core::cell::Cell;

    /// The same check for recursion that has no walker. The outermost call measures the stack, for
    /// those inside it.
    #[inline]
    pub fn with_stack<T>(work: impl FnOnce() -> T) -> T {
        let mut room = ROOM.get();
        if position() <= room.top && room.stack.is_low() {
            let result = grow(&mut room, |it| Room::enter(it.stack, work));
            ROOM.set(room);
            return result;
        }
        let _outer = (position() > room.top).then(|| Room::replace(Stack::default()));
        work()
    }

    /// The part of a stack that has been measured.
    #[derive(Clone, Copy)]
    struct Room {
        stack: Stack,
        top: usize,
    }

    /// Puts a [`Room`] back, also after a panic.
    struct Outer(Room);

    std::thread_local! {
        static ROOM: Cell<Room> = const { Cell::new(Room { stack: Stack::UNLIMITED, top: 0 }) };
    }

    impl Room {
        #[inline]
        fn replace(stack: Stack) -> Outer {
            // Whatever is inlined into the caller has its variables a little above ours.
            Outer(ROOM.replace(Room { stack, top: position().saturating_add(STEP) }))
        }

        fn enter<T>(stack: Stack, work: impl FnOnce() -> T) -> T {
            let _outer = Room::replace(stack);
            work()
        }
    }

    impl HasStack for Room {
        fn stack(&mut self) -> &mut Stack {
            &mut self.stack
        }
    }

    impl Drop for Outer {
        #[inline]
        fn drop(&mut self) {
            ROOM.set(self.0);
        }
    }
}

/// What recurses.
pub trait HasStack {
    fn stack(&mut self) -> &mut Stack;
}

/// Runs `visit` on a fresh segment.
#[cold]
#[inline(never)]
pub fn grow<O: HasStack, T>(owner: &mut O, visit: impl FnOnce(&mut O) -> T) -> T {
    let mut limits = *owner.stack();
    let mut call = Call { owner, visit: Some(visit), result: None };
    on_segment(&mut limits, &mut call);
    *call.owner.stack() = limits;
    call.result.expect("it has run")
}

/// Not `FnMut`, whose `dyn` form would have rustc compile the user's drop glue again after each
/// edit.
trait Work {
    fn run(&mut self, fresh: Stack);
}

struct Call<'a, O, F, T> {
    owner: &'a mut O,
    visit: Option<F>,
    result: Option<T>,
}

impl<O: HasStack, F: FnOnce(&mut O) -> T, T> Work for Call<'_, O, F, T> {
    fn run(&mut self, fresh: Stack) {
        *self.owner.stack() = fresh;
        self.result = Some(self.visit.take().expect("it runs once")(self.owner));
    }
}

/// Not generic, since every recursive visit has a call of it.
#[inline(never)]
fn on_segment(outer: &mut Stack, work: &mut dyn Work) {
    let here = position();
    stacker::grow(SEGMENT_SIZE, || {
        // Where stacker cannot switch stacks, it only calls the closure.
        let has_switched = here.abs_diff(position()) > STEP;
        work.run(if has_switched { Stack::default() } else { Stack::UNLIMITED });
    });
    if here < outer.limit {
        outer.limit = here.saturating_sub(STEP).max(outer.floor);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    impl HasStack for (Stack, usize) {
        fn stack(&mut self) -> &mut Stack {
            &mut self.0
        }
    }

    /// Goes down until the stack is low, and there visits many leaves. Counts the segments.
    fn descend(state: &mut (Stack, usize)) {
        let leaf = |state: &mut (Stack, usize)| {
            if state.0.is_low() {
                grow(state, |state| state.1 += 1);
            }
        };
        if state.0.is_low() {
            (0..1000).for_each(|_| leaf(state))
        } else {
            descend(core::hint::black_box(state))
        }
        core::hint::black_box(state);
    }

    /// Gives the address at the deepest call.
    fn recurse(depth: usize) -> usize {
        with_stack(
            || if depth == 0 { position() } else { core::hint::black_box(recurse(depth - 1)) },
        )
    }

    #[test]
    fn a_small_thread_keeps_shallow_calls_and_survives_deep_ones() {
        let thread = std::thread::Builder::new().stack_size(256 << 10).spawn(|| {
            assert!(position() - recurse(10) < SMALL_BUDGET);
            recurse(1_000_000);
        });
        thread.unwrap().join().unwrap();
    }

    #[test]
    fn the_children_of_a_node_at_the_limit_do_not_each_get_a_segment() {
        let mut state = (Stack::default(), 0);
        descend(&mut state);
        assert_eq!(state.1, 1);
    }
}
