//! Name analysis: what each use of a name means. Names are declared before they are used.

use crate::semantics::ast;
use crate::types::{Formal, Ty};
use treesem::{Id, SymbolTable};

#[derive(Clone, Copy, Debug)]
pub enum Meaning<'src> {
    /// The error is already reported.
    Invalid,
    Constant(Id<ast::Fixed<'src>>),
    Alias(Id<ast::Type<'src>>),
    Variable(Id<ast::Variables<'src>>),
    Procedure(Id<ast::Procedure<'src>>),
    Basic(Ty<'src>),
    Truth(bool),
    BuiltIn(&'src [Formal<'src>]),
}

pub fn predeclared<'src>() -> SymbolTable<&'src str, Meaning<'src>> {
    let mut table = SymbolTable::new();
    table.shadow("INTEGER", Meaning::Basic(Ty::Integer));
    table.shadow("BOOLEAN", Meaning::Basic(Ty::Boolean));
    table.shadow("TRUE", Meaning::Truth(true));
    table.shadow("FALSE", Meaning::Truth(false));
    table.shadow("Read", Meaning::BuiltIn(&[Formal { ty: Ty::Integer, by_reference: true }]));
    table.shadow("Write", Meaning::BuiltIn(&[Formal { ty: Ty::Integer, by_reference: false }]));
    table.shadow("WriteLn", Meaning::BuiltIn(&[]));
    table.enter();
    table
}

treesem::treesem! {
    section analysis;

    attributes {
        Module.scopes: treesem::SymbolTable<&'src str, Meaning<'src>> = names::predeclared();
        /// The procedures around the current position, outermost first.
        Module.open: Vec<treesem::Id<ast::Procedure<'src>>>;
        /// The constant or type whose definition is being read.
        Module.defining: Option<&'src str>;
        Usage.meaning: Meaning<'src>;
    }

    fn declare(name: Id<Name>, meaning: Meaning<'src>) {
        if mut ^Module.scopes.declare(Name[name].text, meaning).is_err() {
            report!(name, "`{}` is already declared", Name[name].text);
        }
    }

    /// Of what lies between its own scope and the module's, a procedure can use only constants,
    /// types and itself. It cannot call a procedure that it is nested in.
    fn can_reach(depth: usize, meaning: Meaning<'src>) -> bool {
        let is_near = depth <= 1 || depth == ^Module.scopes.depth();
        match meaning {
            Meaning::Variable(_) => is_near,
            Meaning::Procedure(id) if ^Module.open.last() == Some(&id) => true,
            Meaning::Procedure(id) => is_near && ^Module.open.first() != Some(&id),
            _ => true,
        }
    }

    pure traverse {
        [Module | Procedure] => {
            let opening = name.text;
            if closing.text != opening {
                report!(closing, "expected `{opening}` after this END")
            }
        }
        [Constant | Alias] => {
            @name: ^Module.defining = Some(name.text);
            @definition: ^Module.defining = None;
        }
        [Constant] => { declare(name, Meaning::Constant(definition)); }
        [Alias] => { declare(name, Meaning::Alias(definition)); }
        [Variables] => { @before each names: declare(names, Meaning::Variable(self)); }
        [Procedure] => {
            @name:
                declare(name, Meaning::Procedure(self));
                mut ^Module.scopes.enter();
                mut ^Module.open.push(self);
            @block:
                mut ^Module.scopes.exit();
                mut ^Module.open.pop();
        }
        [Usage] => {
            let found = ^Module.scopes.find_all(self.text).find(|it| can_reach(it.0, *it.1));
            let meaning = match found {
                _ if ^Module.defining == Some(self.text) => Err("is defined through itself"),
                Some((_, meaning)) => Ok(*meaning),
                None if ^Module.scopes.find(self.text).is_none() => Err("is not declared"),
                None => Err("is out of reach of a nested procedure"),
            };
            if let Err(problem) = meaning {
                report!("`{}` {problem}", self.text)
            }
            self.meaning = meaning.unwrap_or(Meaning::Invalid);
        }
    }
}
