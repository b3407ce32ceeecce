//! One table for each scope, and the rules that decide where a name is bound.

use rustc_hash::FxHashMap;
use std::borrow::Cow;
use std::ops::{Index, IndexMut};

bitflags::bitflags! {
    /// What a scope does with a name.
    #[derive(Clone, Copy, Debug, Default, PartialEq)]
    pub struct Flags: u16 {
        const GLOBAL = 1;
        const ASSIGNED = 1 << 1;
        const PARAMETER = 1 << 2;
        const NONLOCAL = 1 << 3;
        const USED = 1 << 4;
        /// A class binds it, and a method uses another variable of that name from further out.
        const FREE_IN_CLASS = 1 << 5;
        const IMPORTED = 1 << 6;
        const ANNOTATED = 1 << 7;
        const LOOP_VARIABLE = 1 << 8;
    }
}

const BOUND: Flags = Flags::ASSIGNED.union(Flags::PARAMETER).union(Flags::IMPORTED);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Module,
    Class,
    Function,
    Comprehension,
    Annotation,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Binding {
    Local,
    ExplicitGlobal,
    ImplicitGlobal,
    /// A variable of a function around this scope.
    Free,
    /// A local variable that an inner scope uses.
    Cell,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Symbol {
    pub flags: Flags,
    /// It is a function's local variable that an inner scope uses, or one of those uses.
    is_shared: bool,
}

impl Symbol {
    pub fn binding(self) -> Binding {
        let is_local = self.flags.intersects(BOUND) && !self.flags.contains(Flags::NONLOCAL);
        match (is_local, self.is_shared) {
            _ if self.flags.contains(Flags::GLOBAL) => Binding::ExplicitGlobal,
            (true, true) => Binding::Cell,
            (true, false) => Binding::Local,
            (false, true) => Binding::Free,
            (false, false) => Binding::ImplicitGlobal,
        }
    }
}

#[derive(Debug, PartialEq)]
pub struct Table<'a> {
    pub kind: Kind,
    pub name: &'a str,
    pub parent: Option<TableId>,
    /// The innermost class, without its leading underscores.
    class: &'a str,
    pub symbols: FxHashMap<Cow<'a, str>, Symbol>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TableId(usize);

impl TableId {
    pub const MODULE: TableId = TableId(0);
}

#[derive(Debug, PartialEq)]
pub struct Tables<'a> {
    /// Each comes before those inside it.
    all: Vec<Table<'a>>,
}

/// Only the module's table.
impl Default for Tables<'_> {
    fn default() -> Self {
        let symbols = FxHashMap::default();
        Tables {
            all: vec![Table { kind: Kind::Module, name: "top", parent: None, class: "", symbols }],
        }
    }
}

impl<'a> Index<TableId> for Tables<'a> {
    type Output = Table<'a>;

    fn index(&self, id: TableId) -> &Table<'a> {
        &self.all[id.0]
    }
}

impl<'a> IndexMut<TableId> for Tables<'a> {
    fn index_mut(&mut self, id: TableId) -> &mut Table<'a> {
        &mut self.all[id.0]
    }
}

impl<'a> Tables<'a> {
    pub fn ids(&self) -> impl ExactSizeIterator<Item = TableId> + use<> {
        (0..self.all.len()).map(TableId)
    }

    pub fn open(&mut self, parent: TableId, kind: Kind, name: &'a str) -> TableId {
        let class =
            if kind == Kind::Class { name.trim_start_matches('_') } else { self[parent].class };
        self.all.push(Table {
            kind,
            name,
            parent: Some(parent),
            class,
            symbols: FxHashMap::default(),
        });
        TableId(self.all.len() - 1)
    }

    /// Removes a table that has just been closed, with those inside it.
    pub fn discard(&mut self, table: TableId) {
        self.all.truncate(table.0);
    }

    /// Returns the flags that the name had before.
    pub fn add(&mut self, table: TableId, name: &'a str, flags: Flags) -> Flags {
        let name = self.mangled(table, name);
        if flags.contains(Flags::GLOBAL) {
            self[TableId::MODULE].symbols.entry(name.clone()).or_default().flags |= Flags::GLOBAL;
        }
        let symbol = self[table].symbols.entry(name).or_default();
        let before = symbol.flags;
        symbol.flags |= flags;
        before
    }

    /// The name has been added to that table.
    pub fn symbol(&self, table: TableId, name: &'a str) -> Symbol {
        self[table].symbols[&self.mangled(table, name)]
    }

    /// Inside `class C`, the private name `__x` means `_C__x`.
    fn mangled(&self, table: TableId, name: &'a str) -> Cow<'a, str> {
        let class = self[table].class;
        let is_private = name.starts_with("__") && !name.ends_with("__") && !class.is_empty();
        if is_private { format!("_{class}{name}").into() } else { name.into() }
    }

    /// The tables around this one, innermost first.
    fn around(&self, table: TableId) -> impl Iterator<Item = TableId> {
        std::iter::successors(self[table].parent, |&outer| self[outer].parent)
    }

    /// `name := ...` in a comprehension binds the name in the scope around all comprehensions.
    pub fn bind_outside(&mut self, table: TableId, name: &'a str) {
        let has_statements =
            |&outer: &TableId| !matches!(self[outer].kind, Kind::Comprehension | Kind::Annotation);
        let owner = self.around(table).find(has_statements).unwrap_or(TableId::MODULE);
        if owner == TableId::MODULE {
            self.add(table, name, Flags::GLOBAL);
            self.add(owner, name, Flags::GLOBAL);
        } else {
            let is_global =
                self[owner].symbols.get(name).is_some_and(|it| it.flags.contains(Flags::GLOBAL));
            self.add(table, name, if is_global { Flags::GLOBAL } else { Flags::NONLOCAL });
            self.add(owner, name, Flags::ASSIGNED);
        }
    }

    /// Decides which names belong to a function further out, once all tables are complete.
    pub fn resolve(&mut self) {
        for table in self.ids().skip(1) {
            let mut free = Vec::new();
            for (name, symbol) in &self[table].symbols {
                if symbol.binding() == Binding::ImplicitGlobal
                    && let Some(owner) = self.owner(table, name)
                {
                    free.push((owner, name.clone()));
                }
            }
            for (owner, name) in free {
                self.share(name, owner, table);
            }
        }
    }

    /// The function around the table that binds the name. Inner scopes do not see a class's names,
    /// but they do see its hidden `__class__`.
    fn owner(&self, table: TableId, name: &str) -> Option<TableId> {
        for outer in self.around(table) {
            let binding = || self[outer].symbols.get(name).map(|symbol| symbol.binding());
            match self[outer].kind {
                Kind::Class if name == "__class__" => return Some(outer),
                Kind::Class | Kind::Module => {}
                _ => match binding() {
                    Some(Binding::Local | Binding::Cell) => return Some(outer),
                    Some(Binding::ExplicitGlobal) => return None,
                    _ => {}
                },
            }
        }
        None
    }

    /// Passes a variable down from its owner to a scope that uses it, through each scope in between.
    fn share(&mut self, name: Cow<'a, str>, owner: TableId, user: TableId) {
        let between: Vec<_> = self.around(user).take_while(|&outer| outer != owner).collect();
        for table in between {
            let is_class = self[table].kind == Kind::Class;
            let symbol = self[table].symbols.entry(name.clone()).or_default();
            if is_class && symbol.flags.intersects(BOUND | Flags::GLOBAL) {
                symbol.flags |= Flags::FREE_IN_CLASS;
            } else {
                symbol.is_shared = true;
            }
        }
        if self[owner].kind != Kind::Class {
            self[owner].symbols.entry(name.clone()).or_default().is_shared = true;
        }
        self[user].symbols.entry(name).or_default().is_shared = true;
    }
}
