//! The thesis's names for made-up attributes, made so that no two collide.

use crate::ag::routes::Views;
use crate::ag::{Ag, AgAttrId, Origin, Role};
use crate::assignments::Program;
use crate::model::{AttrId, Occ, ProductionId};
use crate::support::ids::{Id, IdVec};
use crate::support::names::fresh;
use std::collections::{BTreeMap, BTreeSet, HashSet};

pub struct Naming {
    /// Names without their final digits. A new name must not be a version of any other.
    stems: HashSet<String>,
}

fn stem(name: &str) -> &str {
    name.trim_end_matches(|c: char| c.is_ascii_digit())
}

/// The attribute whose values, and so whose type, one holds. `None` for a boolean.
pub fn held(views: &Views, origin: Origin) -> Option<AttrId> {
    match origin {
        Origin::Attribute(id) | Origin::Above(id) => Some(id),
        Origin::Below(view) => Some(views.views[view].attribute),
        Origin::Meet(..) => None,
    }
}

impl Naming {
    pub fn new(program: &Program) -> Naming {
        Naming {
            stems: program
                .attributes
                .values()
                .map(|attribute| stem(&attribute.name).to_owned())
                .collect(),
        }
    }

    pub fn fresh(&mut self, base: &str) -> String {
        fresh(base, |name| !self.stems.insert(stem(name).to_owned()))
    }

    /// Each attribute's name without a version.
    pub fn bases(&mut self, program: &Program, ag: &Ag, views: &Views) -> IdVec<AgAttrId, String> {
        let mut known: BTreeMap<(String, Option<AttrId>), String> = BTreeMap::new();
        let step = |&(production, occ): &(ProductionId, Occ)| {
            format!("p{}n{}_", production.index(), occ.position())
        };
        let mut base = |origin| {
            let name = |id: AttrId| &program.attributes[id].name;
            let base = match origin {
                Origin::Attribute(id) => return name(id).clone(),
                Origin::Above(id) => {
                    program.grammar.symbols[program.attributes[id].symbol].name.to_lowercase()
                        + name(id)
                }
                Origin::Below(view) => {
                    let view = &views.views[view];
                    view.route.steps.iter().chain([&view.route.last]).map(step).collect::<String>()
                        + name(view.attribute)
                }
                Origin::Meet(a, b) => {
                    format!("meet{}_{}_{}", a.index(), b.index(), name(views.views[a].attribute))
                }
            };
            known
                .entry((base, held(views, origin)))
                .or_insert_with_key(|(base, _)| self.fresh(base))
                .clone()
        };
        ag.attributes.values().map(|attribute| base(attribute.origin)).collect()
    }
}

/// Numbers the versions that `is_shown` accepts: 0 for an initial value, and upward from there.
///
/// Where one name is another plus digits, as `a1` is `a`, the shorter one's numbers start above all
/// that the longer one's names could be taken for.
pub fn with_versions(
    ag: &Ag,
    bases: &IdVec<AgAttrId, String>,
    is_shown: impl Fn(AgAttrId) -> bool,
) -> IdVec<AgAttrId, String> {
    let mut counts = BTreeMap::new();
    let mut version = |(id, attribute): (AgAttrId, &crate::ag::AgAttribute)| {
        let count: &mut u128 = counts.entry((bases[id].as_str(), attribute.symbol)).or_default();
        let is_numbered = attribute.role != Role::Input && is_shown(id);
        *count += u128::from(is_numbered);
        is_numbered.then_some(*count)
    };
    let versions: IdVec<AgAttrId, Option<u128>> = ag.attributes.iter().map(&mut version).collect();
    let mut most: BTreeMap<&str, u128> = BTreeMap::new();
    for ((base, _), count) in counts {
        most.entry(base).and_modify(|most| *most = count.max(*most)).or_insert(count);
    }

    // Backwards, so that each name comes after those that extend it.
    let mut prefixes: BTreeMap<&str, String> = BTreeMap::new();
    for (&base, &count) in most.iter().rev() {
        let zero = format!("{base}0");
        let colon = format!("{base}:");
        let longer = prefixes
            .range(zero.as_str()..colon.as_str())
            .filter(|(other, _)| stem(other) == stem(base));
        let longer: Vec<(&str, usize)> = longer
            .map(|(other, prefix)| {
                (&other[base.len()..], prefix.len() + most[other].to_string().len())
            })
            .collect();
        let taken: BTreeSet<char> =
            longer.iter().filter_map(|(digits, _)| digits.chars().next()).collect();
        let width = longer.iter().map(|(digits, own)| digits.len() + own).max();
        let first = ('1'..='9').find(|digit| !taken.contains(digit)).unwrap_or('1');
        let prefix = width
            .filter(|_| count > 0)
            .map(|width| format!("{first}{}", "0".repeat(width.saturating_sub(1).max(1))));
        prefixes.insert(base, prefix.unwrap_or_default());
    }
    let name = |(id, base): (AgAttrId, &String)| match versions[id] {
        Some(version) => format!("{base}{}{version}", prefixes[base.as_str()]),
        None => format!("{base}0"),
    };
    bases.iter().map(name).collect()
}
