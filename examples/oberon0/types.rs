//! Type analysis.

use crate::operators::Operator;
use crate::semantics::ast;
use treesem::Id;

/// Arrays and records are the same type only if they come from the same place in the source.
///
/// It has no `Default`, so a production that forgets to give a type does not compile.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ty<'src> {
    /// Fits every type: that of a faulty expression.
    Any,
    Integer,
    Boolean,
    Array(Id<ast::Type<'src>>),
    Record(Id<ast::Type<'src>>),
}

/// A parameter of a procedure.
#[derive(Clone, Copy, Debug)]
pub struct Formal<'src> {
    pub ty: Ty<'src>,
    pub by_reference: bool,
}

impl Ty<'_> {
    /// Even `=` compares only integers.
    pub fn taken_by(operator: Operator) -> Self {
        match operator {
            Operator::And | Operator::Or | Operator::Not => Ty::Boolean,
            _ => Ty::Integer,
        }
    }

    pub fn given_by(operator: Operator) -> Self {
        use Operator::{Div, Minus, Mod, Plus, Times};
        match operator {
            Plus | Minus | Times | Div | Mod => Ty::Integer,
            _ => Ty::Boolean,
        }
    }

    pub fn is_structured(self) -> bool {
        matches!(self, Ty::Array(_) | Ty::Record(_))
    }

    pub fn name(self) -> &'static str {
        match self {
            Ty::Any => "any value",
            Ty::Integer => "an INTEGER",
            Ty::Boolean => "a BOOLEAN",
            Ty::Array(_) => "an array",
            Ty::Record(_) => "a record",
        }
    }
}

treesem::treesem! {
    section analysis;

    attributes {
        (Type | Expr).ty: Ty<'src>;
        /// Of an array.
        Type.length: Option<i32>;
        Type.element_ty: Ty<'src> = Ty::Any;
        /// Of a record.
        Type.fields: std::collections::BTreeMap<&'src str, Ty<'src>>;
        Procedure.formals: Vec<Formal<'src>>;
        Expr.is_variable: bool;
    }

    fn expect(expr: Id<Expr>, want: Ty<'src>) {
        let found = Expr[expr].ty;
        if found == want || found == Ty::Any || want == Ty::Any {
            return;
        }
        if found.name() == want.name() {
            report!(expr, "this is {}, but of another type than the one expected", want.name());
        } else {
            report!(expr, "expected {}, found {}", want.name(), found.name());
        }
    }

    fn expect_variable(expr: Id<Expr>, want: Ty<'src>) {
        if Expr[expr].is_variable {
            expect(expr, want);
        } else {
            report!(expr, "expected a variable");
        }
    }

    /// `None` if it is no procedure.
    fn formals(callee: Meaning<'src>) -> Option<&[Formal<'src>]> {
        match callee {
            Meaning::Procedure(procedure) => Some(&Procedure[procedure].formals),
            Meaning::BuiltIn(formals) => Some(formals),
            _ => None,
        }
    }

    pure traverse {
        [Type::Named] => {
            self.ty = match name.meaning {
                Meaning::Basic(ty) => ty,
                Meaning::Alias(definition) => Type[definition].ty,
                Meaning::Invalid => Ty::Any,
                _ => {
                    report!("`{}` is not a type", name.text);
                    Ty::Any
                }
            };
        }
        [Type::Array] => {
            self.ty = Ty::Array(self);
            self.element_ty = element.ty;
            match size.value {
                Some(..0) => report!(size, "an array cannot have a negative length"),
                length => self.length = length,
            }
        }
        [Type::Record] => { self.ty = Ty::Record(self); }
        [Fields] => {
            for &name in names {
                if mut ^Type.fields.insert(Name[name].text, of.ty).is_some() {
                    report!(name, "this record already has a field `{}`", Name[name].text);
                }
            }
        }
        // `VAR a, b: INTEGER` is one group, and two parameters.
        [Procedure] => {
            @after each parameters:
                let formal = Formal { ty: parameters.of.ty, by_reference: parameters.by_reference };
                mut self.formals.extend(parameters.names.iter().map(|_| formal));
                if formal.ty.is_structured() && !formal.by_reference {
                    report!(parameters, "{} can only be a VAR parameter", formal.ty.name());
                }
        }

        [Statement::Assign] => {
            expect_variable(target, Ty::Any);
            if target.ty.is_structured() {
                report!("{} cannot be assigned as a whole", target.ty.name());
            } else {
                expect(value, target.ty);
            }
        }
        [Statement::Call] => {
            if let Some(formals) = formals(name.meaning) {
                if formals.len() != arguments.len() {
                    report!(name, "`{}` takes {} argument(s)", name.text, formals.len());
                }
                for (&argument, formal) in arguments.iter().zip(formals) {
                    if formal.by_reference {
                        expect_variable(argument, formal.ty);
                    } else {
                        expect(argument, formal.ty);
                    }
                }
            } else if !matches!(name.meaning, Meaning::Invalid) {
                report!(name, "`{}` is not a procedure", name.text);
            }
        }
        [Statement::While | Branch] => { expect(test, Ty::Boolean); }
        [Statement::Case] => { expect(subject, Ty::Integer); }
        [Statement::For] => {
            @after each step:
                if step.value == Some(0) {
                    report!(step, "the step cannot be 0");
                }
            @end:
                expect_variable(counter, Ty::Integer);
                expect(from, Ty::Integer);
                expect(to, Ty::Integer);
        }

        [Expr::Field | Expr::Index | Expr::Temporary] => { self.is_variable = true; }
        [Expr::Number | Expr::Temporary] => { self.ty = Ty::Integer; }
        [Expr::Named] => {
            // A faulty name counts as a variable, so that it is not reported twice.
            self.is_variable = !matches!(name.meaning, Meaning::Constant(_) | Meaning::Truth(_));
            self.ty = match name.meaning {
                // In `VAR a: ARRAY a OF INTEGER`, the variable has no type yet.
                Meaning::Variable(group) => *Type[Variables[group].of]?.ty.unwrap_or(&Ty::Any),
                Meaning::Constant(_) => Ty::Integer,
                Meaning::Truth(_) => Ty::Boolean,
                Meaning::Invalid => Ty::Any,
                _ => {
                    report!("`{}` is neither a variable nor a constant", name.text);
                    Ty::Any
                }
            };
        }
        [Expr::Nested] => { self.ty = inner.ty; }
        [Expr::Unary] => { expect(operand, Ty::taken_by(self.operator)); }
        [Expr::Binary] => {
            expect(lhs, Ty::taken_by(self.operator));
            expect(rhs, Ty::taken_by(self.operator));
        }
        [Expr::Unary | Expr::Binary] => { self.ty = Ty::given_by(self.operator); }
        [Expr::Field] => {
            let found = match record.ty {
                Ty::Record(id) => Type[id].fields.get(name.text).copied(),
                Ty::Any => Some(Ty::Any),
                _ => None,
            };
            if found.is_none() {
                report!(name, "this is {} without a field `{}`", record.ty.name(), name.text);
            }
            self.ty = found.unwrap_or(Ty::Any);
        }
        [Expr::Index] => {
            expect(index, Ty::Integer);
            self.ty = match array.ty {
                Ty::Array(id) => {
                    if let (Ok(at), Some(length)) = (index.value, Type[id].length)
                        && !(0..length).contains(&at)
                    {
                        report!(index, "{at} is outside an array of length {length}");
                    }
                    Type[id].element_ty
                }
                Ty::Any => Ty::Any,
                other => {
                    report!(array, "expected an array, found {}", other.name());
                    Ty::Any
                }
            };
        }
    }
}
