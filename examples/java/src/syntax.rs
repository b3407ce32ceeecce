//! What is read from a node's tokens: dotted names and modifiers.

pub type Node<'a> = treesem::SourceNode<'a, tree_sitter::Node<'a>>;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Access {
    Private,
    #[default]
    Package,
    Protected,
    Public,
}

pub struct Import<'a> {
    pub path: Vec<&'a str>,
    pub is_static: bool,
    pub is_on_demand: bool,
}

fn child<'a>(node: tree_sitter::Node<'a>, kind: &str) -> Option<tree_sitter::Node<'a>> {
    node.children(&mut node.walk()).find(|it| it.kind() == kind)
}

/// The words of the name in a `package` or `import` line.
pub fn dotted_name(line: Node<'_>) -> Vec<&str> {
    let mut words = Vec::new();
    let mut rest = child(*line, "scoped_identifier").or_else(|| child(*line, "identifier"));
    while let Some(name) = rest {
        words.push(&line.source[name.child_by_field_name("name").unwrap_or(name).byte_range()]);
        rest = name.child_by_field_name("scope");
    }
    words.reverse();
    words
}

/// The identifier that a class declares, or all of a type parameter.
pub fn name_of(declaration: Node<'_>) -> treesem::Span {
    let name = declaration.child_by_field_name("name").unwrap_or(*declaration);
    treesem::Span::new(name.byte_range()).in_file(declaration.file)
}

pub fn has_modifier(class: Node<'_>, word: &str) -> bool {
    child(*class, "modifiers").and_then(|all| child(all, word)).is_some()
}

impl Access {
    pub fn of(class: Node<'_>) -> Access {
        let words = [
            ("private", Access::Private),
            ("protected", Access::Protected),
            ("public", Access::Public),
        ];
        words
            .into_iter()
            .find(|(word, _)| has_modifier(class, word))
            .map_or(Access::Package, |it| it.1)
    }
}

impl<'a> Import<'a> {
    pub fn of(line: Node<'a>) -> Self {
        let has = |kind| child(*line, kind).is_some();
        Import { path: dotted_name(line), is_static: has("static"), is_on_demand: has("asterisk") }
    }
}
