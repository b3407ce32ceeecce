//! Fragments of `macro_rules!` keep their grouping in every part of a specification.

use std::fmt::Display;

pub struct Sized<const N: usize>;

macro_rules! specification {
    ($sum:expr, $low:literal, $shown:ty, $small:pat, $bytes:ty, $cast:ty, $($step:stmt),*) => {
        treesem::treesem! {
            mod m;
            context shown: &$shown;
            grammar { Row ::= cells: Cell* { size: Sized<$sum> }; token Cell { n: i32 } }
            attributes {
                pub Row.start: usize = $sum * 2;
                pub Row.text: String;
                pub Row.count: u32;
                pub collect (Row | Cell).total: usize = $sum * 0 by |a, b| a + b * ($sum * 1) / 3;
            }
            fn describe(it: &$shown) -> String { format!("{it} {}", stringify!($sum)) }
            rules { [Cell] => { self.total += $sum * 2; } }
            traverse {
                [Cell] => {
                    match self.n {
                        $low..0 => mut ^Row.text.push('-'),
                        _small @ $small => mut ^Row.text.push('s'),
                        _ if self.n as $cast < 100 => mut ^Row.text.push('m'),
                        _ => ^Row.count += $low.unsigned_abs(),
                    }
                }
                [Row] => {
                    self.text += &describe(shown);
                    self.count += $bytes::len(b"four") as u32;
                    $($step)*
                }
            }
        }
    };
}

specification!(1 + 2, -5i32, dyn Display + Sync, 0 | 1, [u8], i64, let _unused = 1, self.count *= 2, self.count += 1);

#[test]
fn expressions_literals_types_patterns_and_statements() {
    let b = m::builder();
    let cells = b.list([-3, 1, 50, 500].map(|n| b.add(m::Cell { n })));
    let root = b.add(m::Row { cells, size: Sized::<3> });
    let m::attributes::Owned { start, text, count, total } =
        m::evaluate(&b.finish(root).unwrap(), &'!').into_root();
    assert_eq!((start, text.as_str(), count, total), (6, "-sm! 1 + 2", 19, 24));
}

macro_rules! own_tree {
    ($handle:ty, $end:expr) => {
        treesem::treesem! { section spanned; grammar { extern Word: &'static $handle span 0..$end * 2 ::= _; } }
        treesem::treesem! { mod foreign; include spanned; traverse { [Word] => { report!("{self}") } } }
    };
}

own_tree!(dyn Display + Sync, 1 + 2);

#[test]
fn in_an_extern_grammar_and_a_section() {
    let attributed = foreign::evaluate(&7);
    assert_eq!(attributed.diagnostics(), [treesem::Diagnostic::new(0..6, "7")]);
}
