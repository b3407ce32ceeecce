//! C generation. Every procedure and every array or record type moves to the top level.
//!
//! A nested procedure cannot reach the variables around it, so lifting it only takes a unique name.
//! Oberon names have no underscore, and each gets one here, so none can clash with C's.

use crate::operators::Operator;
use crate::types::Ty;
use std::fmt;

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

/// What goes before the operands. A `)` always follows them.
pub fn opening(operator: Operator) -> &'static str {
    match operator {
        // C rounds toward zero, so the prelude has functions for these.
        Operator::Div => "quotient(",
        Operator::Mod => "modulo(",
        _ => "(",
    }
}

/// What goes before the last operand.
pub fn sign(operator: Operator) -> &'static str {
    match operator {
        Operator::Div | Operator::Mod => ", ",
        Operator::Plus => " + ",
        Operator::Minus => " - ",
        Operator::Times => " * ",
        Operator::And => " && ",
        Operator::Or => " || ",
        Operator::Not => "!",
        Operator::Equal => " == ",
        Operator::Unequal => " != ",
        Operator::Less => " < ",
        Operator::LessOrEqual => " <= ",
        Operator::Greater => " > ",
        Operator::GreaterOrEqual => " >= ",
    }
}

treesem::treesem! {
    section generation;

    attributes {
        pub Module.output: Output;
        /// The block's variables and statements, or the type's members.
        (Block | Type).text: String;
        Variables.declarators: Vec<String>;
        Procedure.signature: Vec<String>;
        /// The number of integers and booleans in a value of the type.
        Type.cells: u64;
    }

    /// Constants go in by value, so their expressions have no text.
    fn put(text: impl std::fmt::Display) {
        if ^Fixed?.is_none() {
            ^Block.text += &text.to_string();
        }
    }

    traverse {
        [Module] => {
            self.output.functions += &format!("\nint main(void) {{\n{}return 0;\n}}\n", block.text);
        }
        [Block] => {
            @after each variables:
                for declarator in &variables.declarators {
                    if ^Procedure?.is_some() {
                        self.text += &format!("{declarator} = {{0}};\n");
                    } else {
                        ^Module.output.prototypes += &format!("static {declarator};\n");
                    }
                }
        }
        [Variables] => {
            let ty = c::type_name(of.ty);
            let pointer = if self.by_reference { "*" } else { "" };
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
                ^Module.output.functions += &format!("\n{head} {{\n{}}}\n", block.text);
        }

        [Type::Named] => {
            self.cells = if let Meaning::Alias(id) = name.meaning { Type[id].cells } else { 1 };
        }
        [Type::Array] => {
            // C has no empty arrays or structs.
            let length = self.length.unwrap_or(0).max(1).unsigned_abs();
            self.text = format!(" {} at[{length}];", c::type_name(self.element_ty));
            self.cells = element.cells * u64::from(length);
        }
        [Type::Record] => {
            if groups.is_empty() {
                self.text = " int unused;".into();
                self.cells = 1;
            }
        }
        [Fields] => {
            for name in names.text {
                ^Type.text += &format!(" {} {name}_;", c::type_name(of.ty));
                ^Type.cells += of.cells;
            }
        }
        // An array is wrapped in a struct too, so that every type has a plain name.
        [Type::Array | Type::Record] => {
            ^Module.output.types += &format!("{} {{{} }};\n", c::type_name(self.ty), self.text);
            if self.cells > c::MAX_CELLS {
                report!("this type is larger than the limit of {} values", c::MAX_CELLS);
                self.cells = 1;
            }
        }

        [Body] => {
            @self: put("{\n");
            @end: put("}\n");
        }
        [Statement::Assign] => {
            @target: put(" = ");
            @value: put(";\n");
        }
        [Statement::Call] => {
            @name:
                put(name.text);
                if let Meaning::Procedure(id) = name.meaning {
                    put(format_args!("_{id}"));
                }
                put("(");
                let mut rest = formals(name.meaning).unwrap_or_default().iter().enumerate();
            @before each arguments:
                if let Some((at, formal)) = rest.next() {
                    put(if at > 0 { ", " } else { "" });
                    put(if formal.by_reference { "&" } else { "" });
                }
            @end: put(");\n");
        }
        // A CASE may leave it without a branch.
        [Statement::If] => {
            @self: put("if (0) {}\n");
            @before each otherwise: put("else ");
        }
        [Branch] => {
            @self: put("else if (");
            @test: put(") ");
        }
        [Statement::While] => {
            @self: put("while (");
            @test: put(") ");
        }
        [Statement::Hold] => {
            @self: put(format_args!("{{ long long {} = ", self.name));
            @value: put(";\n");
            @end: put("}\n");
        }

        [Expr::Number] => { put(c::literal(self.number)); }
        [Expr::Temporary] => { put(self.name); }
        [Expr::Named] => {
            put(match name.meaning {
                Meaning::Variable(group) if Variables[group].by_reference => {
                    format!("(*{}_)", name.text)
                }
                Meaning::Variable(_) => format!("{}_", name.text),
                Meaning::Truth(truth) => c::literal(truth.into()),
                _ => c::literal(self.value.unwrap_or(0)),
            });
        }
        [Expr::Field] => { put(format_args!(".{}_", name.text)); }
        // `within` checks the index at run time.
        [Expr::Index] => {
            @array: put(".at[within(");
            @index:
                let length = if let Ty::Array(id) = array.ty { Type[id].length } else { None };
                put(format_args!(", {})]", length.unwrap_or(0)));
        }
        [Expr::Unary | Expr::Binary] => {
            @self: put(c::opening(self.operator));
            @end: put(")");
        }
        [Expr::Unary] => { @self: put(c::sign(self.operator)); }
        [Expr::Binary] => { @lhs: put(c::sign(self.operator)); }
    }
}
