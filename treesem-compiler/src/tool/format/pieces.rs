//! A layout before its lines are broken, and the printer that breaks them.

use super::rustfmt::Style;

/// `level` is the indentation that a text gets if it begins a line.
pub enum Piece {
    Text {
        text: String,
        level: usize,
    },
    /// The text of the next fragment.
    Fragment {
        level: usize,
    },
    /// It may stick out past the end of a line.
    Comment {
        text: String,
        level: usize,
    },
    /// There only if its group is broken.
    IfBroken {
        text: &'static str,
        level: usize,
    },
    Space(Space),
    /// A new line if its group is broken, and otherwise this.
    Break(Space),
    /// A group stays on one line if it fits.
    StartGroup,
    EndGroup,
}

/// Of several in a row, the largest counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Space {
    None,
    Blank,
    NewLine,
    EmptyLine,
}

pub fn print(pieces: &[Piece], fragments: &[String], style: Style) -> String {
    let mut column = 0;
    let mut fragments = fragments.iter().map(String::as_str);
    let mut out = String::new();
    let mut pending = Space::None;
    let mut are_broken = vec![false];
    for (at, piece) in pieces.iter().enumerate() {
        let is_broken = are_broken.last() == Some(&true);
        let (text, level) = match piece {
            Piece::Text { text, level } | Piece::Comment { text, level } => (text.as_str(), *level),
            Piece::Fragment { level } => (fragments.next().unwrap_or_default(), *level),
            Piece::IfBroken { text, level } if is_broken => (*text, *level),
            Piece::IfBroken { .. } => continue,
            Piece::Space(space) | Piece::Break(space) => {
                let breaks = is_broken && matches!(piece, Piece::Break(_));
                pending = pending.max(if breaks { Space::NewLine } else { *space });
                continue;
            }
            Piece::StartGroup => {
                let rest = &pieces[at + 1..];
                are_broken.push(!fits(rest, fragments.clone(), style, column, pending));
                continue;
            }
            Piece::EndGroup => {
                are_broken.pop();
                continue;
            }
        };
        column = column_after(pending, column, style, level);
        match std::mem::replace(&mut pending, Space::None) {
            Space::None => {}
            Space::Blank => out.push(' '),
            Space::NewLine => out += &format!("\n{}", style.indentation(level)),
            Space::EmptyLine => out += &format!("\n\n{}", style.indentation(level)),
        }
        out += text;
        column = match text.rsplit_once('\n') {
            Some((_, last_line)) => style.width_of(last_line),
            None => column + style.width_of(text),
        };
    }
    out
}

fn column_after(space: Space, column: usize, style: Style, level: usize) -> usize {
    match space {
        Space::None => column,
        Space::Blank => column + 1,
        Space::NewLine | Space::EmptyLine => level * style.tab_spaces,
    }
}

/// Whether the group that has just started fits on the line, with what must follow it there.
fn fits<'a>(
    pieces: &'a [Piece],
    mut fragments: impl Iterator<Item = &'a str>,
    style: Style,
    mut column: usize,
    mut pending: Space,
) -> bool {
    let mut open = 1;
    for piece in pieces {
        let is_past = open == 0;
        let (text, level) = match piece {
            Piece::Break(_) | Piece::Comment { .. } if is_past => return true,
            Piece::Space(Space::NewLine | Space::EmptyLine) => return is_past,
            Piece::Space(space) | Piece::Break(space) => {
                pending = pending.max(*space);
                continue;
            }
            Piece::StartGroup | Piece::EndGroup if !is_past => {
                open += if matches!(piece, Piece::StartGroup) { 1 } else { -1 };
                continue;
            }
            Piece::StartGroup | Piece::EndGroup | Piece::IfBroken { .. } => continue,
            Piece::Text { text, level } | Piece::Comment { text, level } => (text.as_str(), *level),
            Piece::Fragment { level } => (fragments.next().unwrap_or_default(), *level),
        };
        let first_line = text.lines().next().unwrap_or_default();
        column = column_after(pending, column, style, level) + style.width_of(first_line);
        pending = Space::None;
        if column > style.max_width {
            return false;
        } else if first_line.len() < text.len() {
            return is_past;
        }
    }
    true
}
