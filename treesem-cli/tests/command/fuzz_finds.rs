//! Inputs on which a fuzz target once failed.

use crate::Folder;

#[test]
fn an_unknown_symbol_in_the_first_production() {
    let source = "treesem! { mod m; grammar { Root ::= top: Node; } }";
    assert!(
        Folder::with(&[("a.rs", source)]).fault("check a.rs").contains("unknown symbol `Node`")
    );
}
