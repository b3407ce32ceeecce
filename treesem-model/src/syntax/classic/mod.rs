//! The thesis's notations, in `.tsem` and `.ag` files.

mod declare;
mod errors;

pub use errors::unexpected;

use super::{
    Action, Block, Guard, Mark, Name, Notation, Occurrence, Path, Pattern, PatternKind, Point,
    Reference, RouteStep, Spec, Stage, Statement, Term, Timing,
};
use crate::support::diagnostics::{Loc, Sink};
use parser::{Classic, Rule};
use pest::Parser;

type Pair<'a> = pest::iterators::Pair<'a, Rule>;

mod parser {
    #[derive(pest_derive::Parser)]
    #[grammar = "syntax/classic/classic.pest"]
    pub struct Classic;
}

/// What a file says, before its symbols and attributes are worked out.
#[derive(Default)]
struct File {
    types: Vec<(Name, Name)>,
    productions: Vec<(Loc, Name, Vec<Name>)>,
    stages: Vec<Stage>,
}

/// `header` is that of the macro that loads the file, if one does.
pub fn parse(
    file_name: &str,
    text: &str,
    header: Option<super::Header>,
    sink: &mut Sink,
) -> Option<Spec> {
    sink.ok(errors::check_nesting(text))?;
    let is_traversals = match file_name.rsplit('.').next().map(str::to_lowercase).as_deref() {
        Some("tsem") => true,
        Some("ag") => false,
        _ => text
            .lines()
            .any(|line| line.split("//").next().is_some_and(|code| code.contains("end_grammar"))),
    };
    let start = if is_traversals { Rule::traversal_file } else { Rule::rule_file };
    let parsed = Classic::parse(start, text).map_err(|error| errors::syntax_error(&error, text));
    let mut file = File::default();
    let mut rules = Vec::new();
    for pair in sink.ok(parsed)?.flat_map(Pair::into_inner) {
        let loc = loc(&pair);
        match pair.as_rule() {
            Rule::declaration => {
                let mut names = all(&pair, Rule::name).map(|pair| name(&pair));
                file.types.extend(names.next().zip(names.next()));
            }
            Rule::production => {
                let mut names = all(&pair, Rule::name).map(|pair| name(&pair));
                file.productions.extend(names.next().map(|lhs| (loc, lhs, names.collect())));
            }
            Rule::rule_production => rules.push(file.rule_production(&pair)),
            Rule::reversal => file.stages.push(Stage::Reverse),
            Rule::traversal => {
                let guards = all(&pair, Rule::guard).map(|pair| guard(&pair)).collect();
                let loc = self::loc(&one(&pair, Rule::traverse_word));
                file.stages.push(Stage::Traversal(Block {
                    loc,
                    is_parallel: false,
                    is_pure: false,
                    guards,
                }));
            }
            _ => {}
        }
    }
    if !is_traversals {
        let loc = file.productions[0].0;
        file.stages.push(Stage::Rules(Block {
            loc,
            is_parallel: false,
            is_pure: false,
            guards: rules,
        }));
    }
    Some(Spec { notation: Notation::Classic, ..declare::spec(file, header, sink) })
}

impl File {
    fn rule_production(&mut self, pair: &Pair<'_>) -> Guard {
        let lhs = name(&one(pair, Rule::name));
        let right_side = one(pair, Rule::right_side);
        let children: Vec<Name> = all(&right_side, Rule::name).map(|pair| name(&pair)).collect();
        let loc = trimmed(pair, right_side.as_span().end());
        self.productions.push((loc, lhs.clone(), children.clone()));
        let statements = all(pair, Rule::definition).map(|pair| statement(&pair)).collect();
        let pattern = Pattern { loc, lhs, kind: PatternKind::Positional(children) };
        Guard { patterns: vec![pattern], actions: vec![Action { point: None, statements }] }
    }
}

fn all<'a>(pair: &Pair<'a>, rule: Rule) -> impl Iterator<Item = Pair<'a>> + use<'a> {
    pair.clone().into_inner().filter(move |inner| inner.as_rule() == rule)
}

fn one<'a>(pair: &Pair<'a>, rule: Rule) -> Pair<'a> {
    all(pair, rule).next().expect("the pest grammar requires this part")
}

fn loc(pair: &Pair<'_>) -> Loc {
    trimmed(pair, pair.as_span().end())
}

/// From the pair's start to its last token before `end`: pest counts the space and comments after
/// a repetition as part of it.
fn trimmed(pair: &Pair<'_>, end: usize) -> Loc {
    let start = pair.as_span().start();
    let mut last = pair.clone();
    while let Some(inner) = (last.clone().into_inner().rev())
        .find(|inner| inner.as_span().end() <= end && !inner.as_str().trim().is_empty())
    {
        last = inner;
    }
    Loc::Text(start, last.as_span().end().min(end))
}

fn name(pair: &Pair<'_>) -> Name {
    Name { text: pair.as_str().to_owned(), loc: loc(pair) }
}

fn occurrence(pair: &Pair<'_>) -> Occurrence {
    let nth =
        all(pair, Rule::number).next().map(|number| number.as_str().parse().unwrap_or(usize::MAX));
    Occurrence { name: name(&one(pair, Rule::name)), nth }
}

fn guard(pair: &Pair<'_>) -> Guard {
    let action = |pair: Pair<'_>| {
        let at = one(&pair, Rule::occurrence);
        let point = Point { loc: loc(&at), timing: Timing::At, at: occurrence(&at) };
        let statements = all(&pair, Rule::assignment).map(|pair| statement(&pair)).collect();
        Action { point: Some(point), statements }
    };
    let patterns = vec![step(&one(pair, Rule::pattern)).pattern];
    Guard { patterns, actions: all(pair, Rule::action).map(action).collect() }
}

fn step(pair: &Pair<'_>) -> RouteStep {
    let mut names = Vec::new();
    let mut marks = Vec::new();
    for (position, element) in all(pair, Rule::element).enumerate() {
        let occurrence = occurrence(&one(&element, Rule::occurrence));
        names.push(occurrence.name.clone());
        if all(&element, Rule::hash).next().is_some() {
            marks.push(Mark { position: Some(position), occurrence });
        }
    }
    let lhs = names.remove(0);
    RouteStep {
        pattern: Pattern { loc: loc(pair), lhs, kind: PatternKind::Positional(names) },
        marks,
    }
}

fn statement(pair: &Pair<'_>) -> Statement {
    let mut parts = pair.clone().into_inner();
    let target = reference(&parts.next().expect("an assignment has a target"));
    let value = parts.find_map(|pair| term(&pair)).expect("an assignment has a value");
    let code = pair.as_str().lines().filter_map(|line| line.split("//").next());
    let text = code.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ");
    Statement::Classic { loc: loc(pair), text: text.trim_end_matches(';').into(), target, value }
}

fn term(pair: &Pair<'_>) -> Option<Term> {
    match pair.as_rule() {
        Rule::reference | Rule::rule_reference => Some(Term::Read(reference(pair))),
        Rule::call | Rule::rule_call => {
            let arguments = pair.clone().into_inner().filter_map(|pair| term(&pair)).collect();
            Some(Term::Call(name(&one(pair, Rule::name)), arguments))
        }
        _ => None,
    }
}

fn reference(pair: &Pair<'_>) -> Reference {
    let node = pair.clone().into_inner().next().expect("a reference names a node");
    let path = match node.as_rule() {
        Rule::upward => Path::Up(vec![(name(&one(&node, Rule::name)), None)]),
        Rule::downward => {
            let steps = all(&node, Rule::pattern).map(|pair| step(&pair)).collect();
            Path::Down(occurrence(&one(&node, Rule::occurrence)), steps)
        }
        _ => Path::Local(occurrence(&node)),
    };
    Reference {
        loc: loc(pair),
        path,
        attribute: Some(name(&one(pair, Rule::name))),
        is_optional: false,
    }
}
