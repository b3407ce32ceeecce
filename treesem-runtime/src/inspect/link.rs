//! Values as text that is cut short, and in which each id is marked for the page to make a link.

use alloc::string::String;
use core::cell::Cell;
use core::fmt::{self, Debug, Write};

const MAX_VALUE_BYTES: usize = 400;
pub(super) const CUT: char = '…';

std::thread_local!(static IS_MARKING: Cell<bool> = const { Cell::new(false) });

/// Refuses more once it is full, so a large value takes no longer than a small one.
struct Bounded(String);

impl Write for Bounded {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let room = MAX_VALUE_BYTES.saturating_sub(self.0.len());
        self.0.extend(text.chars().take(room));
        if text.chars().nth(room).is_some() { Err(fmt::Error) } else { Ok(()) }
    }
}

struct Marking;

impl Drop for Marking {
    fn drop(&mut self) {
        IS_MARKING.set(false);
    }
}

pub(super) fn shown(value: &dyn Debug) -> String {
    let mut text = Bounded(String::new());
    IS_MARKING.set(true);
    let _marking = Marking;
    if write!(text, "{value:?}").is_err() {
        text.0.push(CUT);
    }
    text.0
}

/// `None` outside [`shown`].
pub(crate) fn write<S>(index: u32, f: &mut fmt::Formatter<'_>) -> Option<fmt::Result> {
    let path = IS_MARKING.get().then(core::any::type_name::<S>)?.split('<').next()?;
    Some(write!(f, "\u{1}{}#{index}\u{2}", path.rsplit("::").next()?))
}
