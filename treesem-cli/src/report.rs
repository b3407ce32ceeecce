//! What `treesem check` prints.

use serde_json::{Value, json};
use treesem_compiler::tool::{Class, Message, Report, WalkReport};

/// How much of a list the summary shows.
const MAX_NAMES: usize = 12;
const MAX_LINES: usize = 3;

pub fn to_text(report: &Report, has_details: bool) -> String {
    let class = match report.class {
        Class::Ase => format!("ASE in {} passes", report.passes.len()),
        Class::Undecided => "not ASE; the test for cycles ran out of work".to_owned(),
        other => class_name(other).to_owned(),
    };
    let subject = if report.is_translation { "class of the translation" } else { "class" };
    let mut lines = vec![format!("{subject}: {class}")];
    let shown = |all: usize, most: usize| if has_details { all } else { all.min(most) };
    let list = |names: &[String]| match names.split_at(shown(names.len(), MAX_NAMES)) {
        ([], _) => "nothing".to_owned(),
        (all, []) => all.join(", "),
        (some, more) => format!("{} and {} more", some.join(", "), more.len()),
    };
    // The generated code does not follow a translation's passes.
    for (index, pass) in
        report.passes.iter().enumerate().filter(|_| has_details || !report.is_translation)
    {
        lines.push(format!("  pass {}, {}: {}", index + 1, pass.direction, list(&pass.written)));
    }
    for (index, walk) in report.walks.iter().enumerate() {
        lines.push(format!("walk {}, {}: {}", index + 1, walk.direction, summary(walk)));
        lines.extend(
            walk.apart.iter().map(|reason| format!("  not fused with walk {index}: {reason}")),
        );
        for (title, names) in [
            ("in variables", &walk.locals),
            ("skipped", &walk.skipped),
            ("skipped when idle", &walk.skipped_when_idle),
        ] {
            lines.extend(
                (has_details && !names.is_empty()).then(|| format!("  {title}: {}", list(names))),
            );
        }
    }
    lines.extend((!report.walks.is_empty()).then(|| format!("stored: {}", list(&report.stored))));
    for (title, all) in [("cost at", &report.costs), ("never run:", &report.unused)] {
        let (first, more) = all.split_at(shown(all.len(), MAX_LINES));
        lines.extend(first.iter().map(|line| format!("{title} {line}")));
        lines.extend(
            (!more.is_empty())
                .then(|| format!("{title} {} more, which `--details` lists", more.len())),
        );
    }
    lines.join("\n") + "\n"
}

fn summary(walk: &WalkReport) -> String {
    let is_fused = walk.titles.len() > 1;
    let what = walk.titles.join(", ") + if is_fused { ", fused" } else { "" };
    let flat = walk
        .loop_over
        .as_ref()
        .map_or(String::new(), |symbol| format!(", as a flat loop over {symbol}"));
    let places = if walk.places.is_empty() {
        String::new()
    } else {
        format!(" ({})", walk.places.join(", "))
    };
    format!("{what}{places}{flat}{}", if walk.can_be_parallel { "; can be parallel" } else { "" })
}

fn class_name(class: Class) -> &'static str {
    match class {
        Class::SAttributed => "S-attributed",
        Class::LAttributed => "L-attributed",
        Class::Ase => "ASE",
        Class::NonCircular => "non-circular but not ASE",
        Class::Circular => "circular",
        Class::Undecided => "not ASE",
    }
}

/// `report` is `None` when mistakes leave the class unknown.
pub fn to_json(report: Option<&Report>, messages: &[Message]) -> String {
    let class = report.map(|report| report.class);
    let passes = || report.into_iter().flat_map(|report| &report.passes);
    let walk = |walk: &WalkReport| {
        json!({
            "traversals": walk.traversals,
            "runs": walk.titles,
            "direction": walk.direction,
            "places": walk.places,
            "not_fused": walk.apart,
            "locals": walk.locals,
            "skipped": walk.skipped,
            "skipped_when_idle": walk.skipped_when_idle,
            "loop_over": walk.loop_over,
            "can_be_parallel": walk.can_be_parallel,
        })
    };
    let decided = class.filter(|&class| class != Class::Undecided);
    let object = json!({
        "ase": matches!(class, Some(Class::SAttributed | Class::LAttributed | Class::Ase)),
        "circular": decided.map(|class| class == Class::Circular),
        "class": class.map(class_name),
        "passes": passes().map(|pass| &pass.attributes).collect::<Vec<_>>(),
        "directions": passes().map(|pass| pass.direction).collect::<Vec<_>>(),
        "walks": Value::from_iter(report.iter().flat_map(|report| &report.walks).map(walk)),
        "stored": report.map_or(&[][..], |report| &report.stored),
        "unused": report.map_or(&[][..], |report| &report.unused),
        "costs": report.map_or(&[][..], |report| &report.costs),
        "messages": messages.iter().map(crate::messages::to_json).collect::<Vec<_>>(),
    });
    format!("{object:#}\n")
}
