//! An Oberon-0 checker as one would write it without the macro: a tree of boxes, and one pass.

mod check;
mod convert;

pub use check::check;
pub use convert::convert;

use crate::operators::Operator;

/// Bytes of the source.
#[derive(Clone, Copy)]
pub struct At(u32, u32);

#[derive(Clone, Copy)]
pub struct Name<'a>(&'a str, At);

/// The module too, which has no parameters.
pub struct Procedure<'a> {
    name: Name<'a>,
    parameters: Vec<Variables<'a>>,
    constants: Vec<(Name<'a>, Expr<'a>)>,
    aliases: Vec<(Name<'a>, Type<'a>)>,
    variables: Vec<Variables<'a>>,
    procedures: Vec<Procedure<'a>>,
    body: Body<'a>,
    closing: Name<'a>,
}

pub struct Variables<'a> {
    names: Vec<Name<'a>>,
    of: Type<'a>,
    by_reference: bool,
    at: At,
}

pub enum Type<'a> {
    Named(Name<'a>),
    Array(Expr<'a>, Box<Type<'a>>),
    Record(Vec<Variables<'a>>),
}

type Body<'a> = Vec<Statement<'a>>;
type Arm<'a> = (Vec<(Expr<'a>, Option<Expr<'a>>)>, Body<'a>);

pub enum Statement<'a> {
    Assign(Expr<'a>, Expr<'a>),
    Call(Name<'a>, Vec<Expr<'a>>),
    If(Vec<(Expr<'a>, Body<'a>)>, Body<'a>),
    While(Expr<'a>, Body<'a>),
    For(Box<[Expr<'a>; 3]>, Option<Expr<'a>>, Body<'a>),
    Case(Expr<'a>, Vec<Arm<'a>>, Body<'a>),
}

pub struct Expr<'a>(Form<'a>, At);

pub enum Form<'a> {
    Number(i32),
    Named(&'a str),
    Nested(Box<Expr<'a>>),
    Field(Box<Expr<'a>>, Name<'a>),
    Index(Box<[Expr<'a>; 2]>),
    Unary(Operator, Box<Expr<'a>>),
    Binary(Operator, Box<[Expr<'a>; 2]>),
}
