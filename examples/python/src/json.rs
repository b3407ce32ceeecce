//! The tables as JSON. Scopes may nest deeply, so nothing here recurses.

use crate::tables::{Binding, Kind, Table, Tables};
use serde_json::{Map, Value, json};

/// By bit.
const FLAGS: [&str; 9] = [
    "global",
    "assigned",
    "parameter",
    "nonlocal",
    "used",
    "free_in_class",
    "imported",
    "annotated",
    "loop_variable",
];

pub fn scope(tables: &Tables<'_>) -> String {
    let (mut text, mut open) = (String::new(), Vec::new());
    for (number, table) in tables.0.iter().enumerate() {
        while open.pop_if(|last| Some(*last) != table.parent).is_some() {
            text += "]}";
        }
        text += if text.ends_with('}') { "," } else { "" };
        let kind = match table.kind {
            Kind::Module => "module",
            Kind::Class => "class",
            _ => "function",
        };
        text += &format!(
            r#"{{"kind":"{kind}","name":{},"symbols":{},"children":["#,
            json!(table.name),
            symbols(table)
        );
        open.push(number);
    }
    text + &"]}".repeat(open.len())
}

fn symbols(table: &Table<'_>) -> Value {
    let symbols = table.symbols.iter().map(|(name, symbol)| {
        let binding = match symbol.binding() {
            Binding::Local => "local",
            Binding::ExplicitGlobal => "explicit_global",
            Binding::ImplicitGlobal => "implicit_global",
            Binding::Free => "free",
            Binding::Cell => "cell",
        };
        let flags = FLAGS.iter().enumerate().filter(|(bit, _)| symbol.flags >> bit & 1 == 1);
        (
            name.to_string(),
            json!({ "binding": binding, "flags": flags.map(|it| it.1).collect::<Vec<_>>() }),
        )
    });
    symbols.collect::<Map<_, _>>().into()
}
