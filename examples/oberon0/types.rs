//! Type analysis: first the types that declarations give, then those of expressions.

use crate::operators::Operator::{self, And, Div, Minus, Mod, Not, Or, Plus, Times};
use crate::semantics::ast;
use std::fmt;
use treesem::Id;

/// Arrays and records are the same type only if they come from the same place in the source.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Ty<'src> {
    /// Fits every type: that of a faulty expression, or what a context without demands expects.
    #[default]
    Any,
    Integer,
    Boolean,
    Array(Id<ast::Type<'src>>),
    Record(Id<ast::Type<'src>>),
}

/// What a context asks of an expression, as a procedure does of an argument.
#[derive(Clone, Copy, Default)]
pub struct Formal<'src> {
    pub ty: Ty<'src>,
    pub needs_variable: bool,
}

impl<'src> Ty<'src> {
    pub fn is_structured(self) -> bool {
        matches!(self, Ty::Array(_) | Ty::Record(_))
    }

    pub const fn value(self) -> Formal<'src> {
        Formal { ty: self, needs_variable: false }
    }

    pub const fn variable(self) -> Formal<'src> {
        Formal { ty: self, needs_variable: true }
    }

    pub fn mismatch(self, expected: Self) -> Option<String> {
        match (expected, self) {
            _ if self == expected || self == Ty::Any || expected == Ty::Any => None,
            (Ty::Array(_), Ty::Array(_)) | (Ty::Record(_), Ty::Record(_)) => {
                Some(format!("this is {self}, but of another type than the one expected"))
            }
            _ => Some(format!("expected {expected}, found {self}")),
        }
    }
}

impl fmt::Display for Ty<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Ty::Any => "any value",
            Ty::Integer => "an INTEGER",
            Ty::Boolean => "a BOOLEAN",
            Ty::Array(_) => "an array",
            Ty::Record(_) => "a record",
        })
    }
}

/// The type of an operator's operands, and that of its result.
pub fn signature<'src>(operator: Operator) -> (Ty<'src>, Ty<'src>) {
    match operator {
        Plus | Minus | Times | Div | Mod => (Ty::Integer, Ty::Integer),
        And | Or | Not => (Ty::Boolean, Ty::Boolean),
        _ => (Ty::Integer, Ty::Boolean),
    }
}

treesem::treesem! {
    section analysis;

    attributes {
        (Type | Alias | Variables | Expr).ty: Ty<'src>;
        Type.length: Option<i32>;
        Type.element_ty: Ty<'src>;
        Type.fields: HashMap<&'src str, Ty<'src>>;
        Variables.count: usize;
        Procedure.formals: Vec<Formal<'src>>;
        Expr.expected: Formal<'src>;
        Expr.is_variable: bool;
    }

    traverse {
        [Type::Named] => {
            self.ty = match name.meaning {
                Meaning::Integer => Ty::Integer,
                Meaning::Boolean => Ty::Boolean,
                Meaning::Alias(alias) => Alias[alias].ty,
                Meaning::Invalid => Ty::Any,
                _ => {
                    report!("`{}` is not a type", name.text);
                    Ty::Any
                }
            };
        }
        [Type::Array] => {
            (self.ty, self.element_ty) = (Ty::Array(self), element.ty);
            self.length = size.value.ok().filter(|&length| length >= 0);
            if size.value.is_ok_and(|length| length < 0) {
                report!(size, "an array cannot have a negative length");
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
        [Alias] => { self.ty = definition.ty; }
        [Variables] => { (self.ty, self.count) = (of.ty, names.len()); }
        [Procedure] => {
            @after each parameters:
                let formal = Formal { ty: parameters.ty, needs_variable: parameters.by_reference };
                mut self.formals.extend(std::iter::repeat_n(formal, parameters.count));
                if formal.ty.is_structured() && !formal.needs_variable {
                    report!(parameters, "{} can only be a VAR parameter", formal.ty);
                }
        }
    }

    traverse {
        [Statement::Assign] => {
            @self: target.expected = Ty::Any.variable();
            @target:
                if target.ty.is_structured() {
                    report!("{} cannot be assigned as a whole", target.ty);
                } else {
                    value.expected = target.ty.value();
                }
        }
        [Statement::Call] => {
            @name:
                let formals: Option<&[Formal<'src>]> = match name.meaning {
                    Meaning::Procedure(procedure) => Some(&Procedure[procedure].formals),
                    Meaning::Read => Some(const { &[Ty::Integer.variable()] }),
                    Meaning::Write => Some(const { &[Ty::Integer.value()] }),
                    Meaning::WriteLn => Some(&[]),
                    _ => None,
                };
                match formals.map(<[_]>::len) {
                    None if matches!(name.meaning, Meaning::Invalid) => {}
                    None => report!(name, "`{}` is not a procedure", name.text),
                    Some(count) if count == arguments.len() => {}
                    Some(count) => report!(name, "`{}` takes {count} argument(s)", name.text),
                }
                let mut rest = formals.unwrap_or_default().iter();
            @before each arguments: arguments.expected = rest.next().copied().unwrap_or_default();
        }
        [Statement::While | Branch] => { @self: test.expected = Ty::Boolean.value(); }
        [Statement::Case] => { @self: subject.expected = Ty::Integer.value(); }
        [Statement::For] => {
            @self:
                counter.expected = Ty::Integer.variable();
                (from.expected, to.expected) = (Ty::Integer.value(), Ty::Integer.value());
            @after each step: if step.value == Ok(0) { report!(step, "the step cannot be 0") }
        }

        [Expr::Number] => { self.ty = Ty::Integer; }
        [Expr::Named] => {
            (self.ty, self.is_variable) = match name.meaning {
                Meaning::Variable(group) => (Variables[group].ty, true),
                Meaning::Constant(_) => (Ty::Integer, false),
                Meaning::Truth(_) => (Ty::Boolean, false),
                Meaning::Invalid => (Ty::Any, true),
                _ => {
                    report!("`{}` is neither a variable nor a constant", name.text);
                    (Ty::Any, true)
                }
            };
        }
        [Expr::Nested] => { self.ty = inner.ty; }
        [Expr::Unary] => {
            @self:
                let (operands, result) = types::signature(self.operator);
                (operand.expected, self.ty) = (operands.value(), result);
        }
        [Expr::Binary] => {
            @self:
                let (operands, result) = types::signature(self.operator);
                (lhs.expected, rhs.expected) = (operands.value(), operands.value());
                self.ty = result;
        }
        [Expr::Field] => {
            let field = match record.ty {
                Ty::Record(id) => Type[id].fields.get(name.text).copied(),
                other => (other == Ty::Any).then_some(Ty::Any),
            };
            if field.is_none() {
                report!(name, "this is {} without a field `{}`", record.ty, name.text);
            }
            (self.ty, self.is_variable) = (field.unwrap_or_default(), true);
        }
        [Expr::Index] => {
            @self: (index.expected, self.is_variable) = (Ty::Integer.value(), true);
            @index:
                if let Ty::Array(id) = array.ty {
                    self.ty = Type[id].element_ty;
                    if let (Ok(at), Some(length)) = (index.value, Type[id].length)
                        && !(0..length).contains(&at)
                    {
                        report!(index, "{at} is outside an array of length {length}");
                    }
                } else if array.ty != Ty::Any {
                    report!(array, "expected an array, found {}", array.ty);
                }
        }
        [Expr::*] => {
            if self.expected.needs_variable && !self.is_variable {
                report!("expected a variable");
            } else if let Some(message) = self.ty.mismatch(self.expected.ty) {
                report!("{message}");
            }
        }
    }
}
