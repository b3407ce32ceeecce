//! Constant evaluation: the value of every integer expression that has one at compile time.

use crate::operators::Operator;

/// The error says why there is no value, unless that is already reported.
pub type Value = Result<i32, Option<&'static str>>;

pub const NOT_CONSTANT: Value = Err(Some("expected a constant INTEGER"));

pub fn apply(operator: Operator, lhs: Value, rhs: Value) -> Value {
    let (a, b) = match (lhs, rhs) {
        // If either fault is already reported, the result needs no report.
        (Err(first), Err(second)) => return Err(second.and(first)),
        _ => (i64::from(lhs?), i64::from(rhs?)),
    };
    // DIV rounds down, so MOD has the sign of the divisor.
    let quotient = || a / b - i64::from(a % b != 0 && (a < 0) != (b < 0));
    let exact = match operator {
        Operator::Plus => a + b,
        Operator::Minus => a - b,
        Operator::Times => a * b,
        Operator::Div | Operator::Mod if b == 0 => Err("this constant divides by zero")?,
        Operator::Div => quotient(),
        Operator::Mod => a - quotient() * b,
        _ => return NOT_CONSTANT,
    };
    exact.try_into().or(Err(Some("this constant does not fit in 32 bits")))
}

treesem::treesem! {
    section evaluation;

    attributes {
        Expr.value: constants::Value;
        /// `None` after an error.
        pub Fixed.value: Option<i32>;
    }

    pure traverse {
        [Expr::Number] => { self.value = Ok(self.number); }
        [Expr::Named] => {
            self.value = match name.meaning {
                Meaning::Constant(definition) => Fixed[definition].value.ok_or(None),
                Meaning::Invalid => Err(None),
                _ => constants::NOT_CONSTANT,
            };
        }
        [Expr::Nested] => { self.value = inner.value; }
        // `-x` is `0 - x`.
        [Expr::Unary] => { self.value = constants::apply(self.operator, Ok(0), operand.value); }
        [Expr::Binary] => { self.value = constants::apply(self.operator, lhs.value, rhs.value); }
        [Expr::_] => { self.value = constants::NOT_CONSTANT; }
        [Fixed] => {
            if let Err(Some(message)) = expr.value {
                report!("{message}");
            }
            self.value = expr.value.ok();
        }
    }
}
