//! Constant evaluation: the value of every integer expression that has one at compile time.

use crate::operators::Operator;

pub type Value = Result<i32, Unknown>;

/// Why an expression has no value. An operation has the first that applies to its operands.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Unknown {
    AlreadyReported,
    NotConstant,
    DivisionByZero,
    Overflow,
}

impl Unknown {
    pub fn message(self) -> Option<&'static str> {
        match self {
            Unknown::AlreadyReported => None,
            Unknown::NotConstant => Some("expected a constant INTEGER"),
            Unknown::DivisionByZero => Some("this constant divides by zero"),
            Unknown::Overflow => Some("this constant does not fit in 32 bits"),
        }
    }
}

pub fn apply(operator: Operator, lhs: Value, rhs: Value) -> Value {
    let (a, b) = match (lhs, rhs) {
        (Err(first), Err(second)) => return Err(first.min(second)),
        _ => (i64::from(lhs?), i64::from(rhs?)),
    };
    // DIV rounds down, so MOD has the sign of the divisor.
    let quotient = || a / b - i64::from(a % b != 0 && (a < 0) != (b < 0));
    let exact = match operator {
        Operator::Plus => a + b,
        Operator::Minus => a - b,
        Operator::Times => a * b,
        Operator::Div | Operator::Mod if b == 0 => return Err(Unknown::DivisionByZero),
        Operator::Div => quotient(),
        Operator::Mod => a - quotient() * b,
        _ => return Err(Unknown::NotConstant),
    };
    exact.try_into().map_err(|_| Unknown::Overflow)
}

treesem::treesem! {
    section evaluation;

    attributes {
        (Expr | Fixed | Constant).value: Value;
    }

    traverse {
        [Expr::Number] => { self.value = Ok(self.number); }
        [Expr::Named] => {
            self.value = match name.meaning {
                Meaning::Constant(constant) => Constant[constant].value,
                Meaning::Invalid => Err(Unknown::AlreadyReported),
                _ => Err(Unknown::NotConstant),
            };
        }
        [Expr::Nested] => { self.value = inner.value; }
        [Expr::Unary] => { self.value = constants::apply(self.operator, Ok(0), operand.value); }
        [Expr::Binary] => { self.value = constants::apply(self.operator, lhs.value, rhs.value); }
        [Expr::_] => { self.value = Err(Unknown::NotConstant); }
        [Fixed] => {
            if let Some(message) = expr.value.err().and_then(Unknown::message) {
                report!("{message}");
            }
            self.value = expr.value.or(Err(Unknown::AlreadyReported));
        }
        [Constant] => { self.value = definition.value; }
    }
}
