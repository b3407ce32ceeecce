//! Runs the code.

use super::code::{Code, Instruction, Op, Value};
use super::common::Failure;
use std::collections::HashMap;
use std::io::{BufRead, Write};
use treesem::Diagnostic;

/// Longer than any 64-bit integer, so that endless input cannot fill the memory.
const MAX_WORD_BYTES: usize = 64;

pub fn run(code: &Code<'_>, mut input: impl BufRead, out: &mut dyn Write) -> Result<(), Failure> {
    let instructions = &code.instructions;
    let marks = instructions.iter().enumerate().filter(|(_, mark)| mark.op == Op::Lab);
    let labels: HashMap<Value<'_>, usize> = marks.map(|(at, mark)| (mark.operand, at)).collect();
    let mut memory: HashMap<Value<'_>, i64> = HashMap::new();
    let (mut accumulator, mut at) = (0_i64, 0);
    loop {
        let Instruction { op, operand } = instructions[at];
        let fault = move |message: String| Diagnostic::new(code.source_of(at), message);
        let read = || match (operand, memory.get(&operand)) {
            (Value::Constant(value), _) | (_, Some(&value)) => Ok(value),
            (Value::Variable(name), _) => Err(fault(format!("`{name}` is read before it is set"))),
            _ => unreachable!("the code sets each temporary before it reads it"),
        };
        let checked = |result: Option<i64>| {
            result.ok_or_else(|| fault("overflow: the result does not fit in 64 bits".into()))
        };
        match op {
            Op::Load => accumulator = read()?,
            Op::Sto => _ = memory.insert(operand, accumulator),
            Op::Add => accumulator = checked(accumulator.checked_add(read()?))?,
            // A jump looks only at the sign, so a comparison cannot overflow.
            Op::Sub if signs(instructions[at + 1].op).is_some() => {
                accumulator = accumulator.saturating_sub(read()?);
            }
            Op::Sub => accumulator = checked(accumulator.checked_sub(read()?))?,
            Op::Mult => accumulator = checked(accumulator.checked_mul(read()?))?,
            Op::Div if read()? == 0 => return Err(fault("division by zero".into()).into()),
            Op::Div => accumulator = checked(accumulator.checked_div(read()?))?,
            Op::Get => {
                out.flush().map_err(Failure::Output)?;
                memory.insert(operand, next_integer(&mut input).map_err(fault)?);
            }
            Op::Put => writeln!(out, "{}", read()?).map_err(Failure::Output)?,
            Op::Halt => return Ok(()),
            _ if signs(op).is_some_and(|signs| signs.contains(&accumulator.signum())) => {
                at = labels[&operand];
            }
            _ => {}
        }
        at += 1;
    }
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
