//! Instructions for the one-accumulator machine, and their listing.

use std::fmt;
use std::num::ParseIntError;
use std::ops::Range;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Op {
    #[default]
    Load,
    Sto,
    Add,
    Sub,
    Mult,
    Div,
    Get,
    Put,
    Lab,
    J,
    Jn,
    Jp,
    Jz,
    Jnz,
    Jpz,
    Jnp,
    Halt,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Value<'src> {
    None,
    Constant(i64),
    Variable(&'src str),
    Temporary(u32),
    Label(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Instruction<'src> {
    pub op: Op,
    pub operand: Value<'src>,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Code<'src> {
    pub instructions: Vec<Instruction<'src>>,
    /// The first instruction of each statement, and where the statement is in the source.
    statements: Vec<(usize, Range<usize>)>,
}

impl<'src> Code<'src> {
    pub fn emit(&mut self, op: Op, operand: Value<'src>) {
        self.instructions.push(Instruction { op, operand });
    }

    pub fn start_statement(&mut self, span: Range<usize>) {
        self.statements.push((self.instructions.len(), span));
    }

    /// The last statement that starts at or before the instruction.
    pub fn source_of(&self, instruction: usize) -> Range<usize> {
        let started = self.statements.partition_point(|(first, _)| *first <= instruction);
        self.statements[..started].last().map(|(_, span)| span.clone()).unwrap_or_default()
    }
}

impl Op {
    pub fn arithmetic(sign: &str) -> Result<Op, &'static str> {
        match sign {
            "+" => Ok(Op::Add),
            "-" => Ok(Op::Sub),
            "*" => Ok(Op::Mult),
            "/" => Ok(Op::Div),
            _ => Err("expected +, -, * or /"),
        }
    }

    /// The jump that is taken when `a relation b` is false, with `b - a` in the accumulator.
    pub fn unless(relation: &str) -> Result<Op, &'static str> {
        match relation {
            "=" => Ok(Op::Jnp),
            "=<" | "<=" => Ok(Op::Jn),
            "<" => Ok(Op::Jnz),
            ">" => Ok(Op::Jpz),
            ">=" => Ok(Op::Jp),
            "<>" => Ok(Op::Jz),
            _ => Err("expected a relation"),
        }
    }
}

impl<'src> Value<'src> {
    pub fn variable(self) -> Option<Self> {
        matches!(self, Value::Variable(_)).then_some(self)
    }

    pub fn parse(text: &'src str) -> Result<Self, ParseIntError> {
        if text.starts_with(|c: char| c.is_ascii_digit()) {
            text.parse().map(Value::Constant)
        } else {
            Ok(Value::Variable(text))
        }
    }
}

impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_number = |text: &str| !text.is_empty() && text.bytes().all(|b| b.is_ascii_digit());
        match self {
            Value::None => Ok(()),
            Value::Constant(number) => write!(f, "{number}"),
            // No Pam name has an underscore, so this cannot be a temporary or another variable.
            Value::Variable(name) if name.strip_prefix('T').is_some_and(is_number) => {
                write!(f, "_{name}")
            }
            Value::Variable(name) => f.write_str(name),
            Value::Temporary(number) => write!(f, "T{number}"),
            Value::Label(number) => write!(f, "L{number}"),
        }
    }
}

impl fmt::Display for Code<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.instructions.iter().try_for_each(|Instruction { op, operand }| match op {
            Op::Halt => writeln!(f, "HALT"),
            Op::Lab => writeln!(f, "{operand} LAB"),
            _ => writeln!(f, "{} {operand}", format!("{op:?}").to_uppercase()),
        })
    }
}
