//! `from __future__ import ...`

use ruff_python_ast::{ModModule, Stmt};

/// Whether the future imports include `annotations`. Only a doc string may come before them.
pub fn postpones_annotations(module: &ModModule) -> bool {
    let body = match &module.body[..] {
        [Stmt::Expr(first), rest @ ..] if first.value.is_string_literal_expr() => rest,
        body => body,
    };
    body.iter()
        .map_while(Stmt::as_import_from_stmt)
        .take_while(|import| import.module.as_deref() == Some("__future__"))
        .flat_map(|import| &import.names)
        .any(|alias| alias.name.as_str() == "annotations")
}
