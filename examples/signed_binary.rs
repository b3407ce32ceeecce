//! The value of a signed binary number: positions flow down, and values flow up.
//!
//! The tree is built by hand here, as a hand-written parser or a LALRPOP action would do it.

#[path = "common/gallery.rs"]
mod gallery;

treesem::treesem! {
    mod binary;
    error &'static str;

    grammar {
        Number ::= bits: Bits { is_negative: bool };
        Bits ::= First(bit: Bit) | More(before: Bits, bit: Bit);
        Bit ::= Zero | One;
    }

    attributes {
        pub Number.value: i64;
        (Bits | Bit).value: i64;
        (Bits | Bit).position: u32;
    }

    rules {
        [Number] => {
            bits.position = 0;
            self.value = if self.is_negative { -bits.value } else { bits.value };
        }
        [Bits::*] => { bit.position = self.position; }
        [Bits::First] => { self.value = bit.value; }
        [Bits::More] => {
            before.position = self.position + 1;
            self.value = before.value + bit.value;
        }
        [Bit::Zero] => { self.value = 0; }
        [Bit::One] => { self.value = 2_i64.checked_pow(self.position).ok_or("more than 63 bits")?; }
    }
}

fn run(input: &str) -> gallery::Answer {
    let builder = binary::builder();
    let mut bits = None;
    for digit in input.strip_prefix(['+', '-']).unwrap_or(input).chars() {
        let bit = builder.add(match digit {
            '0' => binary::Bit::Zero,
            '1' => binary::Bit::One,
            _ => return Err(format!("`{digit}` is not a binary digit").into()),
        });
        bits = Some(builder.add(match bits {
            None => binary::Bits::First { bit },
            Some(before) => binary::Bits::More { before, bit },
        }));
    }
    let bits = bits.ok_or("there are no digits")?;
    let root = builder.add(binary::Number { bits, is_negative: input.starts_with('-') });
    let tree = builder.finish(root)?;
    Ok(binary::evaluate(&tree)?.root().value.to_string())
}

fn main() -> std::process::ExitCode {
    gallery::main("-101", run)
}

#[test]
fn values() {
    assert_eq!(run("-101").unwrap(), "-5");
    assert_eq!(run("+0001101").unwrap(), "13");
    assert_eq!(run(&"1".repeat(63)).unwrap(), i64::MAX.to_string());
    assert_eq!(run(&"1".repeat(64)).unwrap_err().to_string(), "more than 63 bits");
}
