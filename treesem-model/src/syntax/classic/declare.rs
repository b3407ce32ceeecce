//! Works out what the embedded notation would declare: the root, the terminals, the names of
//! productions and children, and the attributes with their inputs.

use super::File;
use crate::support::diagnostics::{Diagnostic, Loc, Sink, error};
use crate::support::names::{fresh, rust_ident};
use crate::syntax::*;
use proc_macro2::{Span, TokenStream};
use quote::ToTokens;
use std::collections::{HashMap, HashSet};

pub(super) fn spec(file: File, header: Option<Header>, sink: &mut Sink) -> Spec {
    let in_macro = header.is_some();
    let fallback_type = header.as_ref().and_then(|header| header.fallback_type.clone());
    let needs_types = in_macro && fallback_type.is_none();
    let mut spec = Spec { header: header.unwrap_or_default(), ..Spec::default() };
    declare_symbols(&file, &mut spec, sink);

    let mut types = HashMap::new();
    for (name, ty) in &file.types {
        if types.insert(name.text.as_str(), ty).is_some() {
            sink.report(error(name.loc, format!("the type of `{}` is declared twice", name.text)));
        }
    }
    let mentions = mentions(&file.stages);
    check_kept(&spec.header, &mentions, sink);
    let symbols: HashSet<String> =
        spec.symbols.iter().map(|symbol| symbol.name.text.clone()).collect();
    let mut fields: HashMap<&str, Vec<FieldDef>> = HashMap::new();
    let mut untyped = HashSet::new();
    for mention in mentions.iter().filter(|mention| symbols.contains(&mention.symbol.text)) {
        let Mention { symbol, name, .. } = *mention;
        let ty = types.get(name.text.as_str());
        if ty.is_none()
            && (needs_types || !types.is_empty())
            && untyped.insert(&name.text)
            && !sink.is_full()
        {
            let diagnostic = error(name.loc, format!("`{}` has no type", name.text))
                .suggest(&name.text, file.types.iter().map(|(name, _)| name.text.as_str()))
                .note("types are declared under `attribute types`");
            sink.report(Diagnostic { is_error: needs_types, ..diagnostic });
        }
        let ty = ty.map(|ty| rust_ident(&ty.text, Span::call_site()).into_token_stream());
        let unit = fallback_type
            .clone()
            .unwrap_or_else(|| if in_macro { quote::quote!(()) } else { TokenStream::new() });
        let declared =
            FieldDef { name: name.clone(), docs: TokenStream::new(), ty: ty.unwrap_or(unit) };
        if !mention.is_assigned {
            fields.entry(&symbol.text).or_default().push(declared);
            continue;
        }
        let is_root = symbol.text == spec.symbols[0].name.text;
        let is_kept = |(s, a): &(Name, Name)| s.text == symbol.text && a.text == name.text;
        let is_public = is_root || !mention.is_read || spec.header.keep.iter().any(is_kept);
        let flow = if is_root && mention.is_inherited { Flow::Input } else { Flow::Explicit };
        let symbols = vec![symbol.clone()];
        spec.attributes.push(AttributeDef { declared, symbols, is_public, flow, initial: None });
    }
    for production in &mut spec.productions {
        production.fields = fields.get(production.lhs.text.as_str()).cloned().unwrap_or_default();
        name_children(production);
    }
    Spec { stages: file.stages, ..spec }
}

fn declare_symbols(file: &File, spec: &mut Spec, sink: &mut Sink) {
    let left_sides = || file.productions.iter().map(|(_, lhs, _)| lhs);
    let right_sides = || file.productions.iter().flat_map(|(.., children)| children);
    let used: HashSet<&str> = right_sides().map(|name| name.text.as_str()).collect();
    let root = left_sides().find(|lhs| !used.contains(lhs.text.as_str())).or(left_sides().next());

    let mut alternatives: HashMap<&str, usize> = HashMap::new();
    left_sides().for_each(|lhs| *alternatives.entry(&lhs.text).or_default() += 1);
    let mut shapes = HashSet::new();
    let mut names = HashSet::new();
    for (loc, lhs, children) in &file.productions {
        let words: Vec<&str> = children.iter().map(|child| child.text.as_str()).collect();
        let base = if words.is_empty() { "empty".to_owned() } else { words.join("_") };
        if !shapes.insert((&lhs.text, words)) {
            sink.report(error(*loc, "this production is written twice"));
            continue;
        }
        let text = fresh(&base, |name| !names.insert((&lhs.text, name.to_owned())));
        let name = (alternatives[lhs.text.as_str()] > 1).then_some(Name { text, loc: *loc });
        spec.productions.push(ProductionDef { name, ..production(*loc, lhs, children) });
    }
    let mut declared = HashSet::new();
    for name in root.into_iter().chain(left_sides()).chain(right_sides()) {
        if declared.insert(&name.text) {
            let is_terminal = !alternatives.contains_key(name.text.as_str());
            spec.symbols.push(SymbolDef {
                handle: None,
                name: name.clone(),
                docs: TokenStream::new(),
                is_terminal,
            });
            spec.productions.extend(is_terminal.then(|| production(name.loc, name, &[])));
        }
    }
}

fn production(loc: Loc, lhs: &Name, children: &[Name]) -> ProductionDef {
    let docs = TokenStream::new;
    let child = |name: &Name| ChildDef {
        name: name.clone(),
        docs: docs(),
        symbol: name.clone(),
        arity: Arity::One,
    };
    let children = children.iter().map(child).collect();
    ProductionDef {
        lhs: lhs.clone(),
        name: None,
        loc,
        docs: docs(),
        children,
        fields: Vec::new(),
        shape: None,
    }
}

/// A child is named like its symbol, with the number of its occurrence from the second on.
fn name_children(production: &mut ProductionDef) {
    let mut taken: HashSet<String> =
        production.fields.iter().map(|field| field.name.text.clone()).collect();
    let mut counts = HashMap::from([(production.lhs.text.clone(), 1)]);
    for child in &mut production.children {
        let nth = counts.entry(child.symbol.text.clone()).or_default();
        *nth += 1;
        let base = if *nth == 1 {
            child.symbol.text.clone()
        } else {
            format!("{}{nth}", child.symbol.text)
        };
        child.name.text = fresh(&base, |name| !taken.insert(name.to_owned()));
    }
}

struct Mention<'a> {
    symbol: &'a Name,
    name: &'a Name,
    is_read: bool,
    is_assigned: bool,
    /// A rule defines it on a right side.
    is_inherited: bool,
}

/// Each attribute that the file mentions, in order of appearance.
fn mentions<'a>(stages: &'a [Stage]) -> Vec<Mention<'a>> {
    let mut mentions = Vec::new();
    let mut index = HashMap::new();
    let mut note = |reference: &'a Reference, is_assigned: bool, is_inherited: bool| {
        let symbol = match &reference.path {
            Path::Local(occurrence) => Some(&occurrence.name),
            Path::Up(symbols) => symbols.first().map(|it| &it.0),
            Path::Down(_, steps) => {
                steps.last().and_then(|last| last.marks.first()).map(|mark| &mark.occurrence.name)
            }
        };
        let Some((symbol, name)) = symbol.zip(reference.attribute.as_ref()) else { return };
        let at = *index.entry((&symbol.text, &name.text)).or_insert_with(|| {
            mentions.push(Mention {
                symbol,
                name,
                is_read: false,
                is_assigned: false,
                is_inherited: false,
            });
            mentions.len() - 1
        });
        mentions[at].is_read |= !is_assigned;
        mentions[at].is_assigned |= is_assigned;
        mentions[at].is_inherited |= is_inherited;
    };
    for stage in stages {
        let (Stage::Traversal(block) | Stage::Rules(block)) = stage else { continue };
        for guard in &block.guards {
            for statement in guard.actions.iter().flat_map(|action| &action.statements) {
                let Statement::Classic { target, value, .. } = statement else { continue };
                let on_right_side = matches!(&target.path, Path::Local(at)
                    if at.name.text != guard.patterns[0].lhs.text || at.nth > Some(1));
                note(target, true, on_right_side && matches!(stage, Stage::Rules(_)));
                let mut pending = vec![value];
                while let Some(term) = pending.pop() {
                    match term {
                        Term::Read(reference) => note(reference, false, false),
                        Term::Call(_, arguments) => pending.extend(arguments.iter().rev()),
                    }
                }
            }
        }
    }
    mentions
}

fn check_kept(header: &Header, mentions: &[Mention<'_>], sink: &mut Sink) {
    for (symbol, name) in &header.keep {
        let assigned = mentions.iter().filter(|m| m.is_assigned && m.symbol.text == symbol.text);
        if !assigned.clone().any(|mention| mention.name.text == name.text) {
            let message = format!("the file assigns no attribute `{}.{}`", symbol.text, name.text);
            sink.report(
                error(name.loc, message)
                    .suggest(&name.text, assigned.map(|m| m.name.text.as_str())),
            );
        }
    }
}
