//! Type analysis.

use crate::semantics::ast;
use treesem::Id;

/// Arrays and records are the same type only if they come from the same place in the source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Ty<'src> {
    /// Fits every type: that of a faulty expression.
    #[default]
    Any,
    Integer,
    Boolean,
    Array(Id<ast::Type<'src>>),
    Record(Id<ast::Type<'src>>),
}

#[derive(Clone, Copy, Debug)]
pub struct Formal<'src> {
    pub ty: Ty<'src>,
    pub by_reference: bool,
}

impl Ty<'_> {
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
        Type.length: Option<i32>;
        Type.element_ty: Ty<'src>;
        Type.fields: std::collections::BTreeMap<&'src str, Ty<'src>>;
        Procedure.formals: Vec<Formal<'src>>;
        Expr.is_variable: bool;
    }

    fn expect(expr: Id<Expr>, want: Ty<'src>) {
        match Expr[expr].ty {
            found if found == want || found == Ty::Any || want == Ty::Any => {}
            found if found.name() == want.name() => {
                report!(expr, "this is {}, but of another type than the one expected", want.name());
            }
            found => report!(expr, "expected {}, found {}", want.name(), found.name()),
        }
    }

    fn expect_variable(expr: Id<Expr>, want: Ty<'src>) {
        if !Expr[expr].is_variable {
            return report!(expr, "expected a variable");
        }
        expect(expr, want);
    }

    fn formals(callee: Meaning<'src>) -> Option<&[Formal<'src>]> {
        match callee {
            Meaning::Procedure(procedure) => Some(&Procedure[procedure].formals),
            Meaning::BuiltIn(formals) => Some(formals),
            _ => None,
        }
    }

    /// The type of an operation, once this operand is checked.
    fn operate(operator: Operator, operand: Id<Expr>) -> Ty<'src> {
        use Operator::{And, Div, Minus, Mod, Not, Or, Plus, Times};
        expect(operand, if matches!(operator, And | Or | Not) { Ty::Boolean } else { Ty::Integer });
        if matches!(operator, Plus | Minus | Times | Div | Mod) { Ty::Integer } else { Ty::Boolean }
    }

    pure traverse {
        [Type::Named] => {
            match name.meaning {
                Meaning::Basic(ty) => self.ty = ty,
                Meaning::Alias(definition) => self.ty = Type[definition].ty,
                Meaning::Invalid => {}
                _ => report!("`{}` is not a type", name.text),
            }
        }
        [Type::Array] => {
            (self.ty, self.element_ty) = (Ty::Array(self), element.ty);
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
        [Procedure] => {
            @after each parameters:
                let (names, by_reference) = (Variables[parameters].names, parameters.by_reference);
                let ty = Type[Variables[parameters].of].ty;
                mut self.formals.extend(names.iter().map(|_| Formal { ty, by_reference }));
                if ty.is_structured() && !by_reference {
                    report!(parameters, "{} can only be a VAR parameter", ty.name());
                }
        }

        [Statement::Assign] => {
            expect_variable(target, Ty::Any);
            match target.ty {
                ty if ty.is_structured() => report!("{} cannot be assigned as a whole", ty.name()),
                ty => expect(value, ty),
            }
        }
        [Statement::Call] => {
            match formals(name.meaning).map(<[_]>::len) {
                None if matches!(name.meaning, Meaning::Invalid) => {}
                None => report!(name, "`{}` is not a procedure", name.text),
                Some(count) if count == arguments.len() => {}
                Some(count) => report!(name, "`{}` takes {count} argument(s)", name.text),
            }
            let pairs = arguments.iter().zip(formals(name.meaning).unwrap_or_default());
            for (&argument, &Formal { ty, by_reference }) in pairs {
                if by_reference { expect_variable(argument, ty) } else { expect(argument, ty) }
            }
        }
        [Statement::While | Branch] => { expect(test, Ty::Boolean); }
        [Statement::Case] => { expect(subject, Ty::Integer); }
        [Statement::For] => {
            @after each step:
                if step.value == Some(0) {
                    report!(step, "the step cannot be 0")
                }
            @end:
                expect_variable(counter, Ty::Integer);
                for bound in [from, to] {
                    expect(bound, Ty::Integer)
                }
        }

        [Expr::Number | Expr::Temporary] => { self.ty = Ty::Integer; }
        [Expr::Field | Expr::Index | Expr::Temporary] => { self.is_variable = true; }
        [Expr::Named] => {
            self.is_variable = !matches!(name.meaning, Meaning::Constant(_) | Meaning::Truth(_));
            match name.meaning {
                // Inside its own type, a variable has none yet.
                Meaning::Variable(it) => self.ty = *Type[Variables[it].of]?.ty.unwrap_or(&Ty::Any),
                Meaning::Constant(_) => self.ty = Ty::Integer,
                Meaning::Truth(_) => self.ty = Ty::Boolean,
                Meaning::Invalid => {}
                _ => report!("`{}` is neither a variable nor a constant", name.text),
            }
        }
        [Expr::Nested] => { self.ty = inner.ty; }
        [Expr::Unary] => { self.ty = operate(self.operator, operand); }
        [Expr::Binary] => {
            for it in [lhs, rhs] {
                self.ty = operate(self.operator, it)
            }
        }
        [Expr::Field] => {
            match record.ty {
                Ty::Record(id) if Type[id].fields.contains_key(name.text) => {
                    self.ty = Type[id].fields[name.text];
                }
                Ty::Any => {}
                ty => report!(name, "this is {} without a field `{}`", ty.name(), name.text),
            }
        }
        [Expr::Index] => {
            expect(index, Ty::Integer);
            if let Ty::Array(id) = array.ty {
                self.ty = Type[id].element_ty;
                if let (Ok(at), Some(length)) = (index.value, Type[id].length)
                    && !(0..length).contains(&at)
                {
                    report!(index, "{at} is outside an array of length {length}");
                }
            } else if array.ty != Ty::Any {
                report!(array, "expected an array, found {}", array.ty.name());
            }
        }
    }
}
