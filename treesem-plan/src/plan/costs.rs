//! What a small construct makes the whole evaluation pay, for `treesem check` to name.

use super::Numbering;
use super::numbering::{all_code, is_computed};
use crate::model::*;
use crate::support::diagnostics::Loc;

#[derive(Clone)]
pub struct Cost {
    pub loc: Loc,
    pub text: String,
}

pub fn find(spec: &Spec, numbering: &Numbering) -> Vec<Cost> {
    let mut costs = numbering.causes.clone();
    let mut add = |loc, text: String| costs.push(Cost { loc, text });
    let name = |symbol: SymbolId| &spec.grammar.symbols[symbol].name;
    for note in spec.attributes.values().filter(|it| it.is_internal && it.is_read) {
        add(note.loc, format!("each `{}` node notes what is above it", name(note.symbol)));
    }
    for statement in
        all_code(spec).filter(|it| spec.header.foreign.is_some() && it.runs != Runs::Never)
    {
        for path in statement.paths() {
            let is_stored = |index: usize| {
                statement.accesses[index]
                    .place
                    .attributes()
                    .any(|id| !spec.attributes[id].is_bound())
            };
            if let PathStart::Given(symbol, _) = path.start
                && (!path.steps.is_empty()
                    || matches!(path.end, PathEnd::Value(index, _) if is_stored(index)))
            {
                add(path.loc, format!("a `{}` handle is looked up in a hash table", name(symbol)));
            }
        }
        for access in statement.accesses.iter().filter(|it| it.via == Via::Direct) {
            match (&access.place, access.place.attributes().next()) {
                (&Place::Whole(list, None), _)
                    if spec.grammar.productions[statement.production].arity(list)
                        == Arity::List =>
                {
                    add(access.loc, "the handles of this list are collected".into());
                }
                (Place::Up(_), Some(id)) if is_computed(spec, id) => {
                    add(
                        access.loc,
                        format!(
                            "`{}` is computed at each read from below",
                            spec.attribute_name(id)
                        ),
                    );
                }
                _ => {}
            }
        }
    }
    costs
}
