//! By hand, the first half: one pass of a cursor notes the scopes, and the names that are used in them.

use java_types::syntax::{Access, Import, Node, dotted_name, has_modifier};
use java_types::tables::{NameId, Names, PackageId, Packages};
use rustc_hash::FxHashMap;
use tree_sitter::TreeCursor;
use treesem::Span;

pub type ScopeId = usize;
pub type DeclId = usize;
pub type UseId = usize;

#[derive(Default)]
pub struct Scopes<'a> {
    pub names: Names<'a>,
    pub packages: Packages<'a, DeclId>,
    pub files: Vec<(PackageId, Vec<Import<'a>>)>,
    pub scopes: Vec<Scope<'a>>,
    pub decls: Vec<Decl>,
    pub uses: Vec<Use<'a>>,
    kinds: Vec<Kind>,
}

pub struct Scope<'a> {
    pub outer: Option<ScopeId>,
    pub file: usize,
    /// Each with the offset from which on it is visible.
    pub declared: FxHashMap<&'a str, (DeclId, usize)>,
    /// The class that it is the body of.
    pub class: Option<DeclId>,
}

#[derive(Default)]
pub struct Decl {
    pub name: NameId,
    pub file: usize,
    pub access: Access,
    pub is_static: bool,
    pub is_enum: bool,
    pub supertypes: Vec<UseId>,
    /// The scopes of its type parameters and of its members.
    pub scopes: Option<(ScopeId, ScopeId)>,
}

pub struct Use<'a> {
    pub span: Span,
    pub word: &'a str,
    pub scope: ScopeId,
    pub qualifier: Option<UseId>,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Other,
    Package,
    Import,
    Class,
    Parameter,
    Body,
    Method,
    Block,
    New,
    Simple,
    Qualified,
    Generic,
    Annotation,
}

#[derive(Clone, Copy)]
struct Here<'a> {
    root: Node<'a>,
    scope: ScopeId,
    name: NameId,
    is_interface: bool,
    is_block: bool,
}

fn kind(name: &str) -> Kind {
    match name {
        "package_declaration" => Kind::Package,
        "import_declaration" => Kind::Import,
        "class_declaration"
        | "interface_declaration"
        | "enum_declaration"
        | "record_declaration"
        | "annotation_type_declaration" => Kind::Class,
        "type_parameter" => Kind::Parameter,
        "class_body" | "enum_body" | "interface_body" | "annotation_type_body" => Kind::Body,
        "method_declaration" | "constructor_declaration" | "compact_constructor_declaration" => {
            Kind::Method
        }
        "block" | "constructor_body" | "switch_block_statement_group" => Kind::Block,
        "object_creation_expression" => Kind::New,
        "type_identifier" => Kind::Simple,
        "scoped_type_identifier" => Kind::Qualified,
        "generic_type" => Kind::Generic,
        "annotation" | "marker_annotation" => Kind::Annotation,
        _ => Kind::Other,
    }
}

fn for_children<'a>(cursor: &mut TreeCursor<'a>, mut visit: impl FnMut(&mut TreeCursor<'a>)) {
    if cursor.goto_first_child() {
        visit(cursor);
        while cursor.goto_next_sibling() {
            visit(cursor);
        }
        cursor.goto_parent();
    }
}

impl<'a> Scopes<'a> {
    pub fn of(roots: &[Node<'a>]) -> Self {
        let language = tree_sitter::Language::from(tree_sitter_java::LANGUAGE);
        let ids = 0..language.node_kind_count() as u16;
        let kinds = ids.map(|id| language.node_kind_for_id(id).map_or(Kind::Other, kind)).collect();
        let mut all = Scopes { kinds, ..Scopes::default() };
        for &root in roots {
            all.files.push(Default::default());
            let scope = all.open(None, None);
            let mut here =
                Here { root, scope, name: NameId::default(), is_interface: false, is_block: false };
            let mut package = PackageId::default();
            for_children(&mut root.walk(), |cursor| {
                let line = Node::new(cursor.node(), root.source);
                match all.kind(cursor) {
                    Kind::Package => {
                        for word in dotted_name(line) {
                            package = all.packages.add(package, word);
                            here.name = all.names.add(here.name, word);
                        }
                    }
                    Kind::Import => all.files[all.scopes[scope].file].1.push(Import::of(line)),
                    _ => all.visit(cursor, here, None),
                }
            });
            all.files[all.scopes[scope].file].0 = package;
            for (name, &(class, _)) in &all.scopes[scope].declared {
                all.packages.add_class(package, name, class);
            }
        }
        all
    }

    fn kind(&self, cursor: &TreeCursor<'a>) -> Kind {
        self.kinds[usize::from(cursor.node().kind_id())]
    }

    fn open(&mut self, outer: Option<ScopeId>, class: Option<DeclId>) -> ScopeId {
        self.scopes.push(Scope {
            outer,
            file: self.files.len() - 1,
            declared: FxHashMap::default(),
            class,
        });
        self.scopes.len() - 1
    }

    fn add_decl(&mut self, decl: Decl) -> DeclId {
        self.decls.push(Decl { file: self.files.len() - 1, ..decl });
        self.decls.len() - 1
    }

    fn declare(
        &mut self,
        here: Here<'a>,
        word: tree_sitter::Node<'a>,
        from: usize,
        decl: Decl,
    ) -> DeclId {
        let word = &here.root.source[word.byte_range()];
        let name = self.names.add(here.name, word);
        let id = self.add_decl(Decl { name, ..decl });
        self.scopes[here.scope].declared.entry(word).or_insert((id, from));
        id
    }

    /// The outermost types that it finds are the supertypes of `heir`.
    fn visit(&mut self, cursor: &mut TreeCursor<'a>, mut here: Here<'a>, heir: Option<DeclId>) {
        match self.kind(cursor) {
            Kind::Annotation | Kind::Package | Kind::Import => return,
            Kind::Simple | Kind::Qualified | Kind::Generic => {
                let found = self.type_name(cursor, here, None);
                return heir.into_iter().for_each(|it| self.decls[it].supertypes.push(found));
            }
            Kind::Class => return self.class(cursor, here),
            Kind::New => return self.creation(cursor, here),
            Kind::Parameter => {
                let mut own = None;
                return for_children(cursor, |cursor| match own {
                    None if self.kind(cursor) == Kind::Simple => {
                        own = Some(self.declare(here, cursor.node(), 0, Decl::default()))
                    }
                    _ => self.visit(cursor, here, own),
                });
            }
            Kind::Other => {}
            kind => {
                if let Some(word) = (kind == Kind::Method)
                    .then(|| cursor.node().child_by_field_name("name"))
                    .flatten()
                {
                    here.name = self.names.add(here.name, &here.root.source[word.byte_range()]);
                }
                here = Here {
                    scope: self.open(Some(here.scope), None),
                    is_interface: false,
                    is_block: kind == Kind::Block,
                    ..here
                };
            }
        }
        for_children(cursor, |cursor| self.visit(cursor, here, heir));
    }

    fn type_name(
        &mut self,
        cursor: &mut TreeCursor<'a>,
        here: Here<'a>,
        qualifier: Option<UseId>,
    ) -> UseId {
        let kind = self.kind(cursor);
        let mut last = None;
        if kind == Kind::Simple {
            let bytes = cursor.node().byte_range();
            let root = here.root;
            let word = &root.source[bytes.clone()];
            let span = Span::new(bytes).in_file(root.file);
            self.uses.push(Use { span, word, scope: here.scope, qualifier });
            return self.uses.len() - 1;
        }
        for_children(cursor, |cursor| match self.kind(cursor) {
            Kind::Simple | Kind::Qualified | Kind::Generic => {
                last = Some(self.type_name(cursor, here, last))
            }
            _ => self.visit(cursor, here, None),
        });
        last.expect("a type has a name")
    }

    fn class(&mut self, cursor: &mut TreeCursor<'a>, here: Here<'a>) {
        let node = Node::new(cursor.node(), here.root.source);
        let decl = Decl {
            access: if here.is_interface { Access::Public } else { Access::of(node) },
            is_static: here.is_interface
                || node.kind() != "class_declaration"
                || has_modifier(node, "static"),
            is_enum: node.kind() == "enum_declaration",
            ..Decl::default()
        };
        let from = if here.is_block { node.start_byte() } else { 0 };
        let id = self.declare(
            here,
            node.child_by_field_name("name").expect("a class has a name"),
            from,
            decl,
        );
        let header = Here {
            scope: self.open(Some(here.scope), None),
            name: self.decls[id].name,
            is_block: false,
            ..here
        };
        let is_interface =
            matches!(node.kind(), "interface_declaration" | "annotation_type_declaration");
        let body = Here { scope: self.open(Some(here.scope), Some(id)), is_interface, ..header };
        self.decls[id].scopes = Some((header.scope, body.scope));
        for_children(cursor, |cursor| match cursor.field_name() {
            Some("body") => for_children(cursor, |cursor| self.visit(cursor, body, None)),
            Some("parameters") => self.visit(cursor, body, None),
            Some("permits") => self.visit(cursor, header, None),
            _ => self.visit(cursor, header, Some(id)),
        });
    }

    fn creation(&mut self, cursor: &mut TreeCursor<'a>, here: Here<'a>) {
        let mut has_outer = None;
        let mut supertype = None;
        for_children(cursor, |cursor| {
            match (self.kind(cursor), *has_outer.get_or_insert_with(|| cursor.node().is_named())) {
                (Kind::Simple | Kind::Qualified | Kind::Generic | Kind::Body, true) => {}
                (Kind::Simple | Kind::Qualified | Kind::Generic, _) => {
                    supertype = Some(self.type_name(cursor, here, None))
                }
                (Kind::Body, _) => {
                    let id = self.add_decl(Decl {
                        supertypes: Vec::from_iter(supertype),
                        ..Decl::default()
                    });
                    let scope = self.open(Some(here.scope), Some(id));
                    let body = Here { scope, is_interface: false, is_block: false, ..here };
                    for_children(cursor, |cursor| self.visit(cursor, body, None));
                }
                _ => self.visit(cursor, here, None),
            }
        });
    }
}
