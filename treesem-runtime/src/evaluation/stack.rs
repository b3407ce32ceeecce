//! Recursion to any depth. A visit checks the stack on entry, and continues on a fresh segment when
//! it runs low. The segments belong to the same thread, so nothing needs `Send`.

/// What an evaluation may use of the stack it was called on, whose size is unknown.
const CALLER_BUDGET: usize = 64 << 10;
const SEGMENT_SIZE: usize = 8 << 20;
/// Kept free in each segment for the user's actions.
const ACTION_RESERVE: usize = 1 << 20;

pub struct Stack {
    /// The lowest address that recursion may reach.
    limit: usize,
    /// Kept for reuse: a node with many children at the limit would map one for each.
    spare: Vec<segment::Segment>,
}

impl Default for Stack {
    #[inline]
    fn default() -> Self {
        Stack::with_budget(CALLER_BUDGET)
    }
}

impl Stack {
    #[inline]
    pub(crate) fn with_budget(bytes: usize) -> Self {
        let limit = if segment::AVAILABLE { position().saturating_sub(bytes) } else { 0 };
        Stack { limit, spare: Vec::new() }
    }

    #[inline(always)]
    pub fn is_low(&self) -> bool {
        position() < self.limit
    }
}

#[inline(always)]
fn position() -> usize {
    let marker = std::mem::MaybeUninit::<u8>::uninit();
    marker.as_ptr().addr()
}

/// Runs `visit` on a fresh segment.
#[cold]
#[inline(never)]
pub fn grow<O, T>(
    owner: &mut O,
    stack: fn(&mut O) -> &mut Stack,
    visit: impl FnOnce(&mut O) -> T,
) -> T {
    let mut segment = stack(owner).spare.pop().unwrap_or_else(|| segment::new(SEGMENT_SIZE));
    let outer_limit = stack(owner).limit;
    let result = segment::run(&mut segment, || {
        stack(owner).limit = Stack::with_budget(SEGMENT_SIZE - ACTION_RESERVE).limit;
        visit(owner)
    });
    stack(owner).limit = outer_limit;
    stack(owner).spare.push(segment);
    result
}

/// Runs `work` with at least `bytes` of stack, for recursion that is not ours to check.
#[cfg(feature = "pest")]
pub(crate) fn with_room<T>(bytes: usize, work: impl FnOnce() -> T) -> T {
    segment::run(&mut segment::new(bytes + SEGMENT_SIZE), work)
}

macro_rules! by_target {
    (if $targets:meta { $switching:item } else { $fallback:item }) => {
        #[cfg($targets)]
        $switching
        #[cfg(not($targets))]
        $fallback
    };
}

by_target! {
    if any(
        all(unix, any(
            target_arch = "x86_64", target_arch = "x86", target_arch = "aarch64",
            target_arch = "riscv64"
        )),
        all(windows, any(target_arch = "x86_64", target_arch = "x86"))
    ) {
        mod segment {
            pub use corosensei::stack::DefaultStack as Segment;
            pub const AVAILABLE: bool = true;

            pub fn new(bytes: usize) -> Segment {
                Segment::new(bytes).expect("out of memory for the stack of a deep tree")
            }

            pub fn run<T>(segment: &mut Segment, work: impl FnOnce() -> T) -> T {
                corosensei::on_stack(segment, work)
            }
        }
    } else {
        mod segment {
            pub struct Segment;
            pub const AVAILABLE: bool = false;

            pub fn new(_: usize) -> Segment {
                Segment
            }

            pub fn run<T>(_: &mut Segment, work: impl FnOnce() -> T) -> T {
                work()
            }
        }
    }
}
