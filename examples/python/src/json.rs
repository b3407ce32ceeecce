//! The tables as JSON. Scopes may nest deeply, so nothing here recurses.

use crate::tables::{Binding, Kind, Table, Tables};
use serde_json::{Map, Value, json};

pub fn scope(tables: &Tables<'_>) -> String {
    let mut text = String::new();
    let mut open = Vec::new();
    for id in tables.ids() {
        let table = &tables[id];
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
        open.push(id);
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
        let flags: Vec<_> =
            symbol.flags.iter_names().map(|(flag, _)| flag.to_lowercase()).collect();
        (name.to_string(), json!({ "binding": binding, "flags": flags }))
    });
    symbols.collect::<Map<_, _>>().into()
}
