use super::syntax::{Declaration, Expr};
use super::{Meaning, Name, Ty};
use treesem::{Diagnostic, SymbolTable};

#[derive(Default)]
pub struct Checker {
    pub errors: Vec<Diagnostic>,
    pub frames: Vec<u32>,
    pub exports: Vec<Name>,
    scopes: SymbolTable<Name, Meaning>,
    /// Of the current function.
    loops: u32,
    slots: u32,
}

pub fn check(program: &Expr) -> Checker {
    let mut checker = Checker::default();
    checker.expr(program);
    checker
}

impl Checker {
    #[cold]
    fn error(&mut self, message: impl Into<String>) {
        self.errors.push(Diagnostic::new(0..0, message));
    }

    fn variable(&mut self, name: Name) {
        if self.scopes.find(name) != Some(&Meaning::Variable) {
            self.error(format!("`{name}` is not a variable"));
        }
    }

    fn integer(&mut self, expr: &Expr) {
        if self.expr(expr) != Ty::Integer {
            self.error("expected an integer");
        }
    }

    fn expr(&mut self, expr: &Expr) -> Ty {
        match expr {
            Expr::Number => Ty::Integer,
            Expr::Variable(name) => {
                self.variable(name);
                Ty::Integer
            }
            Expr::Binary(both) => {
                if (self.expr(&both[0]), self.expr(&both[1])) != (Ty::Integer, Ty::Integer) {
                    self.error("expected integers");
                }
                Ty::Integer
            }
            Expr::Assign(name, value) => {
                self.integer(value);
                self.variable(name);
                Ty::Unit
            }
            Expr::Call(name, arguments) => {
                arguments.iter().for_each(|argument| self.integer(argument));
                let wanted = Meaning::Function { parameters: arguments.len() };
                if self.scopes.find(name) != Some(&wanted) {
                    self.error(format!("`{name}` cannot be called so"));
                }
                Ty::Integer
            }
            Expr::If(both) => {
                self.integer(&both[0]);
                self.expr(&both[1]);
                Ty::Unit
            }
            Expr::While(both) => {
                self.integer(&both[0]);
                self.loops += 1;
                self.expr(&both[1]);
                self.loops -= 1;
                Ty::Unit
            }
            Expr::Break => {
                if self.loops == 0 {
                    self.error("no loop to leave");
                }
                Ty::Unit
            }
            Expr::Sequence(first, last) => {
                first.iter().for_each(|part| _ = self.expr(part));
                self.expr(last)
            }
            Expr::Let(declarations, body) => {
                self.scopes.enter();
                declarations.iter().for_each(|declaration| self.declaration(declaration));
                let ty = self.expr(body);
                self.scopes.exit();
                ty
            }
        }
    }

    fn declaration(&mut self, declaration: &Declaration) {
        match declaration {
            Declaration::Variable(name, value) => {
                self.integer(value);
                self.slots += 1;
                self.scopes.shadow(name, Meaning::Variable);
            }
            Declaration::Function(name, parameters, body) => {
                if name.ends_with('0') {
                    self.exports.push(name);
                }
                self.scopes.shadow(name, Meaning::Function { parameters: parameters.len() });
                self.scopes.enter();
                for (at, name) in parameters.iter().enumerate() {
                    if parameters[..at].contains(name) {
                        self.error(format!("`{name}` is repeated"));
                    }
                    self.scopes.shadow(name, Meaning::Variable);
                }
                let outer = (self.loops, self.slots);
                (self.loops, self.slots) = (0, parameters.len() as u32);
                self.expr(body);
                self.frames.push(self.slots);
                (self.loops, self.slots) = outer;
                self.scopes.exit();
            }
        }
    }
}
