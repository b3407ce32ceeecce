//! One table for each scope, and the rules that decide where a name is bound.

use rustc_hash::FxHashMap;
use std::borrow::Cow;

pub type Flags = u16;
pub const GLOBAL: Flags = 1;
pub const ASSIGNED: Flags = 1 << 1;
pub const PARAMETER: Flags = 1 << 2;
pub const NONLOCAL: Flags = 1 << 3;
pub const USED: Flags = 1 << 4;
pub const FREE_IN_CLASS: Flags = 1 << 5;
pub const IMPORTED: Flags = 1 << 6;
pub const ANNOTATED: Flags = 1 << 7;
pub const LOOP_VARIABLE: Flags = 1 << 8;
const BOUND: Flags = ASSIGNED | PARAMETER | IMPORTED;

/// Those up to `Function` have statements.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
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
    Free,
    Cell,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Symbol {
    pub flags: Flags,
    /// It is a function's local variable that an inner scope uses, or one of those uses.
    is_shared: bool,
}

#[derive(Debug, PartialEq)]
pub struct Table<'a> {
    pub kind: Kind,
    pub name: &'a str,
    pub parent: Option<usize>,
    /// The innermost class, without its leading underscores.
    class: &'a str,
    pub symbols: FxHashMap<Cow<'a, str>, Symbol>,
}

/// In preorder, so the module's comes first.
#[derive(Debug, Default, PartialEq)]
pub struct Tables<'a>(pub Vec<Table<'a>>);

impl Symbol {
    pub fn binding(self) -> Binding {
        let is_local = self.flags & BOUND != 0 && self.flags & NONLOCAL == 0;
        match (is_local, self.is_shared) {
            _ if self.flags & GLOBAL != 0 => Binding::ExplicitGlobal,
            (true, true) => Binding::Cell,
            (true, false) => Binding::Local,
            (false, true) => Binding::Free,
            (false, false) => Binding::ImplicitGlobal,
        }
    }
}

impl<'a> Tables<'a> {
    pub fn open(&mut self, parent: Option<usize>, kind: Kind, name: &'a str) -> usize {
        let outer = parent.map_or("", |parent| self.0[parent].class);
        let class = if kind == Kind::Class { name.trim_start_matches('_') } else { outer };
        self.0.push(Table { kind, name, parent, class, symbols: FxHashMap::default() });
        self.0.len() - 1
    }

    /// A private name gets that of its class in front.
    pub fn mangled(&self, scope: usize, name: &'a str) -> Cow<'a, str> {
        let class = self.0[scope].class;
        let is_private = name.starts_with("__") && !name.ends_with("__") && !class.is_empty();
        if is_private { format!("_{class}{name}").into() } else { name.into() }
    }

    /// Returns the flags that the name had before.
    pub fn add(&mut self, scope: usize, name: &'a str, flags: Flags) -> Flags {
        let name = self.mangled(scope, name);
        if flags & GLOBAL != 0 {
            self.0[0].symbols.entry(name.clone()).or_default().flags |= GLOBAL;
        }
        let known = &mut self.0[scope].symbols.entry(name).or_default().flags;
        std::mem::replace(known, *known | flags)
    }

    fn outward(&self, scope: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(self.0[scope].parent, |&scope| self.0[scope].parent)
    }

    /// `name := ...` in a comprehension binds the name in the scope around all comprehensions.
    pub fn bind_outside(&mut self, scope: usize, name: &'a str) {
        let is_owner = |&outer: &usize| self.0[outer].kind <= Kind::Function;
        let owner = self.outward(scope).find(is_owner).unwrap_or(0);
        let is_declared = self.0[owner].symbols.get(name).is_some_and(|it| it.flags & GLOBAL != 0);
        self.add(scope, name, if owner == 0 || is_declared { GLOBAL } else { NONLOCAL });
        self.add(owner, name, if owner == 0 { GLOBAL } else { ASSIGNED });
    }

    /// The function around the scope that binds the name. A class binds only `__class__` so.
    fn owner(&self, scope: usize, name: &str) -> Option<usize> {
        for outer in self.outward(scope).filter(|&outer| outer > 0) {
            match (self.0[outer].kind, self.0[outer].symbols.get(name).map(|it| it.binding())) {
                (Kind::Class, _) if name == "__class__" => return Some(outer),
                (Kind::Class, _) => {}
                (_, Some(Binding::Local | Binding::Cell)) => return Some(outer),
                (_, Some(Binding::ExplicitGlobal)) => return None,
                _ => {}
            }
        }
        None
    }

    /// Finds the owner of each free name, and passes it down through the scopes in between.
    pub fn resolve(&mut self) {
        for scope in 1..self.0.len() {
            let symbols = self.0[scope].symbols.iter();
            let open = symbols.filter(|(_, it)| it.binding() == Binding::ImplicitGlobal);
            let owned = open.filter_map(|(name, _)| Some((self.owner(scope, name)?, name.clone())));
            for (owner, name) in owned.collect::<Vec<_>>() {
                let between = self.outward(scope).take_while(|&outer| outer != owner);
                let cell = (self.0[owner].kind != Kind::Class).then_some(owner);
                for at in between.chain([scope]).chain(cell).collect::<Vec<_>>() {
                    let is_passing = self.0[at].kind == Kind::Class && at != scope;
                    let symbol = self.0[at].symbols.entry(name.clone()).or_default();
                    if is_passing && symbol.flags & (BOUND | GLOBAL) != 0 {
                        symbol.flags |= FREE_IN_CLASS;
                    } else {
                        symbol.is_shared = true;
                    }
                }
            }
        }
    }
}
