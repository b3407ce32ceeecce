use super::*;
use crate::parser::{OPERATORS, Rule};

type Pair<'a> = pest::iterators::Pair<'a, Rule>;
type Converted<T> = Result<T, std::num::ParseIntError>;

fn at(pair: &Pair<'_>) -> At {
    let span = pair.as_span();
    At(span.start() as u32, span.end() as u32)
}

fn name(pair: Pair<'_>) -> Name<'_> {
    let span = pair.as_span();
    Name(span.as_str(), At(span.start() as u32, span.end() as u32))
}

/// Without the punctuation that has pairs of its own.
fn parts(pair: Pair<'_>) -> impl Iterator<Item = Pair<'_>> {
    use Rule::*;
    pair.into_inner().filter(|part| {
        matches!(
            part.as_rule(),
            name | usage
                | block
                | constant
                | alias
                | variables
                | parameters
                | by_reference
                | procedure
                | array
                | record
                | fields
                | body
                | assign
                | call
                | if_statement
                | branch
                | while_statement
                | for_statement
                | counter
                | case
                | arm
                | label
                | fixed
                | expr
                | designator
        )
    })
}

fn two(pair: Pair<'_>) -> (Pair<'_>, Pair<'_>) {
    let mut parts = parts(pair);
    (parts.next().unwrap(), parts.next().unwrap())
}

pub fn convert(pair: Pair<'_>) -> Converted<Procedure<'_>> {
    let mut all = parts(pair);
    let opening = name(all.next().unwrap());
    let (parameters, constants, aliases, variables, procedures, body) = Default::default();
    let mut it = Procedure {
        name: opening,
        parameters,
        constants,
        aliases,
        variables,
        procedures,
        body,
        closing: opening,
    };
    for part in all {
        match part.as_rule() {
            Rule::parameters => it.parameters.push(group(part)?),
            Rule::block => parts(part).try_for_each(|part| declaration(&mut it, part))?,
            _ => it.closing = name(part),
        }
    }
    Ok(it)
}

fn declaration<'a>(it: &mut Procedure<'a>, pair: Pair<'a>) -> Converted<()> {
    match pair.as_rule() {
        Rule::constant => {
            let (declared, value) = two(pair);
            it.constants.push((name(declared), expr(value)?));
        }
        Rule::alias => {
            let (declared, definition) = two(pair);
            it.aliases.push((name(declared), ty(definition)?));
        }
        Rule::variables => it.variables.push(group(pair)?),
        Rule::procedure => it.procedures.push(convert(pair)?),
        _ => it.body = body(pair)?,
    }
    Ok(())
}

fn group(pair: Pair<'_>) -> Converted<Variables<'_>> {
    let mut names = Vec::new();
    let mut by_reference = false;
    let at = at(&pair);
    for part in parts(pair) {
        match part.as_rule() {
            Rule::by_reference => by_reference = true,
            Rule::name => names.push(name(part)),
            _ => return Ok(Variables { names, of: ty(part)?, by_reference, at }),
        }
    }
    unreachable!("a group ends in a type")
}

fn ty(pair: Pair<'_>) -> Converted<Type<'_>> {
    Ok(match pair.as_rule() {
        Rule::array => {
            let (size, element) = two(pair);
            Type::Array(expr(size)?, Box::new(ty(element)?))
        }
        Rule::record => Type::Record(parts(pair).map(group).collect::<Converted<_>>()?),
        _ => Type::Named(name(pair)),
    })
}

fn body(pair: Pair<'_>) -> Converted<Body<'_>> {
    parts(pair).map(statement).collect()
}

fn statement(pair: Pair<'_>) -> Converted<Statement<'_>> {
    let rule = pair.as_rule();
    let mut all = parts(pair).peekable();
    let mut next = || all.next().unwrap();
    Ok(match rule {
        Rule::assign => Statement::Assign(expr(next())?, expr(next())?),
        Rule::call => Statement::Call(name(next()), all.map(expr).collect::<Converted<_>>()?),
        Rule::while_statement => Statement::While(expr(next())?, body(next())?),
        Rule::for_statement => {
            let head = Box::new([expr(next())?, expr(next())?, expr(next())?]);
            let step = all.next_if(|it| it.as_rule() == Rule::fixed).map(expr).transpose()?;
            Statement::For(head, step, body(all.next().unwrap())?)
        }
        Rule::if_statement => {
            let mut branches = Vec::new();
            while let Some((test, then)) = all.next_if(|it| it.as_rule() == Rule::branch).map(two) {
                branches.push((expr(test)?, body(then)?));
            }
            Statement::If(branches, all.next().map_or(Ok(Vec::new()), body)?)
        }
        _ => {
            let subject = expr(next())?;
            let mut arms = Vec::new();
            while let Some(pair) = all.next_if(|it| it.as_rule() == Rule::arm) {
                arms.push(arm(pair)?);
            }
            Statement::Case(subject, arms, all.next().map_or(Ok(Vec::new()), body)?)
        }
    })
}

fn arm(pair: Pair<'_>) -> Converted<Arm<'_>> {
    let mut labels = Vec::new();
    for part in parts(pair) {
        if part.as_rule() == Rule::body {
            return Ok((labels, body(part)?));
        }
        let mut bounds = parts(part).map(expr);
        labels.push((bounds.next().unwrap()?, bounds.next().transpose()?));
    }
    unreachable!("an arm ends in a body")
}

fn expr<'a>(pair: Pair<'a>) -> Converted<Expr<'a>> {
    let inside = |pair| expr(parts(pair).next().unwrap());
    if pair.as_rule() == Rule::fixed {
        return inside(pair);
    }
    let operator = |pair: &Pair<'_>| pair.as_str().parse().unwrap();
    OPERATORS
        .map_primary(|pair: Pair<'a>| -> Converted<Expr<'a>> {
            let at = at(&pair);
            let form = match pair.as_rule() {
                Rule::number => Form::Number(pair.as_str().parse()?),
                Rule::usage => Form::Named(pair.as_str()),
                _ => Form::Nested(Box::new(inside(pair)?)),
            };
            Ok(Expr(form, at))
        })
        .map_prefix(|sign, operand| {
            operand
                .map(|it| (At(at(&sign).0, it.1.1), it))
                .map(|(at, it)| Expr(Form::Unary(operator(&sign), Box::new(it)), at))
        })
        .map_infix(|lhs, sign, rhs| {
            let lhs = lhs?;
            let rhs = rhs?;
            let at = At(lhs.1.0, rhs.1.1);
            Ok(Expr(Form::Binary(operator(&sign), Box::new([lhs, rhs])), at))
        })
        .map_postfix(|operand, selector| {
            let operand = operand?;
            let at = At(operand.1.0, at(&selector).1);
            let form = match selector.as_rule() {
                Rule::field => {
                    Form::Field(Box::new(operand), name(parts(selector).next().unwrap()))
                }
                _ => Form::Index(Box::new([operand, inside(selector)?])),
            };
            Ok(Expr(form, at))
        })
        .parse(pair.into_inner())
}
