//! Storage is decided for a symbol. So where later walks read an attribute only on a child of the root,
//! this moves that one value to the root, and the other nodes need no column.

use crate::model::*;
use std::collections::BTreeMap;

pub fn to_root(spec: &mut Spec, traversals: &mut [Traversal]) {
    let root = &spec.grammar.symbols[spec.grammar.root];
    let (&[production], 1) = (&root.productions[..], root.uses.len()) else { return };
    // By attribute: the last walk that assigns it, and the later reads.
    let mut all: BTreeMap<AttrId, (usize, Vec<(StatementId, usize)>)> = BTreeMap::new();
    for (number, traversal) in traversals.iter().enumerate() {
        for (_, statement) in traversal.statements() {
            for (index, access) in spec.statements[statement].accesses.iter().enumerate() {
                for id in access.place.attributes() {
                    match all.get_mut(&id) {
                        _ if access.writes() => drop(all.insert(id, (number, Vec::new()))),
                        Some((last, reads)) if *last < number => reads.push((statement, index)),
                        _ => {}
                    }
                }
            }
        }
    }
    let last_by_hand = traversals.iter().rposition(|it| !it.hand_visits(spec).is_empty());
    for (id, (last, reads)) in all {
        let attribute = spec.attributes[id].clone();
        let child_of = |&(statement, index): &(StatementId, usize)| {
            let statement = &spec.statements[statement];
            let Place::Local(occ, _) = statement.accesses[index].place else { return None };
            let is_single = occ != Occ::OWN
                && spec.grammar.productions[statement.production].arity(occ) == Arity::One;
            (is_single && statement.production == production && statement.visits.is_empty())
                .then_some(occ)
        };
        let Some(child) = reads.first().and_then(child_of) else { continue };
        let is_simple =
            attribute.is_primitive && !attribute.is_public && attribute.kind == Kind::Declared;
        if !is_simple
            || reads.iter().any(|read| child_of(read) != Some(child))
            || last_by_hand >= Some(last)
        {
            continue;
        }
        let (loc, name) = (
            attribute.loc,
            format!("{}.{}", spec.grammar.occurrence(production, child), attribute.name),
        );
        let kept = Attribute::new(
            spec.grammar.root,
            name.replace('.', "_"),
            loc,
            Kind::Temporary,
            attribute.ty,
        );
        let kept = Place::Local(Occ::OWN, Some(spec.attributes.push(kept)));
        for (statement, index) in reads {
            spec.statements[statement].accesses[index].place = kept.clone();
        }
        let mut copy = Statement::implicit(production, loc, format!("keeping {name}"), kept);
        copy.code =
            vec![Piece::Access(copy.access(loc, Place::Local(child, Some(id)), Mode::Read))];
        traversals[last].actions[production].push((Point::Exit, spec.statements.push(copy)));
    }
}
