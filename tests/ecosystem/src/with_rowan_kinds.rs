//! rowan's tree, described by its kinds.

use crate::with_rowan::{NUMBER, Node, QUOTIENT, quotient};

treesem::treesem! {
    mod zeros;
    grammar {
        extern "rowan" Node;
        extern Quotient ::= QUOTIENT { dividend @ #Number?, .. };
        extern Number ::= NUMBER with { digits = it.text().to_string() };
    }
    attributes { Number.divides: bool = true; }
    traverse {
        [Quotient] => { @before each dividend: dividend.divides = false; }
        [Number] => { if self.divides && self.digits.parse() == Ok(0) { report!("divides by zero") } }
    }
}

#[test]
fn the_first_number_is_the_child_and_the_others_are_the_rest() {
    let attributed = zeros::evaluate(quotient(&["0", "3", "00"]));
    assert_eq!(crate::found(attributed.diagnostics(), "0300"), [("00", "divides by zero")]);
}
