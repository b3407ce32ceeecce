use super::*;
use crate::constants::{NOT_CONSTANT, Value, apply};
use std::collections::BTreeMap;
use treesem::{Diagnostic, SymbolTable};

#[derive(Clone, Copy, PartialEq)]
enum Ty {
    Any,
    Integer,
    Boolean,
    Array(u32),
    Record(u32),
}

#[derive(Clone, Copy)]
enum Meaning {
    Invalid,
    Constant(Option<i32>),
    Type(Ty),
    Variable(Ty),
    Procedure(usize),
    Truth,
}

struct Operand {
    ty: Ty,
    value: Value,
    is_variable: bool,
}

#[derive(Default)]
struct Checker<'a> {
    scopes: SymbolTable<&'a str, Meaning>,
    open: Vec<usize>,
    defining: Option<&'a str>,
    arrays: Vec<(Ty, Option<i32>)>,
    records: Vec<BTreeMap<&'a str, Ty>>,
    formals: Vec<Vec<(Ty, bool)>>,
    errors: Vec<Diagnostic>,
}

impl Ty {
    fn name(self) -> &'static str {
        match self {
            Ty::Any => "any value",
            Ty::Integer => "an INTEGER",
            Ty::Boolean => "a BOOLEAN",
            Ty::Array(_) => "an array",
            Ty::Record(_) => "a record",
        }
    }

    fn is_structured(self) -> bool {
        matches!(self, Ty::Array(_) | Ty::Record(_))
    }
}

pub fn check(module: &Procedure<'_>) -> Vec<Diagnostic> {
    let formals = vec![vec![(Ty::Integer, true)], vec![(Ty::Integer, false)], Vec::new()];
    let mut checker = Checker { formals, ..Checker::default() };
    for (name, meaning) in [
        ("INTEGER", Meaning::Type(Ty::Integer)),
        ("BOOLEAN", Meaning::Type(Ty::Boolean)),
        ("TRUE", Meaning::Truth),
        ("FALSE", Meaning::Truth),
        ("Read", Meaning::Procedure(0)),
        ("Write", Meaning::Procedure(1)),
        ("WriteLn", Meaning::Procedure(2)),
    ] {
        checker.scopes.shadow(name, meaning);
    }
    checker.scopes.enter();
    checker.block(module);
    checker.errors
}

impl<'a> Checker<'a> {
    #[cold]
    fn error(&mut self, At(start, end): At, message: impl Into<String>) {
        self.errors.push(Diagnostic::new(start as usize..end as usize, message));
    }

    fn declare(&mut self, Name(text, at): Name<'a>, meaning: Meaning) {
        if self.scopes.declare(text, meaning).is_err() {
            self.error(at, format!("`{text}` is already declared"));
        }
    }

    fn resolve(&mut self, Name(text, at): Name<'a>) -> Meaning {
        let can_reach = |&(depth, meaning): &(usize, &Meaning)| {
            let is_near = depth <= 1 || depth == self.scopes.depth();
            match meaning {
                Meaning::Variable(_) => is_near,
                Meaning::Procedure(id) => {
                    self.open.last() == Some(id) || is_near && self.open.first() != Some(id)
                }
                _ => true,
            }
        };
        let found = self.scopes.find_all(text).find(can_reach);
        let problem = match found {
            _ if self.defining == Some(text) => "is defined through itself",
            Some((_, meaning)) => return *meaning,
            None if self.scopes.find(text).is_none() => "is not declared",
            None => "is out of reach of a nested procedure",
        };
        self.error(at, format!("`{text}` {problem}"));
        Meaning::Invalid
    }

    fn block(&mut self, it: &Procedure<'a>) {
        for (name, definition) in &it.constants {
            self.defining = Some(name.0);
            let value = self.fixed(definition);
            self.declare(*name, Meaning::Constant(value));
        }
        for (name, definition) in &it.aliases {
            self.defining = Some(name.0);
            let ty = self.ty(definition);
            self.declare(*name, Meaning::Type(ty));
        }
        self.defining = None;
        it.variables.iter().for_each(|group| _ = self.variables(group));
        it.procedures.iter().for_each(|inner| self.procedure(inner));
        self.body(&it.body);
        if it.closing.0 != it.name.0 {
            self.error(it.closing.1, format!("expected `{}` after this END", it.name.0));
        }
    }

    fn variables(&mut self, group: &Variables<'a>) -> Ty {
        let ty = self.ty(&group.of);
        group.names.iter().for_each(|&name| self.declare(name, Meaning::Variable(ty)));
        ty
    }

    fn procedure(&mut self, it: &Procedure<'a>) {
        let id = self.formals.len();
        let mut formals = Vec::new();
        self.declare(it.name, Meaning::Procedure(id));
        self.scopes.enter();
        self.open.push(id);
        for group in &it.parameters {
            let ty = self.variables(group);
            formals.extend(group.names.iter().map(|_| (ty, group.by_reference)));
            if ty.is_structured() && !group.by_reference {
                self.error(group.at, format!("{} can only be a VAR parameter", ty.name()));
            }
        }
        self.formals.push(formals);
        self.block(it);
        self.open.pop();
        self.scopes.exit();
    }

    fn ty(&mut self, ty: &Type<'a>) -> Ty {
        match ty {
            Type::Named(name) => match self.resolve(*name) {
                Meaning::Type(ty) => ty,
                Meaning::Invalid => Ty::Any,
                _ => {
                    self.error(name.1, format!("`{}` is not a type", name.0));
                    Ty::Any
                }
            },
            Type::Array(size, element) => {
                let length = self.fixed(size);
                let element = self.ty(element);
                if length.is_some_and(|length| length < 0) {
                    self.error(size.1, "an array cannot have a negative length");
                }
                self.arrays.push((element, length.filter(|&length| length >= 0)));
                Ty::Array(self.arrays.len() as u32 - 1)
            }
            Type::Record(groups) => {
                let mut fields = BTreeMap::new();
                for group in groups {
                    let ty = self.ty(&group.of);
                    for Name(text, at) in
                        group.names.iter().filter(|name| fields.insert(name.0, ty).is_some())
                    {
                        self.error(*at, format!("this record already has a field `{text}`"));
                    }
                }
                self.records.push(fields);
                Ty::Record(self.records.len() as u32 - 1)
            }
        }
    }

    fn fixed(&mut self, expr: &Expr<'a>) -> Option<i32> {
        let value = self.expr(expr).value;
        if let Err(Some(message)) = value {
            self.error(expr.1, message);
        }
        value.ok()
    }

    fn expect(&mut self, expr: &Expr<'a>, want: Ty, needs_variable: bool) -> Operand {
        let found = self.expr(expr);
        if needs_variable && !found.is_variable {
            self.error(expr.1, "expected a variable");
        } else if found.ty != want && found.ty != Ty::Any && want != Ty::Any {
            let message = match (want.name(), found.ty.name()) {
                (want, found) if want == found => {
                    format!("this is {want}, but of another type than the one expected")
                }
                (want, found) => format!("expected {want}, found {found}"),
            };
            self.error(expr.1, message);
        }
        found
    }

    fn body(&mut self, body: &[Statement<'a>]) {
        body.iter().for_each(|statement| self.statement(statement));
    }

    fn statement(&mut self, statement: &Statement<'a>) {
        match statement {
            Statement::Assign(target, value) => {
                let ty = self.expect(target, Ty::Any, true).ty;
                if ty.is_structured() {
                    self.error(target.1, format!("{} cannot be assigned as a whole", ty.name()));
                }
                self.expect(value, if ty.is_structured() { Ty::Any } else { ty }, false);
            }
            Statement::Call(name, arguments) => self.call(*name, arguments),
            Statement::If(branches, otherwise) => {
                for (test, body) in branches {
                    self.expect(test, Ty::Boolean, false);
                    self.body(body);
                }
                self.body(otherwise);
            }
            Statement::While(test, body) => {
                self.expect(test, Ty::Boolean, false);
                self.body(body);
            }
            Statement::For(head, step, body) => {
                head.iter()
                    .enumerate()
                    .for_each(|(at, part)| _ = self.expect(part, Ty::Integer, at == 0));
                if let Some(step) = step.as_ref().filter(|step| self.fixed(step) == Some(0)) {
                    self.error(step.1, "the step cannot be 0");
                }
                self.body(body);
            }
            Statement::Case(subject, arms, otherwise) => {
                self.expect(subject, Ty::Integer, false);
                for (labels, body) in arms {
                    labels
                        .iter()
                        .flat_map(|(low, high)| [low].into_iter().chain(high))
                        .for_each(|it| _ = self.fixed(it));
                    self.body(body);
                }
                self.body(otherwise);
            }
        }
    }

    fn call(&mut self, name: Name<'a>, arguments: &[Expr<'a>]) {
        let meaning = self.resolve(name);
        let callee = if let Meaning::Procedure(id) = meaning { Some(id) } else { None };
        match callee.map(|id| self.formals[id].len()) {
            None if matches!(meaning, Meaning::Invalid) => {}
            None => self.error(name.1, format!("`{}` is not a procedure", name.0)),
            Some(count) if count == arguments.len() => {}
            Some(count) => self.error(name.1, format!("`{}` takes {count} argument(s)", name.0)),
        }
        for (at, argument) in arguments.iter().enumerate() {
            let (ty, by_reference) =
                callee.and_then(|id| self.formals[id].get(at).copied()).unwrap_or((Ty::Any, false));
            self.expect(argument, ty, by_reference);
        }
    }

    fn expr(&mut self, Expr(form, at): &Expr<'a>) -> Operand {
        use Operator::{And, Div, Minus, Mod, Not, Or, Plus, Times};
        let value = |ty, value| Operand { ty, value, is_variable: false };
        let variable = |ty| Operand { ty, value: NOT_CONSTANT, is_variable: true };
        let signature = |operator| match operator {
            Plus | Minus | Times | Div | Mod => (Ty::Integer, Ty::Integer),
            And | Or | Not => (Ty::Boolean, Ty::Boolean),
            _ => (Ty::Integer, Ty::Boolean),
        };
        match form {
            Form::Number(number) => value(Ty::Integer, Ok(*number)),
            Form::Named(text) => match self.resolve(Name(text, *at)) {
                Meaning::Variable(ty) => variable(ty),
                Meaning::Constant(constant) => value(Ty::Integer, constant.ok_or(None)),
                Meaning::Truth => value(Ty::Boolean, NOT_CONSTANT),
                Meaning::Invalid => Operand { value: Err(None), ..variable(Ty::Any) },
                _ => {
                    self.error(*at, format!("`{text}` is neither a variable nor a constant"));
                    variable(Ty::Any)
                }
            },
            Form::Nested(inner) => Operand { is_variable: false, ..self.expr(inner) },
            Form::Unary(operator, operand) => {
                let (want, result) = signature(*operator);
                value(result, apply(*operator, Ok(0), self.expect(operand, want, false).value))
            }
            Form::Binary(operator, both) => {
                let (want, result) = signature(*operator);
                value(
                    result,
                    apply(
                        *operator,
                        self.expect(&both[0], want, false).value,
                        self.expect(&both[1], want, false).value,
                    ),
                )
            }
            Form::Field(record, Name(text, at)) => {
                let ty = self.expr(record).ty;
                let field = if let Ty::Record(id) = ty {
                    self.records[id as usize].get(text).copied()
                } else {
                    None
                };
                if field.is_none() && ty != Ty::Any {
                    self.error(*at, format!("this is {} without a field `{text}`", ty.name()));
                }
                variable(field.unwrap_or(Ty::Any))
            }
            Form::Index(both) => variable(self.element(&both[0], &both[1])),
        }
    }

    fn element(&mut self, array: &Expr<'a>, index: &Expr<'a>) -> Ty {
        let ty = self.expr(array).ty;
        let position = self.expect(index, Ty::Integer, false).value;
        let Ty::Array(id) = ty else {
            if ty != Ty::Any {
                self.error(array.1, format!("expected an array, found {}", ty.name()));
            }
            return Ty::Any;
        };
        let (element, length) = self.arrays[id as usize];
        if let (Ok(at), Some(length)) = (position, length)
            && !(0..length).contains(&at)
        {
            self.error(index.1, format!("{at} is outside an array of length {length}"));
        }
        element
    }
}
