//! Runs the code.

use super::code::{Code, Instruction, Op, Value};
use super::common::Failure;
use std::collections::HashMap;
use std::io::{BufRead, Write};
use treesem::Diagnostic;

/// Longer than any 64-bit integer, so that endless input cannot fill the memory.
const MAX_WORD_BYTES: usize = 64;

/// The memory, the input and the output. The interpreter has the same.
pub struct Machine<'src, 'io> {
    memory: HashMap<Value<'src>, i64>,
    input: &'io mut dyn BufRead,
    out: &'io mut dyn Write,
}

impl<'src, 'io> Machine<'src, 'io> {
    pub fn new(input: &'io mut dyn BufRead, out: &'io mut dyn Write) -> Self {
        Machine { memory: HashMap::new(), input, out }
    }

    pub fn load(&self, operand: Value<'src>) -> Result<i64, String> {
        match (operand, self.memory.get(&operand)) {
            (Value::Constant(value), _) | (_, Some(&value)) => Ok(value),
            (Value::Variable(name), _) => Err(format!("`{name}` is read before it is set")),
            _ => unreachable!("the code sets each temporary before it reads it"),
        }
    }

    pub fn store(&mut self, target: Value<'src>, value: i64) {
        self.memory.insert(target, value);
    }

    pub fn get(&mut self, target: Value<'src>) -> Result<(), String> {
        next_integer(&mut self.input).map(|value| self.store(target, value))
    }

    pub fn put(&mut self, value: i64) -> Result<(), Failure> {
        writeln!(self.out, "{value}").map_err(Failure::Output)
    }

    pub fn flush(&mut self) -> Result<(), Failure> {
        self.out.flush().map_err(Failure::Output)
    }

    pub fn run(&mut self, code: &Code<'src>) -> Result<(), Failure> {
        let instructions = &code.instructions;
        let marks = instructions.iter().enumerate().filter(|(_, mark)| mark.op == Op::Lab);
        let labels: HashMap<Value<'_>, usize> =
            marks.map(|(at, mark)| (mark.operand, at)).collect();
        let mut accumulator = 0_i64;
        let mut at = 0;
        loop {
            let Instruction { op, operand } = instructions[at];
            let fault = move |message: String| Diagnostic::new(code.source_of(at), message);
            match op {
                Op::Load => accumulator = self.load(operand).map_err(fault)?,
                Op::Sto => self.store(operand, accumulator),
                // A jump looks only at the sign, so a comparison cannot overflow.
                Op::Sub if signs(instructions[at + 1].op).is_some() => {
                    accumulator = accumulator.saturating_sub(self.load(operand).map_err(fault)?);
                }
                Op::Add | Op::Sub | Op::Mult | Op::Div => {
                    accumulator = self
                        .load(operand)
                        .and_then(|it| apply(op, accumulator, it))
                        .map_err(fault)?;
                }
                Op::Get => {
                    self.flush()?;
                    self.get(operand).map_err(fault)?;
                }
                Op::Put => self.put(self.load(operand).map_err(fault)?)?,
                Op::Halt => return Ok(()),
                _ if jumps(op, accumulator) => at = labels[&operand],
                _ => {}
            }
            at += 1;
        }
    }
}

pub fn apply(op: Op, lhs: i64, rhs: i64) -> Result<i64, String> {
    let result = match op {
        Op::Add => lhs.checked_add(rhs),
        Op::Sub => lhs.checked_sub(rhs),
        Op::Mult => lhs.checked_mul(rhs),
        _ if rhs == 0 => return Err("division by zero".into()),
        _ => lhs.checked_div(rhs),
    };
    result.ok_or_else(|| "overflow: the result does not fit in 64 bits".into())
}

pub fn jumps(op: Op, accumulator: i64) -> bool {
    signs(op).is_some_and(|signs| signs.contains(&accumulator.signum()))
}

/// The signs of the accumulator on which a jump is taken.
fn signs(op: Op) -> Option<&'static [i64]> {
    Some(match op {
        Op::J => &[-1, 0, 1],
        Op::Jn => &[-1],
        Op::Jp => &[1],
        Op::Jz => &[0],
        Op::Jnz => &[-1, 0],
        Op::Jpz => &[0, 1],
        Op::Jnp => &[-1, 1],
        _ => return None,
    })
}

fn next_integer(input: &mut impl BufRead) -> Result<i64, String> {
    let mut word = Vec::new();
    for byte in std::io::Read::bytes(input) {
        match byte.map_err(|cause| format!("cannot read the input: {cause}"))? {
            byte if !byte.is_ascii_whitespace() && word.len() < MAX_WORD_BYTES => word.push(byte),
            _ if word.is_empty() => {}
            _ => break,
        }
    }
    match String::from_utf8_lossy(&word).trim_start_matches('\u{FEFF}') {
        "" => Err("the input ran out".into()),
        word => word.parse().map_err(|_| format!("the input {word:?} is not a 64-bit integer")),
    }
}
