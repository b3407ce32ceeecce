//! Finds a specification in a file, and checks it.

use super::message::Sources;
use super::rust_files::{Call, Files, Reader};
use super::{Message, SourceFile, Specification, with_deep_stack};
use crate::pipeline;
use crate::support::diagnostics::{Diagnostic, Loc, Sink, error};

use crate::support::names::listed;
use crate::support::tokens::{is_word, trees};
use crate::syntax::embedded::sections::{Invocation, classify};
use crate::syntax::{self, Header};
use proc_macro2::{Span, TokenStream};
use std::path::{Path, PathBuf};
use std::rc::Rc;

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
    with_deep_stack(|| load_on_this_stack(file, module, purpose, read))
}

fn load_on_this_stack(
    file: SourceFile,
    module: Option<&str>,
    purpose: Purpose,
    read: Reader<'_>,
) -> Loaded {
    let mut loader = Loader { sources: Sources::default(), sink: Sink::default(), read };
    let file = Rc::new(file);
    let syntax = if is_rust(&file) {
        let found = loader.embedded(&file, module);
        loader.sink.ok(found).flatten()
    } else {
        let header = || Header { fallback_type: Some(quote::quote!(Value)), ..Header::default() };
        loader.classic(file, (purpose == Purpose::Expand).then(header))
    };
    let Loader { sources, mut sink, .. } = loader;
    let compiled = syntax.and_then(|syntax| pipeline::compile(syntax, &mut sink));
    let messages = sink.diagnostics.iter().map(|diagnostic| sources.message(diagnostic)).collect();
    let compiled = compiled.filter(|it| !sink.has_errors() || it.ordered.only_fails_ase);
    Loaded { messages, specification: compiled.map(|compiled| Specification { sources, compiled }) }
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
        let mut files = Files { sources: &mut self.sources, read: self.read };
        let contents = files.scan(file)?;
        let mut candidates = Vec::new();
        for Call { span, tokens, .. } in &contents.calls {
            let name = trees(tokens.clone())
                .into_iter()
                .skip_while(|token| !is_word(Some(token), "mod"))
                .nth(1);
            if !matches!(
                classify(tokens.clone()),
                Ok(Invocation::Section { .. } | Invocation::SwitchedOff)
            ) {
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
        let tokens = match &candidates[..] {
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
        let tokens = files.with_sections(file, contents, tokens)?;
        self.complete(file, tokens)
    }

    fn complete(
        &mut self,
        file: &SourceFile,
        tokens: TokenStream,
    ) -> Result<Option<syntax::Spec>, Diagnostic> {
        let Some(spec) = syntax::embedded::parse(tokens, Header::default().krate, &mut self.sink)
        else {
            return Ok(None);
        };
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
}
