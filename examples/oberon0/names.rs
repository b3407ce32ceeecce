//! Name analysis: what each use of a name means. Names are declared before they are used.

use crate::semantics::ast;
use crate::types::{Formal, Ty};
use treesem::{Id, SymbolTable};

/// The predeclared names are at depth 0.
pub const MODULE_DEPTH: usize = 1;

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
    // The module has a scope of its own, so it may declare these names again.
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
        let is_global_or_local = depth <= names::MODULE_DEPTH || depth == ^Module.scopes.depth();
        match meaning {
            Meaning::Variable(_) => is_global_or_local,
            Meaning::Procedure(id) if ^Module.open.last() == Some(&id) => true,
            Meaning::Procedure(id) => is_global_or_local && ^Module.open.first() != Some(&id),
            _ => true,
        }
    }

    /// The error says what is wrong with the name.
    fn look_up(name: &'src str) -> Result<Meaning<'src>, &'static str> {
        if ^Module.defining == Some(name) {
            return Err("is defined through itself");
        }
        let mut problem = "is not declared";
        for (depth, &meaning) in ^Module.scopes.find_all(name) {
            if can_reach(depth, meaning) {
                return Ok(meaning);
            }
            problem = "is out of reach of a nested procedure";
        }
        Err(problem)
    }

    pure traverse {
        // `PROCEDURE P; ... END P` repeats its name.
        [Module | Procedure] => {
            if closing.text != name.text {
                report!(closing, "expected `{}` after this END", name.text);
            }
        }

        // A constant or type is declared only after its definition, and hides an outer one in it.
        [Constant | Alias] => {
            @name: ^Module.defining = Some(name.text);
            @definition: ^Module.defining = None;
        }
        [Constant] => { declare(name, Meaning::Constant(definition)); }
        [Alias] => { declare(name, Meaning::Alias(definition)); }
        [Variables] => { @before each names: declare(names, Meaning::Variable(self)); }

        // A procedure is declared before its body, so it can call itself.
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
            self.meaning = match look_up(self.text) {
                Ok(meaning) => meaning,
                Err(problem) => {
                    report!("`{}` {problem}", self.text);
                    Meaning::Invalid
                }
            };
        }
    }
}
