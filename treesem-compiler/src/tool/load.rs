//! Finds a specification in a file, and checks it.

use super::message::Sources;
use super::{Message, SourceFile, Specification};
use crate::pipeline;
use crate::support::diagnostics::{Diagnostic, Loc, Sink, error};
use crate::support::names::listed;
use crate::support::tokens::{check_nesting, flatten, is_punct, is_word, text};
use crate::syntax::embedded::sections::{Invocation, classify};
use crate::syntax::{self, Header};
use proc_macro2::{Span, TokenStream, TokenTree};
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;

/// The most Rust files searched for sections.
const MAX_FILES: usize = 10_000;

/// Reads another file: a module with sections in it, or the file that a macro names.
pub type Reader<'a> = &'a dyn Fn(&Path) -> std::io::Result<String>;

/// Whether Rust is to be generated, which needs a type for each attribute.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// Checking, translating, running or drawing.
    Inspect,
    /// [`Specification::expand`].
    Expand,
}

/// What came of loading.
pub struct Loaded {
    /// All errors and warnings.
    pub messages: Vec<Message>,
    /// `None` if there is an error other than "not ASE".
    pub specification: Option<Specification>,
}

/// `module` picks one of several specifications in a Rust file.
pub fn load(file: SourceFile, module: Option<&str>, purpose: Purpose, read: Reader<'_>) -> Loaded {
    let mut loader = Loader { sources: Sources::default(), sink: Sink::default(), read };
    let file = Rc::new(file);
    let syntax = if is_rust(&file) {
        let found = loader.embedded(&file, module);
        loader.sink.ok(found).flatten()
    } else {
        loader.classic(file, (purpose == Purpose::Expand).then(Header::default))
    };
    let Loader { sources, mut sink, .. } = loader;
    let mut checked = syntax.and_then(|syntax| pipeline::check(syntax, &mut sink));
    let plan = checked.as_mut().and_then(|checked| pipeline::plan(checked, &mut sink));
    let messages = sink.diagnostics.iter().map(|diagnostic| sources.message(diagnostic)).collect();
    let checked = checked.filter(|checked| plan.is_some() || checked.only_fails_ase);
    Loaded {
        messages,
        specification: checked.map(|checked| Specification { sources, checked, plan }),
    }
}

fn is_rust(file: &SourceFile) -> bool {
    match Path::new(&file.name).extension().map(|extension| extension.to_ascii_lowercase()) {
        Some(extension) if extension == "rs" => true,
        Some(extension) if extension == "tsem" || extension == "ag" => false,
        _ => file
            .text
            .lines()
            .any(|line| line.split("//").next().is_some_and(|code| code.contains("treesem!"))),
    }
}

struct Loader<'a> {
    sources: Sources,
    sink: Sink,
    read: Reader<'a>,
}

/// What matters to us in one Rust file.
#[derive(Default)]
struct Contents {
    calls: Vec<(Span, TokenStream)>,
    modules: Vec<String>,
}

impl Loader<'_> {
    fn classic(&mut self, file: Rc<SourceFile>, header: Option<Header>) -> Option<syntax::Spec> {
        let file = self.sources.text.insert(file);
        syntax::classic::parse(&file.name, &file.text, header, &mut self.sink)
    }

    fn embedded(
        &mut self,
        file: &Rc<SourceFile>,
        module: Option<&str>,
    ) -> Result<Option<syntax::Spec>, Diagnostic> {
        let contents = self.scan(file)?;
        let mut candidates = Vec::new();
        for (span, tokens) in &contents.calls {
            let name = flatten(tokens.clone())
                .into_iter()
                .skip_while(|token| !is_word(Some(token), "mod"))
                .nth(1);
            if !matches!(classify(tokens.clone()), Ok(Invocation::Section { .. })) {
                candidates.push((
                    name.map(|name| name.to_string()).unwrap_or_default(),
                    *span,
                    tokens.clone(),
                ));
            }
        }
        let known = listed(candidates.iter().map(|candidate| &candidate.0));
        candidates.retain(|candidate| module.is_none_or(|wanted| wanted == candidate.0));
        let nowhere = Loc::at(Span::call_site());
        let mut tokens = match &candidates[..] {
            [(.., only)] => only.clone(),
            [] if known.is_empty() => {
                return Err(error(
                    nowhere,
                    format!("`{}` has no `treesem!` with a `mod` line", file.name),
                )
                .help("for a section, give the file that includes it"));
            }
            [] => {
                return Err(error(nowhere, format!("`{}` has no such module", file.name))
                    .note(format!("it has {known}")));
            }
            [_, (_, span, _), ..] => {
                return Err(error(Loc::at(*span), "this file has several specifications")
                    .help(format!("choose among {known} with `--module`")));
            }
        };
        let mut sections = None;
        loop {
            match classify(tokens.clone())? {
                Invocation::Include { before, path, after } => {
                    let sections = match &mut sections {
                        None => sections.insert(self.sections(file, &contents)?),
                        Some(known) => known,
                    };
                    let name = path.last().map(|name| name.to_string()).unwrap_or_default();
                    let missing = || {
                        error(
                            Loc::of(&path),
                            format!(
                                "no section `{name}` is left to include in this file or its modules"
                            ),
                        )
                    };
                    tokens = [
                        before,
                        sections.remove(name.trim_start_matches("r#")).ok_or_else(missing)?,
                        after,
                    ]
                    .into_iter()
                    .collect();
                }
                _ => return self.complete(file, tokens),
            }
        }
    }

    fn complete(
        &mut self,
        file: &SourceFile,
        tokens: TokenStream,
    ) -> Result<Option<syntax::Spec>, Diagnostic> {
        let Some(spec) = syntax::embedded::parse(tokens, &mut self.sink) else { return Ok(None) };
        let Some(literal) = spec.header.file.clone() else { return Ok(Some(spec)) };
        let name = syntax::file_name(&spec)?;
        let folders = Path::new(&file.name).ancestors().skip(1).map(Path::to_path_buf);
        let mut folders = folders.chain(["..", "../..", "../../.."].map(PathBuf::from));
        let path = folders
            .find(|folder| (self.read)(&folder.join("Cargo.toml")).is_ok())
            .unwrap_or_default()
            .join(&name);
        let text = (self.read)(&path).map_err(|cause| {
            error(Loc::at(literal.span()), format!("cannot read `{}`: {cause}", path.display()))
        })?;
        Ok(self.classic(
            Rc::new(SourceFile { name: path.display().to_string(), text }),
            Some(spec.header),
        ))
    }

    /// The sections in a file and, by the usual paths, in its modules.
    fn sections(
        &mut self,
        file: &SourceFile,
        contents: &Contents,
    ) -> Result<HashMap<String, TokenStream>, Diagnostic> {
        let (mut sections, mut seen) = (HashMap::new(), HashSet::new());
        let mut pending =
            vec![(PathBuf::from(&file.name), contents.calls.clone(), contents.modules.clone())];
        while let Some((path, calls, modules)) = pending.pop().filter(|_| seen.len() < MAX_FILES) {
            for (_, tokens) in calls {
                if let Invocation::Section { name, body } = classify(tokens)? {
                    sections.entry(text(&name)).or_insert(body);
                }
            }
            let folders = [path.with_extension(""), path.parent().unwrap_or(&path).to_owned()];
            for module in modules {
                let paths = folders.iter().flat_map(|folder| {
                    [folder.join(format!("{module}.rs")), folder.join(&module).join("mod.rs")]
                });
                let found =
                    paths.into_iter().find_map(|path| Some(((self.read)(&path).ok()?, path)));
                if let Some((text, path)) = found.filter(|(_, path)| seen.insert(path.clone())) {
                    let Contents { calls, modules } =
                        self.scan(&Rc::new(SourceFile { name: path.display().to_string(), text }))?;
                    pending.push((path, calls, modules));
                }
            }
        }
        Ok(sections)
    }

    fn scan(&mut self, file: &Rc<SourceFile>) -> Result<Contents, Diagnostic> {
        let stream: TokenStream = file.text.parse().map_err(|cause: proc_macro2::LexError| {
            self.sources.rust.push((cause.span().file(), file.clone()));
            error(Loc::at(cause.span()), "this is not valid Rust: a bracket, quote or comment is not closed, or a character is out of place")
        })?;
        self.sources.rust.extend(
            stream.clone().into_iter().next().map(|first| (first.span().file(), file.clone())),
        );
        check_nesting(&stream)?;
        let mut contents = Contents::default();
        collect(stream, &mut contents);
        Ok(contents)
    }
}

fn collect(stream: TokenStream, contents: &mut Contents) {
    let tokens: Vec<TokenTree> = stream.into_iter().collect();
    for (at, token) in tokens.iter().enumerate() {
        let back = |distance| at.checked_sub(distance).and_then(|at| tokens.get(at));
        match token {
            TokenTree::Group(group) if is_word(back(2), "treesem") && is_punct(back(1), '!') => {
                contents.calls.push((tokens[at - 2].span(), group.stream()))
            }
            TokenTree::Group(_) if is_word(back(3), "macro_rules") => {}
            TokenTree::Group(group) => collect(group.stream(), contents),
            TokenTree::Ident(name)
                if is_word(back(1), "mod") && is_punct(tokens.get(at + 1), ';') =>
            {
                contents.modules.push(text(name))
            }
            _ => {}
        }
    }
}
