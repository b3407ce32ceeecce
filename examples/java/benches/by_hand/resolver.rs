//! By hand, the second half. A result is kept only if it was found without meeting a cycle.

use crate::scopes::{DeclId, ScopeId, Scopes, UseId};
use java_types::syntax::{Access, Import};
use java_types::tables::{NameId, Names, PackageId};
use rustc_hash::FxHashMap;
use treesem::Span;

#[derive(Clone, Copy)]
enum Meaning {
    Type(DeclId),
    Package(PackageId),
    Unknown,
}

struct Resolver<'s, 'a> {
    all: &'s Scopes<'a>,
    is_open: Vec<bool>,
    cycles_met: usize,
    meanings: Vec<Option<Meaning>>,
    inherited: FxHashMap<(DeclId, &'a str), Option<DeclId>>,
    in_file: FxHashMap<(usize, &'a str), Option<Meaning>>,
}

pub fn resolve(all: Scopes<'_>) -> (Names<'_>, Vec<(Span, Option<NameId>)>) {
    let is_open = vec![false; all.decls.len()];
    let meanings = vec![None; all.uses.len()];
    let (inherited, in_file) = Default::default();
    let mut resolver = Resolver { all: &all, is_open, cycles_met: 0, meanings, inherited, in_file };
    let uses = all.uses.iter().enumerate().filter(|(_, it)| it.word != "var");
    let answers = uses.filter_map(|(id, it)| match resolver.meaning(id) {
        Meaning::Type(decl) => Some((it.span, Some(all.decls[decl].name))),
        Meaning::Unknown => Some((it.span, None)),
        Meaning::Package(_) => None,
    });
    let answers = answers.collect();
    (all.names, answers)
}

impl<'a> Resolver<'_, 'a> {
    fn meaning(&mut self, id: UseId) -> Meaning {
        if let Some(known) = self.meanings[id] {
            return known;
        }
        let it = &self.all.uses[id];
        let before = self.cycles_met;
        let meaning = match it.qualifier.map(|qualifier| self.meaning(qualifier)) {
            Some(qualifier) => self.select(qualifier, it.word),
            None => self
                .lookup(it.scope, it.word, it.span.range().start)
                .unwrap_or_else(|| self.path(&[it.word])),
        };
        self.meanings[id] = (before == self.cycles_met).then_some(meaning);
        meaning
    }

    fn lookup(&mut self, mut scope: ScopeId, name: &'a str, at: usize) -> Option<Meaning> {
        let all = self.all;
        while let Some(outer) = all.scopes[scope].outer {
            let declared = |scope: ScopeId| {
                all.scopes[scope].declared.get(name).filter(|it| it.1 <= at).map(|it| it.0)
            };
            let of_class = |class: DeclId| {
                all.decls[class]
                    .scopes
                    .and_then(|it| declared(it.0))
                    .or_else(|| self.inherited(class, name))
            };
            if let Some(found) =
                declared(scope).or_else(|| all.scopes[scope].class.and_then(of_class))
            {
                return Some(Meaning::Type(found));
            }
            scope = outer;
        }
        let file = all.scopes[scope].file;
        let before = self.cycles_met;
        if let Some(&known) = self.in_file.get(&(file, name)) {
            return known;
        }
        let found = self.imported(&all.files[file], name);
        if before == self.cycles_met {
            self.in_file.insert((file, name), found);
        }
        found
    }

    fn imported(
        &mut self,
        &(package, ref imports): &(PackageId, Vec<Import<'a>>),
        name: &'a str,
    ) -> Option<Meaning> {
        for import in imports.iter().filter(|it| !it.is_on_demand && it.path.last() == Some(&name))
        {
            match self.path(&import.path[..import.path.len() - 1]) {
                Meaning::Type(class) if import.is_static => match self.member(class, name) {
                    Some(found) if self.is_imported(found, package, true) => {
                        return Some(Meaning::Type(found));
                    }
                    _ => {}
                },
                qualifier => return Some(self.select(qualifier, name)),
            }
        }
        let on_demand =
            imports.iter().filter(|it| it.is_on_demand).map(|it| (&it.path[..], it.is_static));
        let mut on_demand = [(&["java", "lang"][..], false)].into_iter().chain(on_demand);
        let in_package = self.all.packages.class(package, name);
        let in_import = |(path, is_static)| {
            let found = match self.path(path) {
                Meaning::Package(it) => self.all.packages.class(it, name),
                Meaning::Type(it) if is_static => self.member(it, name),
                Meaning::Type(it) => self.own_member(it, name),
                Meaning::Unknown => None,
            };
            found.filter(|&it| self.is_imported(it, package, is_static))
        };
        in_package.or_else(|| on_demand.find_map(in_import)).map(Meaning::Type)
    }

    fn is_imported(&self, id: DeclId, package: PackageId, is_static: bool) -> bool {
        let decl = &self.all.decls[id];
        let is_neighbour = decl.access != Access::Private && self.all.files[decl.file].0 == package;
        (decl.access == Access::Public || is_neighbour) && (decl.is_static || !is_static)
    }

    fn path(&mut self, words: &[&'a str]) -> Meaning {
        let first =
            words.first().and_then(|word| self.all.packages.inner(PackageId::default(), word));
        words.iter().skip(1).fold(first.map_or(Meaning::Unknown, Meaning::Package), |it, word| {
            self.select(it, word)
        })
    }

    fn select(&mut self, qualifier: Meaning, name: &'a str) -> Meaning {
        let packages = &self.all.packages;
        let found = match qualifier {
            Meaning::Type(class) => self.member(class, name).map(Meaning::Type),
            Meaning::Package(it) => packages
                .class(it, name)
                .map(Meaning::Type)
                .or_else(|| packages.inner(it, name).map(Meaning::Package)),
            Meaning::Unknown => None,
        };
        found.unwrap_or(Meaning::Unknown)
    }

    fn own_member(&self, class: DeclId, name: &str) -> Option<DeclId> {
        Some(self.all.scopes[self.all.decls[class].scopes?.1].declared.get(name)?.0)
    }

    fn member(&mut self, class: DeclId, name: &'a str) -> Option<DeclId> {
        self.own_member(class, name).or_else(|| self.inherited(class, name))
    }

    fn inherited(&mut self, class: DeclId, name: &'a str) -> Option<DeclId> {
        if let Some(&known) = self.inherited.get(&(class, name)) {
            return known;
        } else if std::mem::replace(&mut self.is_open[class], true) {
            self.cycles_met += 1;
            return None;
        }
        let all = self.all;
        let before = self.cycles_met;
        let decl = &all.decls[class];
        let implicit = decl.is_enum.then_some(None);
        let found = decl.supertypes.iter().map(Some).chain(implicit).find_map(|written| {
            let supertype = match written {
                Some(&it) => self.meaning(it),
                None => self.path(&["java", "lang", "Enum"]),
            };
            let Meaning::Type(supertype) = supertype else { return None };
            let member = self.member(supertype, name)?;
            (all.decls[member].access == Access::Protected
                || self.is_imported(member, all.files[decl.file].0, false))
            .then_some(member)
        });
        self.is_open[class] = false;
        if before == self.cycles_met {
            self.inherited.insert((class, name), found);
        }
        found
    }
}
