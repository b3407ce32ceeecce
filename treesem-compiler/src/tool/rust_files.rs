//! Finds the calls of the macro in Rust files, and the sections that they include.

use super::SourceFile;
use super::message::Sources;
use crate::support::diagnostics::{Diagnostic, Loc, error};
use crate::support::tokens::{check_nesting, group, is_punct, is_word, text, trees};
use crate::syntax::cfg::assume_all_set;
use crate::syntax::embedded::sections::{Invocation, classify};
use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::rc::Rc;

const MAX_FILES: usize = 1000;
/// As many as rustc's own limit on macro recursion could let through.
const MAX_INCLUDES: usize = 128;

/// What matters to us in one Rust file.
#[derive(Default)]
pub struct Contents {
    pub calls: Vec<Call>,
    /// The files of its `mod name;` items, relative to a folder.
    modules: Vec<PathBuf>,
}

pub struct Call {
    pub span: Span,
    pub tokens: TokenStream,
    /// The innermost module around it.
    module: String,
}

struct Section {
    module: String,
    name: String,
    body: TokenStream,
}

/// The sections found so far, and the files that they came from.
#[derive(Default)]
struct Library {
    sections: Vec<Section>,
    files: HashSet<PathBuf>,
}

/// Reads another file: a module with sections in it, or the file that a macro names.
pub type Reader<'a> = &'a dyn Fn(&Path) -> std::io::Result<String>;

pub struct Files<'a> {
    pub sources: &'a mut Sources,
    pub read: Reader<'a>,
}

impl Files<'_> {
    /// Replaces each `include`. Without name resolution, a section is known by its own name and its
    /// module's, and is looked for in the file's modules and beside it.
    pub(super) fn with_sections(
        &mut self,
        file: &SourceFile,
        contents: Contents,
        mut tokens: TokenStream,
    ) -> Result<TokenStream, Diagnostic> {
        let origin = Path::new(&file.name);
        let mut library = Library::default();
        let mut contents = Some(contents);
        for count in 0.. {
            let Invocation::Include { before, path, after } = classify(tokens.clone())? else {
                break;
            };
            if count == MAX_INCLUDES {
                let message = format!("there are more than the limit of {MAX_INCLUDES} includes");
                return Err(
                    error(Loc::of(&path), message).note("a section may be including itself")
                );
            }
            if let Some(contents) = contents.take() {
                self.add(&mut library, origin, contents)?;
            }
            let words = path.iter().filter_map(|token| {
                if let TokenTree::Ident(word) = token { Some(text(word)) } else { None }
            });
            let mut words: Vec<String> =
                words.filter(|word| !["crate", "self", "super"].contains(&&**word)).collect();
            let name = words.pop().unwrap_or_default();
            if !words.is_empty() {
                let folders = origin.ancestors().skip(1).map(Path::to_owned).chain(["..".into()]);
                self.add_module(&mut library, folders, &words.iter().collect::<PathBuf>())?;
            }
            let named = || library.sections.iter().filter(|section| section.name == name);
            let found =
                named().find(|section| Some(&section.module) == words.last()).or(named().next());
            let missing = || {
                error(
                    Loc::of(&path),
                    format!(
                        "cannot find the section `{name}` in this file, its modules or its \
                         neighbours"
                    ),
                )
            };
            tokens = [before, found.ok_or_else(missing)?.body.clone(), after].into_iter().collect();
        }
        Ok(tokens)
    }

    fn add(
        &mut self,
        library: &mut Library,
        path: &Path,
        contents: Contents,
    ) -> Result<(), Diagnostic> {
        for Call { tokens, module, .. } in contents.calls {
            if let Invocation::Section { name, body } = classify(tokens)? {
                library.sections.push(Section { module, name: text(&name), body });
            }
        }
        let folders = [path.with_extension(""), path.parent().unwrap_or(path).to_owned()];
        contents
            .modules
            .iter()
            .try_for_each(|module| self.add_module(library, folders.clone(), module))
    }

    fn add_module(
        &mut self,
        library: &mut Library,
        folders: impl IntoIterator<Item = PathBuf>,
        module: &Path,
    ) -> Result<(), Diagnostic> {
        let paths = folders.into_iter().map(|folder| folder.join(module));
        let mut paths = paths.flat_map(|path| [path.with_extension("rs"), path.join("mod.rs")]);
        let Some((text, path)) = paths.find_map(|path| Some(((self.read)(&path).ok()?, path)))
        else {
            return Ok(());
        };
        if library.files.len() == MAX_FILES || !library.files.insert(path.clone()) {
            return Ok(());
        }
        let contents =
            self.scan(&Rc::new(SourceFile { name: path.display().to_string(), text }))?;
        self.add(library, &path, contents)
    }

    pub(super) fn scan(&mut self, file: &Rc<SourceFile>) -> Result<Contents, Diagnostic> {
        let stream: TokenStream = file.text.parse().map_err(|cause: proc_macro2::LexError| {
            self.sources.rust.push((cause.span().file(), file.clone()));
            error(
                Loc::at(cause.span()),
                "this is not valid Rust: a bracket, quote or comment is not closed, or a \
                 character is out of place",
            )
        })?;
        self.sources.rust.extend(
            stream.clone().into_iter().next().map(|first| (first.span().file(), file.clone())),
        );
        check_nesting(&stream)?;
        let mut contents = Contents::default();
        collect(stream, &module_name(Path::new(&file.name)), &mut contents);
        Ok(contents)
    }
}

fn module_name(file: &Path) -> String {
    let named = if file.ends_with("mod.rs") { file.parent().unwrap_or(file) } else { file };
    named.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

fn collect(stream: TokenStream, module: &str, contents: &mut Contents) {
    let tokens: Vec<TokenTree> = stream.into_iter().collect();
    for (at, token) in tokens.iter().enumerate() {
        let back = |distance| at.checked_sub(distance).and_then(|at| tokens.get(at));
        match (token, back(1)) {
            (TokenTree::Group(group), bang)
                if is_word(back(2), "treesem") && is_punct(bang, '!') =>
            {
                let span = tokens[at - 2].span();
                let module = module.to_owned();
                contents.calls.push(Call { span, tokens: assume_all_set(group.stream()), module });
            }
            (TokenTree::Group(_), _) if is_word(back(3), "macro_rules") => {}
            (TokenTree::Group(group), Some(TokenTree::Ident(name))) if is_word(back(2), "mod") => {
                collect(group.stream(), &text(name), contents);
            }
            (TokenTree::Group(group), _) => collect(group.stream(), module, contents),
            (TokenTree::Ident(name), word)
                if is_word(word, "mod") && is_punct(tokens.get(at + 1), ';') =>
            {
                let given = path_attribute(back(2 + usize::from(is_word(back(2), "pub"))));
                contents.modules.push(given.unwrap_or_else(|| text(name)).into());
            }
            _ => {}
        }
    }
}

/// The value in `[path = "..."]`.
fn path_attribute(token: Option<&TokenTree>) -> Option<String> {
    match &trees(group(token, Delimiter::Bracket)?.stream())[..] {
        [word, _, value] if is_word(Some(word), "path") => {
            syn::parse2::<syn::LitStr>(value.clone().into()).ok().map(|path| path.value())
        }
        _ => None,
    }
}
