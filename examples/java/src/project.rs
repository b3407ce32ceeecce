//! Reading and parsing the Java files in some folders.

use crate::syntax::Node;
use std::path::Path;
use tree_sitter::{Parser, Tree};
use treesem::{Diagnostic, FileId, Sources, Span};
use walkdir::WalkDir;

const MAX_FILE_BYTES: u64 = 64 << 20;

#[derive(Default)]
pub struct Project {
    pub sources: Sources,
    trees: Vec<(FileId, Tree)>,
    /// The files that these are about are left out.
    pub unreadable: Vec<String>,
    pub syntax_errors: Vec<Diagnostic>,
}

impl Project {
    pub fn read(folders: &[impl AsRef<Path>]) -> Project {
        let mut project = Project::default();
        let mut parser = Parser::new();
        parser.set_language(&tree_sitter_java::LANGUAGE.into()).expect("the versions fit");
        for entry in
            folders.iter().flat_map(|it| WalkDir::new(it).follow_links(true).sort_by_file_name())
        {
            match entry {
                Ok(entry)
                    if entry.file_type().is_file()
                        && entry.path().extension() == Some("java".as_ref()) =>
                {
                    if let Err(cause) = project.add(&mut parser, entry.path()) {
                        project
                            .unreadable
                            .push(format!("cannot read {}: {cause}", entry.path().display()));
                    }
                }
                Ok(_) => {}
                Err(cause) => project.unreadable.push(cause.to_string()),
            }
        }
        project
    }

    pub fn roots(&self) -> Vec<Node<'_>> {
        self.trees
            .iter()
            .map(|(file, tree)| {
                Node::new(tree.root_node(), self.sources.text(*file)).in_file(*file)
            })
            .collect()
    }

    fn add(&mut self, parser: &mut Parser, path: &Path) -> std::io::Result<()> {
        let clean = treesem::read_source(path, MAX_FILE_BYTES)?;
        let mut parse =
            |text: String| (parser.parse(&text, None).expect("nothing cancels it"), text);
        // Offsets are those in the file itself, wherever that is UTF-8 and parses as it is.
        let as_it_is = std::fs::read_to_string(path)
            .ok()
            .map(|text| parse(text.replace("\r\n", " \n").replace('\r', "\n")));
        let (tree, text) = as_it_is
            .filter(|(tree, _)| !tree.root_node().has_error())
            .unwrap_or_else(|| parse(clean));
        let file = self.sources.add(path.to_string_lossy(), text);
        match first_error(&tree) {
            Some(span) => {
                self.syntax_errors.push(Diagnostic::new(span.in_file(file), "syntax error"))
            }
            None => self.trees.push((file, tree)),
        }
        Ok(())
    }
}

fn first_error(tree: &Tree) -> Option<Span> {
    let mut cursor = tree.walk();
    let mut found = Some(cursor.node()).filter(|root| root.has_error())?;
    while !found.is_error() && cursor.goto_first_child() {
        while !cursor.node().has_error() && cursor.goto_next_sibling() {}
        found = cursor.node();
    }
    Some(found.byte_range().into())
}
