//! The meaning of type names. The numbers are sections of the Java Language Specification.

use crate::syntax::{Access, Import, Node, dotted_name, has_modifier, name_of};
use crate::tables::{NameId, Names, PackageId, Packages};
use rustc_hash::FxHashMap;
use treesem::Span;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Meaning<'a> {
    /// A class, an interface or a type parameter.
    Type(Node<'a>),
    Package(PackageId),
    /// It is not among the sources.
    #[default]
    Unknown,
}

impl<'a> Meaning<'a> {
    fn as_type(self) -> Option<Node<'a>> {
        if let Meaning::Type(declaration) = self { Some(declaration) } else { None }
    }
}

treesem::treesem! {
    pub mod java<'a>;

    grammar {
        extern "tree-sitter" tree_sitter::Node<'a>;
        extern Project: &'a [Node<'a>] ::= _ with { files: #File* = it };
        extern File ::= _ { .. };
        extern Line ::= Package: "package_declaration" | Import: "import_declaration";
        extern Decl ::=
            | Class: "class_declaration"
                | "interface_declaration"
                | "enum_declaration"
                | "record_declaration"
                | "annotation_type_declaration" {
                name: word,
                type_parameters: #Decl*,
                parameters: components @ #Type*,
                permits: #Type*,
                supertypes @ #Type*,
                body: #Body?,
            }
            | Parameter: "type_parameter" { word @ #Word?, supertypes @ #Type* };
        extern Body ::=
            | Class: "class_body" | "enum_body" { .. }
            | Interface: "interface_body" | "annotation_type_body" { .. };
        extern Method ::=
            "method_declaration" | "constructor_declaration" | "compact_constructor_declaration" {
                name,
                ..
            };
        extern Block ::= "block" | "constructor_body" | "switch_block_statement_group" { .. };
        extern New ::=
            "object_creation_expression" { type: supertype @ #Type?, body @ #Body?, .. }
                with { has_outer = it.child(0).is_some_and(|first| first.kind() != "new") };
        extern Type ::=
            | Simple: "type_identifier"
            | Qualified: "scoped_type_identifier" { qualifier @ #Type?, word @ #Word? }
            | Generic: "generic_type" { raw @ #Type?, .. };
        extern Word ::= "type_identifier";
        /// It has no `..`, so the names in it are passed over.
        extern Annotation ::= "annotation" | "marker_annotation";
    }

    // What each file, class, method and block declares.

    attributes {
        pub Project.names: Names<'a>;
        Project.packages: Packages<'a, Node<'a>>;
        File.package: PackageId;
        File.imports: Vec<Import<'a>>;
        (File | Decl | Method).full_name: NameId;
        (File | Decl | Method | Body | Block).declared: FxHashMap<&'a str, Node<'a>>;
        (File | Body | Block).is_interface: bool;
        Decl.access: Access;
        Decl.is_static: bool;
    }

    fn full_name(word: &'a str) -> NameId {
        mut ^Project.names.add(^(File | Decl | Method).full_name, word)
    }

    fn declare(word: &'a str, declaration: Id<Decl>) -> NameId {
        mut ^(File | Decl | Method | Body | Block).declared.entry(word).or_insert(declaration);
        full_name(word)
    }

    traverse {
        [File] => {
            for (&name, &class) in &self.declared {
                mut ^Project.packages.add_class(self.package, name, class);
            }
        }
        [Line::Package] => {
            for word in dotted_name(self) {
                ^File.package = mut ^Project.packages.add(^File.package, word);
                ^File.full_name = mut ^Project.names.add(^File.full_name, word);
            }
        }
        [Line::Import] => { mut ^File.imports.push(Import::of(self)); }
        [Decl::Class] => {
            @self:
                self.full_name = declare(self.word, self);
                // 9.5: the members of an interface are public and static.
                let is_in_interface = ^(File | Body | Block).is_interface;
                self.access = if is_in_interface { Access::Public } else { Access::of(self) };
                self.is_static = is_in_interface
                    || self.kind() != "class_declaration"
                    || has_modifier(self, "static");
        }
        [Decl::Parameter] => { self.full_name = declare(word.text.unwrap_or_default(), self); }
        [Method] => { @self: self.full_name = full_name(self.name); }
        [Body::Interface] => { @self: self.is_interface = true; }
    }

    // What names mean. That depends on inheritance, and inheritance on names, so whatever is kept is
    // circular. Only an invalid program needs an `else`.

    attributes {
        circular Type.meaning: Meaning<'a> limit 10 else { Meaning::Unknown };
        /// 6.3: the type that a simple name means here.
        copy (Type | Decl | Method | Body | Block | New).lookup(name: &'a str): Option<Meaning<'a>>;
        circular File.in_file(name: &'a str): Option<Meaning<'a>> limit 10 else { None };
        circular Decl.in_body(name: &'a str): Option<Meaning<'a>> limit 10 else { None };
        circular Block.around(name: &'a str): Option<Meaning<'a>> limit 10 else { None };
        Decl.in_header(name: &'a str): Option<Meaning<'a>>;
        /// 8.5: member types.
        Decl.own_member(name: &'a str): Option<Node<'a>>;
        circular Decl.inherited(name: &'a str): Option<Node<'a>> limit 10 else { None };
    }

    rules {
        // 6.5.5
        [Type::Simple] => {
            self.meaning = self.lookup(self.text).unwrap_or_else(|| top_package(self.text));
        }
        [Type::Qualified] => {
            self.meaning = select(
                qualifier.meaning.copied().unwrap_or_default(),
                word.text.unwrap_or_default(),
            );
        }
        [Type::Generic] => { self.meaning = raw.meaning.copied().unwrap_or_default(); }

        // 6.4.1: single imports shadow the package, and that shadows the imports on demand.
        [File] => {
            self.in_file(name) = single_import(self, name)
                .or_else(|| type_in(&self.declared, name))
                .or_else(|| ^Project.packages.class(self.package, name).map(Meaning::Type))
                .or_else(|| import_on_demand(self, name).map(Meaning::Type));
            Walked.lookup(name) = self.in_file(name);
        }

        // A header sees the type parameters. A body sees its own members before those, and the inherited ones after.
        [Decl::Class] => {
            self.own_member(name) = body.declared.and_then(|it| it.get(name).copied());
            self.inherited(name) = {
                let implicit =
                    (self.kind() == "enum_declaration").then(|| select(java_lang(), "Enum"));
                inherit(supertypes.meaning.into_iter().chain(&implicit), name)
            };
            self.in_body(name) = (self.own_member(name).map(Meaning::Type))
                .or_else(|| type_in(&self.declared, name))
                .or_else(|| self.inherited(name).map(Meaning::Type))
                .or_else(|| self.lookup(name));
            type_parameters.lookup(name) = self.in_header(name);
            supertypes.lookup(name) = self.in_header(name);
            permits.lookup(name) = self.in_header(name);
            components.lookup(name) = self.in_body(name);
            body.lookup(name) = self.in_body(name);
        }
        [Decl::Parameter] => {
            self.own_member(_) = None;
            self.inherited(name) = inherit(supertypes.meaning, name);
            self.in_body(_) = None;
        }
        [Decl::*] => {
            self.in_header(name) = type_in(&self.declared, name).or_else(|| self.lookup(name));
        }
        [Method | Body::*] => {
            Walked.lookup(name) = type_in(&self.declared, name).or_else(|| self.lookup(name));
        }

        // 15.9.5: an anonymous class inherits from the type after `new`.
        [New] => {
            body.lookup(name) =
                inherit(supertype.meaning, name).map(Meaning::Type).or_else(|| self.lookup(name));
        }

        // 6.3: a local class is in scope from its own header on.
        [Block] => {
            self.around(name) = self.lookup(name);
            Walked.lookup(name) = match self.declared.get(name) {
                Some(&class) if class.start_byte() <= Walked.span().range().start => {
                    Some(Meaning::Type(class))
                }
                _ => self.around(name),
            };
        }
    }

    fn type_in(declared: &FxHashMap<&'a str, Node<'a>>, name: &str) -> Option<Meaning<'a>> {
        declared.get(name).copied().map(Meaning::Type)
    }

    /// A class's own member hides those further up, even if it is private.
    fn member(class: Id<Decl>, name: &'a str) -> Option<Id<Decl>> {
        Decl[class].own_member(name).or_else(|| Decl[class].inherited(name))
    }

    /// 8.5: what a class in the caller's file inherits from these.
    fn inherit<'m>(
        supertypes: impl IntoIterator<Item = &'m Meaning<'a>>,
        name: &'a str,
    ) -> Option<Id<Decl>>
    where
        'a: 'm,
    {
        let mut members = supertypes.into_iter().filter_map(|it| member(it.as_type()?, name));
        members.find(|&it| Decl[it].access == Access::Protected || is_accessible(it, ^File.package))
    }

    /// 6.6.1, from outside any class.
    fn is_accessible(class: Id<Decl>, package: PackageId) -> bool {
        match Decl[class].access {
            Access::Public => true,
            Access::Private => false,
            Access::Package | Access::Protected => Decl[class].^File.package == package,
        }
    }

    /// 6.5.4.2: the meaning of `qualifier.name`.
    fn select(qualifier: Meaning<'a>, name: &'a str) -> Meaning<'a> {
        let found = match qualifier {
            Meaning::Type(class) => member(class, name).map(Meaning::Type),
            Meaning::Package(package) => {
                (^Project.packages.class(package, name).map(Meaning::Type))
                    .or_else(|| ^Project.packages.inner(package, name).map(Meaning::Package))
            }
            Meaning::Unknown => None,
        };
        found.unwrap_or_default()
    }

    fn top_package(word: &'a str) -> Meaning<'a> {
        ^Project.packages
            .inner(PackageId::default(), word)
            .map_or(Meaning::Unknown, Meaning::Package)
    }

    fn java_lang() -> Meaning<'a> {
        select(top_package("java"), "lang")
    }

    /// The name in an import starts with a package.
    fn fully_qualified(path: &[&'a str]) -> Meaning<'a> {
        let Some((first, rest)) = path.split_first() else { return Meaning::Unknown };
        rest.iter().fold(top_package(first), |qualifier, name| select(qualifier, name))
    }

    fn static_member(file: Id<File>, class: Id<Decl>, name: &'a str) -> Option<Id<Decl>> {
        member(class, name)
            .filter(|&it| Decl[it].is_static && is_accessible(it, File[file].package))
    }

    /// 7.5.1 and 7.5.3. A static import may name a field or a method, and no type.
    fn single_import(file: Id<File>, name: &'a str) -> Option<Meaning<'a>> {
        let mut imports = File[file]
            .imports
            .iter()
            .filter(|it| !it.is_on_demand && it.path.last() == Some(&name));
        imports.find_map(|import| match fully_qualified(&import.path[..import.path.len() - 1]) {
            Meaning::Type(class) if import.is_static => {
                static_member(file, class, name).map(Meaning::Type)
            }
            qualifier => Some(select(qualifier, name)),
        })
    }

    /// 7.5.2 and 7.5.4. Inherited members come last, since this name may be what their class extends.
    fn import_on_demand(file: Id<File>, name: &'a str) -> Option<Id<Decl>> {
        let imports = || File[file].imports.iter().filter(|it| it.is_on_demand);
        let declared_in = |holder: Meaning<'a>, is_static: bool| {
            let found = match holder {
                Meaning::Package(package) => ^Project.packages.class(package, name),
                Meaning::Type(class) => Decl[class].own_member(name),
                Meaning::Unknown => None,
            };
            found.filter(|&it| {
                is_accessible(it, File[file].package) && (Decl[it].is_static || !is_static)
            })
        };
        let inherited_by =
            |it: &Import<'a>| static_member(file, fully_qualified(&it.path).as_type()?, name);
        (imports().find_map(|it| declared_in(fully_qualified(&it.path), it.is_static)))
            .or_else(|| declared_in(java_lang(), false))
            .or_else(|| imports().filter(|it| it.is_static).find_map(inherited_by))
    }

    // 8.1.4: a class may not depend on itself, as a supertype or as the qualifier of one.

    attributes {
        forced lazy Decl.dependencies: ()
            on cycle each { report!(name_of(self), "cyclic inheritance"); };
        lazy Type.dependencies: ();
    }

    fn depend_on(meaning: Meaning<'a>) {
        meaning.as_type().into_iter().for_each(|it| Decl[it].dependencies);
    }

    rules {
        [Decl::*] => { self.dependencies = drop(supertypes.dependencies); }
        [Type::Simple] => { self.dependencies = depend_on(self.meaning); }
        [Type::Qualified] => {
            self.dependencies = {
                let _ = qualifier.dependencies;
                depend_on(self.meaning)
            };
        }
        [Type::Generic] => { self.dependencies = raw.dependencies.unwrap_or_default(); }
    }

    // The answers.

    attributes {
        /// Each identifier that names a type, and that type if it is among the sources.
        pub Project.uses: Vec<(Span, Option<NameId>)>;
        Type.is_qualifier: bool;
    }

    fn record(identifier: Span, meaning: Meaning<'a>) {
        if !matches!(meaning, Meaning::Package(_)) {
            mut ^Project.uses.push((identifier, meaning.as_type().map(|it| Decl[it].full_name)));
        }
    }

    traverse {
        [Type::Simple] => {
            if self.text != "var" || self.is_qualifier {
                record(self.span(), self.meaning)
            }
        }
        [Type::Qualified] => {
            @before each qualifier: qualifier.is_qualifier = true;
            @after each word: record(word.span(), self.meaning);
        }
        [Type::Generic] => { @before each raw: raw.is_qualifier = self.is_qualifier; }
        [Type::Simple | Type::Qualified] => {
            if !self.is_qualifier && self.meaning.as_type().is_none() && self.text != "var" {
                report!("the type `{}` is not among the sources", self.text);
            }
        }
        // In `outer.new Inner() { ... }`, names depend on the type of an expression.
        [New] => {
            if !self.has_outer {
                visit supertype;
                visit body;
            }
        }
    }
}
