//! C generation. Every procedure and every array or record type moves to the top level.
//!
//! A nested procedure cannot reach the variables around it, so lifting it only takes a unique name.
//! Oberon names have no underscore, and each gets one here, so none can clash with C's.

use crate::operators::Operator;
use crate::types::Ty;
use std::fmt::{self, Write};

/// C compilers refuse objects far beyond this.
pub const MAX_CELLS: u64 = 1 << 28;

const PRELUDE: &str = include_str!("prelude.c");

#[derive(Default)]
pub struct Output {
    pub types: String,
    pub prototypes: String,
    pub functions: String,
}

impl fmt::Display for Output {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{PRELUDE}\n{}{}{}", self.types, self.prototypes, self.functions)
    }
}

/// A piece of C that grows at its end.
#[derive(Default)]
pub struct Text(pub String);

impl Text {
    pub fn add(&mut self, part: impl fmt::Display) {
        write!(self.0, "{part}").expect("a string takes any text");
    }
}

pub fn type_name(ty: Ty<'_>) -> String {
    match ty {
        Ty::Array(id) | Ty::Record(id) => format!("struct type{id}"),
        _ => "int".into(),
    }
}

pub fn literal(value: i32) -> String {
    match value {
        i32::MIN => "(-2147483647 - 1)".into(),
        _ if value < 0 => format!("({value})"),
        _ => value.to_string(),
    }
}

/// What goes before the first operand, and what goes before the last.
pub fn spelling(operator: Operator) -> (&'static str, &'static str) {
    match operator {
        Operator::Div => ("quotient(", ", "),
        Operator::Mod => ("modulo(", ", "),
        Operator::Plus => ("(", " + "),
        Operator::Minus => ("(", " - "),
        Operator::Times => ("(", " * "),
        Operator::And => ("(", " && "),
        Operator::Or => ("(", " || "),
        Operator::Not => ("(", "!"),
        Operator::Equal => ("(", " == "),
        Operator::Unequal => ("(", " != "),
        Operator::Less => ("(", " < "),
        Operator::LessOrEqual => ("(", " <= "),
        Operator::Greater => ("(", " > "),
        Operator::GreaterOrEqual => ("(", " >= "),
    }
}

treesem::treesem! {
    section generation;

    attributes {
        pub Module.output: Output;
        /// The block's variables and statements.
        (Block | Type).text: Text;
        Variables.declarators: Vec<String>;
        Procedure.signature: Vec<String>;
        /// The number of integers and booleans in a value of the type.
        (Type | Alias).cells: u64;
    }

    traverse {
        [Module] => {
            let main = format!("\nint main(void) {{\n{}return 0;\n}}\n", block.text.0);
            self.output.functions += &main;
        }
        [Block] => {
            @after each variables:
                for declarator in &variables.declarators {
                    if ^Procedure?.is_some() {
                        mut self.text.add(format_args!("{declarator} = {{0}};\n"));
                    } else {
                        ^Module.output.prototypes += &format!("static {declarator};\n");
                    }
                }
        }
        [Variables] => {
            let (ty, pointer) = (c::type_name(self.ty), if self.by_reference { "*" } else { "" });
            self.declarators =
                names.text.iter().map(|name| format!("{ty} {pointer}{name}_")).collect();
        }
        [Procedure] => {
            @after each parameters: mut self.signature.extend(parameters.declarators);
            @end:
                let list = self.signature.join(", ");
                let list = if list.is_empty() { "void" } else { &list };
                let head = format!("void {}_{}({list})", name.text, self);
                ^Module.output.prototypes += &format!("{head};\n");
                ^Module.output.functions += &format!("\n{head} {{\n{}}}\n", block.text.0);
        }

        [Alias] => { self.cells = definition.cells; }
        [Type::Named] => {
            self.cells = match name.meaning {
                Meaning::Alias(alias) => Alias[alias].cells,
                _ => 1,
            };
        }
        [Type::Array] => {
            // C has no empty arrays or structs.
            let length = self.length.unwrap_or(0).max(1).unsigned_abs();
            mut self.text.add(format_args!(" {} at[{length}];", c::type_name(self.element_ty)));
            self.cells = element.cells * u64::from(length);
        }
        [Type::Record] => {
            if groups.is_empty() {
                mut self.text.add(" int unused;");
                self.cells = 1;
            }
        }
        [Fields] => {
            for name in names.text {
                mut ^Type.text.add(format_args!(" {} {name}_;", c::type_name(of.ty)));
                ^Type.cells += of.cells;
            }
        }
        [Type::Array | Type::Record] => {
            ^Module.output.types += &format!("{} {{{} }};\n", c::type_name(self.ty), self.text.0);
            if self.cells > c::MAX_CELLS {
                report!("this type is larger than the limit of {} values", c::MAX_CELLS);
                self.cells = 1;
            }
        }

        [Statement::Assign] => {
            @target: mut ^Block.text.add(" = ");
            @value: mut ^Block.text.add(";\n");
        }
        [Statement::Call] => {
            @name:
                mut ^Block.text.add(match name.meaning {
                    Meaning::Procedure(procedure) => format!("{}_{procedure}(", name.text),
                    _ => format!("{}(", name.text),
                });
                let mut separator = "";
            @before each arguments:
                mut ^Block.text.add(std::mem::replace(&mut separator, ", "));
                mut ^Block.text.add(if arguments.expected.needs_variable { "&" } else { "" });
            @end: mut ^Block.text.add(");\n");
        }
        [Body] => {
            @self: mut ^Block.text.add("{\n");
            @end: mut ^Block.text.add("}\n");
        }
        [Statement::If] => {
            @self: let mut keyword = "if ";
            @before each branches: mut ^Block.text.add(std::mem::replace(&mut keyword, "else if "));
        }
        [Statement::If | Statement::Case] => {
            @before each otherwise: mut ^Block.text.add("else ");
        }
        [Statement::While] => { @self: mut ^Block.text.add("while "); }
        [Statement::While | Branch] => {
            @self: mut ^Block.text.add("(");
            @test: mut ^Block.text.add(") ");
        }
        [Statement::For] => {
            @self: mut ^Block.text.add("{ int *counter = &");
            @counter: mut ^Block.text.add(", from = ");
            @from: mut ^Block.text.add(", to = ");
            @step:
                let step = c::literal(step.value.and_then(Result::ok).unwrap_or(1));
                mut ^Block.text.add(format_args!(", step = {step};\n"));
                mut ^Block.text.add("for (int more = first(counter, from, to, step); more; ");
                mut ^Block.text.add("more = next(counter, to, step)) ");
        }
        [Statement::Case] => {
            @self: mut ^Block.text.add("{ int subject = ");
            @subject: mut ^Block.text.add(";\nif (0) {}\n");
        }
        [Statement::For | Statement::Case] => { mut ^Block.text.add("}\n"); }
        [Arm] => {
            @self: mut ^Block.text.add("else if (0");
            @labels: mut ^Block.text.add(") ");
        }
        [Label] => {
            let bounds = [low.value, high.value.unwrap_or(low.value)];
            let [first, last] = bounds.map(|bound| c::literal(bound.unwrap_or(0)));
            mut ^Block.text.add(format_args!(" || ({first} <= subject && subject <= {last})"));
        }

        // Constants go in by value, so the text of their expressions is taken back.
        [Fixed] => {
            @self: let length = ^Block.text.0.len();
            @end: mut ^Block.text.0.truncate(length);
        }
        [Expr::Number] => { mut ^Block.text.add(self.number); }
        [Expr::Named] => {
            mut ^Block.text.add(match name.meaning {
                Meaning::Variable(group) if Variables[group].by_reference => {
                    format!("(*{}_)", name.text)
                }
                Meaning::Variable(_) => format!("{}_", name.text),
                Meaning::Truth(truth) => c::literal(truth.into()),
                _ => c::literal(self.value.unwrap_or(0)),
            });
        }
        [Expr::Field] => { mut ^Block.text.add(format_args!(".{}_", name.text)); }
        [Expr::Index] => {
            @array: mut ^Block.text.add(".at[within(");
            @index:
                let length = if let Ty::Array(id) = array.ty { Type[id].length } else { None };
                mut ^Block.text.add(format_args!(", {})]", length.unwrap_or(0)));
        }
        [Expr::Unary | Expr::Binary] => {
            @self: mut ^Block.text.add(c::spelling(self.operator).0);
            @end: mut ^Block.text.add(")");
        }
        [Expr::Unary] => { @self: mut ^Block.text.add(c::spelling(self.operator).1); }
        [Expr::Binary] => { @lhs: mut ^Block.text.add(c::spelling(self.operator).1); }
    }
}
