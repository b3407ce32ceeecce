//! Name analysis: what each use of a name means. Names are declared before they are used.

use crate::semantics::ast;
use treesem::{Id, SymbolTable};

#[derive(Clone, Copy)]
pub enum Meaning<'src> {
    /// The error is already reported.
    Invalid,
    Constant(Id<ast::Constant<'src>>),
    Alias(Id<ast::Alias<'src>>),
    Variable(Id<ast::Variables<'src>>),
    Procedure(Id<ast::Procedure<'src>>),
    Integer,
    Boolean,
    Truth(bool),
    Read,
    Write,
    WriteLn,
}

pub struct Scopes<'src> {
    pub table: SymbolTable<&'src str, Meaning<'src>>,
    /// The procedures around the current position, outermost first.
    pub open: Vec<Id<ast::Procedure<'src>>>,
    /// The constant or type whose definition is being read.
    pub defining: Option<&'src str>,
}

const MODULE_DEPTH: usize = 1;

impl<'src> Scopes<'src> {
    pub fn predeclared() -> Self {
        let mut table = SymbolTable::new();
        for (name, meaning) in [
            ("INTEGER", Meaning::Integer),
            ("BOOLEAN", Meaning::Boolean),
            ("TRUE", Meaning::Truth(true)),
            ("FALSE", Meaning::Truth(false)),
            ("Read", Meaning::Read),
            ("Write", Meaning::Write),
            ("WriteLn", Meaning::WriteLn),
        ] {
            let _ = table.declare(name, meaning);
        }
        table.enter();
        Scopes { table, open: Vec::new(), defining: None }
    }

    pub fn resolve(&self, name: &str) -> Result<Meaning<'src>, &'static str> {
        let mut declarations = self.table.find_all(name).peekable();
        match declarations.peek() {
            _ if self.defining == Some(name) => Err("is defined through itself"),
            None => Err("is not declared"),
            Some(_) => declarations
                .find(|&(depth, meaning)| self.can_reach(depth, *meaning))
                .map(|(_, meaning)| *meaning)
                .ok_or("is out of reach of a nested procedure"),
        }
    }

    /// Of what lies between its own scope and the module's, a procedure can use only constants,
    /// types and itself. It cannot call a procedure that it is nested in.
    fn can_reach(&self, depth: usize, meaning: Meaning<'src>) -> bool {
        let is_near = depth <= MODULE_DEPTH || depth == self.table.depth();
        match meaning {
            Meaning::Variable(_) => is_near,
            Meaning::Procedure(id) if self.open.last() == Some(&id) => true,
            Meaning::Procedure(id) => is_near && self.open.first() != Some(&id),
            _ => true,
        }
    }
}

treesem::treesem! {
    section analysis;

    attributes {
        Module.scopes: Scopes<'src> = Scopes::predeclared();
        /// What the name declares, if it goes in the current scope.
        Name.declares: Option<Meaning<'src>>;
        Usage.meaning: Meaning<'src>;
    }

    traverse {
        [Module | Procedure] => {
            if closing.text != name.text {
                report!(closing, "expected `{}` after this END", name.text);
            }
        }
        [Constant | Alias] => {
            @name: ^Module.scopes.defining = Some(name.text);
            @definition: ^Module.scopes.defining = None;
        }
        [Constant] => {
            if mut ^Module.scopes.table.declare(name.text, Meaning::Constant(self)).is_err() {
                report!(name, "`{}` is already declared", name.text);
            }
        }
        [Alias] => {
            if mut ^Module.scopes.table.declare(name.text, Meaning::Alias(self)).is_err() {
                report!(name, "`{}` is already declared", name.text);
            }
        }
        [Variables] => { @before each names: names.declares = Some(Meaning::Variable(self)); }
        [Procedure] => {
            @self: name.declares = Some(Meaning::Procedure(self));
            @name:
                mut ^Module.scopes.table.enter();
                mut ^Module.scopes.open.push(self);
            @block:
                mut ^Module.scopes.table.exit();
                mut ^Module.scopes.open.pop();
        }
        [Name] => {
            if let Some(meaning) = self.declares
                && mut ^Module.scopes.table.declare(self.text, meaning).is_err()
            {
                report!("`{}` is already declared", self.text);
            }
        }
        [Usage] => {
            self.meaning = ^Module.scopes.resolve(self.text).unwrap_or_else(|problem| {
                report!("`{}` {problem}", self.text);
                Meaning::Invalid
            });
        }
    }
}
