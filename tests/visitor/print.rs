//! A specification as a Rust module, in some style.

use crate::actions::{Printer, word};
use crate::model::*;
use crate::transform::{Change, Style};

/// The rules come where `D.y` is final.
const TRAVERSALS_BEFORE_RULES: usize = 2;

/// Must give the same nodes, whose ids may differ.
const REWRITE: &str = "
    rewrite copy_tree {
        [B::R] => { B::R { left, right: rewrite(right), n: self.n } }
        [B::P] => { if self.n % 2 == 0 { self } else { B::P { head, rest, n: self.n } } }
        [B::Q] => { B::Q { maybe, leaf: D { n: leaf.n }, n: self.n } }
    }
";

const USE_OF_REWRITE: &str = "
    let copied = m::evaluate(&tree, &mut Vec::new()).and_then(|it| m::copy_tree(&it));
    assert!(copied.iter().all(|copied| format!(\"{copied:?}\") == format!(\"{tree:?}\")));
    let tree = copied.unwrap_or(tree);
    start_again();
";

/// What is above the entry has attributes of each kind, which its trees never get.
const ENTRY: &str = "
    entry A() as evaluate_below;
    attributes { pub Top.size: u64; pub lazy Top.twice: u64; }
    traverse { [Top] => { self.size = below.n; } }
    rules { [Top] => { self.twice = self.size * 2; } }
";

pub fn module(spec: &Spec, style: &mut Style) -> String {
    let is_extern = (spec.kind != Kind::Arenas) != style.has(Change::Extern);
    let has_entry = !is_extern && style.has(Change::Entry);
    let has_rewrite = !is_extern && !has_entry && style.has(Change::Rewrite);
    let template = match is_extern {
        true => include_str!("templates/boxes.txt"),
        false => include_str!("templates/arenas.txt"),
    };
    let (grammar, driver) = template.split_once("----").unwrap();
    let mut printer = Printer::new(spec, style);
    let mut items = grammar.replace("$TOP", if has_entry { "Top ::= below: A;" } else { "" });
    items += &attributes(&mut printer, is_extern);
    let (traversals, sections) = traversals(&mut printer);
    items += &traversals;
    items += &printer.functions.concat();
    items += if has_entry { ENTRY } else { "" };
    items += if has_rewrite && !printer.style.has(Change::Rename) {
        REWRITE
    } else if has_rewrite {
        "rewrite copy_tree {}"
    } else {
        ""
    };

    let lifetime = if is_extern { "<'a>" } else { "" };
    let calls = format!("{sections}treesem::treesem! {{\nmod m{lifetime};\n{items}}}\n");
    let fragments = printer.fragments.iter().enumerate();
    let (parameters, arguments): (Vec<_>, Vec<_>) =
        fragments.map(|(at, (kind, text))| (format!("$f{at}:{kind}"), text.as_str())).unzip();
    let calls = match parameters.is_empty() {
        true => calls,
        false => format!(
            "macro_rules! all {{ ({}) => {{\n{calls}}} }}\nall!(\n{}\n);\n",
            parameters.join(", "),
            arguments.join(",\n")
        ),
    };

    let of_all = |symbol: Symbol, value: &str| match is_extern {
        true => format!(
            "tree.all({}).into_iter().map(|id| {{ let of = it.of::<m::{symbol:?}<'_>, _>(id); {value} }})",
            symbol as u8
        ),
        false => {
            format!("tree.walk::<m::{symbol:?}>().map(|id| {{ let of = it.of(id); {value} }})")
        }
    };
    let values = spec.public.iter().map(|&(symbol, name)| {
        format!("values.extend({});\n", of_all(symbol, &format!("of.{}.number()", word(name))))
    });
    let finals = match spec.public.contains(&(Symbol::D, Name::X)) {
        true => of_all(Symbol::D, "(id.to_string(), of.x.number())") + ".collect()",
        false => "Vec::new()".into(),
    };
    let driver = (driver.replace("$VALUES", &values.collect::<String>()))
        .replace("$FINALS", &finals)
        .replace("$ROOT", if has_entry { "Top" } else { "A" })
        .replace("$FINISH", if has_entry { "finish_at" } else { "finish" })
        .replace("$EVALUATE", if has_entry { "evaluate_below" } else { "evaluate" })
        .replace("$REWRITE", if has_rewrite { USE_OF_REWRITE } else { "" });
    let text = style.rename(&format!("{calls}{driver}"));
    format!("// {:?}\nuse crate::prelude::*;\n\n{text}", style.changes)
}

fn attributes(printer: &mut Printer<'_>, is_extern: bool) -> String {
    let spec = printer.spec;
    let leaf = if is_extern { "&'a Boxed" } else { "treesem::Id<m::D>" };
    let mut lines = format!("    A.met: Vec<{leaf}>;\n");
    let all = SYMBOLS.into_iter().flat_map(|symbol| NAMES.map(|name| (symbol, name)));
    for (number, attribute @ (symbol, name)) in all.enumerate() {
        let is_public =
            spec.public.contains(&attribute) || printer.style.applies(Change::MorePublic, 50);
        let start = match spec.noted.contains(&attribute) {
            true => format!("started({number}, self.n)"),
            false => "self.n".into(),
        };
        let initial = match spec.initialized.contains(&attribute) {
            true => format!(" = {}", printer.stored(name, &start)),
            false => String::new(),
        };
        let visibility = if is_public { "pub " } else { "" };
        let ty = printer.type_of(name);
        lines += &format!("    {visibility}{symbol:?}.{}: {ty}{initial};\n", word(name));
    }
    format!("attributes {{\n{lines}}}\n")
}

fn rules(style: &mut Style) -> String {
    let has_parameters = style.has(Change::Parameters);
    let mut kind = |options: &[&'static str]| match style.has(Change::OnDemand) || has_parameters {
        true => style.pick(options),
        false => "",
    };
    let inherited = kind(&["", "lazy", "circular", "lazy copy"]);
    let own = kind(&["", "lazy", "circular"]);
    let outer = kind(&["", "lazy", "circular", "forced lazy"]);
    let [declared, given, three, factor] = match has_parameters {
        true => ["(by: u64)", "(by)", "(3)", "by"],
        false => ["", "", "", "3"],
    };
    let start = if style.has(Change::LongerPaths) { "D[self]." } else { "" };
    format!(
        "attributes {{ {inherited} D.i{declared}: u64; {own} D.z{declared}: u64; {outer} D.w: u64; }}
rules {{
    [B::Q | C::S] => {{ leaf.i{given} = self.n * {factor}; }}
    [C::T] => {{ leaves.i{given} = self.n * {factor}; }}
    [D] => {{ self.z{given} = self.y.number() ^ self.i{given}; self.w = self.z{three} ^ {start}^B.n; }}
}}\n"
    )
}

/// Also returns the sections that they include.
fn traversals(printer: &mut Printer<'_>) -> (String, String) {
    let spec = printer.spec;
    let mut items = String::new();
    let mut sections = String::new();
    let mut is_reversed = false;
    for (number, traversal) in spec.traversals.iter().enumerate() {
        if number == TRAVERSALS_BEFORE_RULES && spec.has_rules() {
            items += &rules(printer.style);
        }
        if std::mem::replace(&mut is_reversed, traversal.is_reversed) != traversal.is_reversed {
            items += "reverse;\n";
        }
        let mut traversal = traversal.clone();
        printer.style.visit_by_hand(&mut traversal);
        let guards: String = traversal.guards.iter().map(|it| printer.guard(number, it)).collect();
        let text =
            format!("{}traverse {{\n{guards}}}\n", if traversal.is_pure { "pure " } else { "" });
        if printer.style.applies(Change::IntoSections, 60) {
            sections += &format!("treesem::treesem! {{\nsection part{number};\n{text}}}\n");
            items += &format!("include self::part{number};\n");
        } else {
            items += &text;
        }
    }
    (items, sections)
}

/// The production, the field, and for each child how many there are and then each of them.
pub fn numbers(tree: &Tree) -> Vec<u64> {
    let child = |nodes: &Vec<Tree>| {
        [nodes.len() as u64].into_iter().chain(nodes.iter().flat_map(numbers)).collect::<Vec<_>>()
    };
    [tree.production as u64, tree.n]
        .into_iter()
        .chain(tree.children.iter().flat_map(child))
        .collect()
}
