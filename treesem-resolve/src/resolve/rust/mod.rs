//! What a Rust statement reads, writes and does, worked out on its syntax tree.
//!
//! `flow` follows scopes and operands, `control` branches and exits, `names` decides what is a
//! place, `macros` looks into macro calls, and `accesses` resolves the places. Each place in the
//! tree gives way to an identifier that stands for its [`Piece`]s.

mod accesses;
mod arguments;
mod calls;
mod control;
mod effects;
mod flow;
mod macros;
mod names;
mod new_nodes;
mod node_paths;

use super::{Failure, Resolved, Resolver};
use crate::model::*;
use crate::support::diagnostics::{Loc, error};
use crate::support::tokens::text;
use crate::syntax::{self, Masks, Reference, Rust};
use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::ToTokens;
use syn::{BinOp, Expr, Stmt};

const PREFIX: &str = "__treesem_piece_";

/// Where a statement stands.
pub(super) struct Site<'a> {
    pub production: ProductionId,
    /// All productions of its guard.
    pub alternatives: &'a [ProductionId],
    pub setting: Setting,
    pub scope: Option<ScopeId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Setting {
    Action {
        each: Option<Occ>,
    },
    Rule,
    InitialValue(AttrId),

    /// The value of this attribute for a cycle.
    Value(AttrId),
    Function(FunctionId),
    Rewrite,
}

/// What the earlier statements of a guard have declared.
#[derive(Clone, Default)]
pub(super) struct Declared {
    bindings: Vec<AttrId>,
    /// The `macro_rules!` with places in them. Each call gets its own copy of the definition.
    macros: Vec<syn::ItemMacro>,
}

struct Reader<'a, 'r> {
    resolver: &'a mut Resolver<'r>,
    site: &'a Site<'a>,
    /// The list whose elements the statement runs for.
    each: Option<Occ>,
    declared: &'a mut Declared,
    masks: Masks,
    /// The variables bound inside this statement that are in scope.
    locals: Vec<String>,
    control: control::Control,
    operations: effects::Operations,
    /// What the identifiers that we put into the tree stand for.
    pieces: Vec<Vec<Piece>>,
    statement: Statement,
    failures: Vec<Failure>,
}

/// How the expression around a place uses it.
#[derive(Clone, Copy)]
struct Usage {
    mode: Mode,
    /// It stands beside an operator or before a dot.
    is_operand: bool,
    /// Only a reference to it is taken, and that ends with the expression.
    is_inspected: bool,
    /// It is indexed, or has a method called that a `Vec` has from its slice.
    is_sliced: bool,
}

impl Usage {
    const VALUE: Usage =
        Usage { mode: Mode::Read, is_operand: false, is_inspected: false, is_sliced: false };
    const OPERAND: Usage = Usage { is_operand: true, ..Usage::VALUE };
}

impl<'r> Resolver<'r> {
    pub(super) fn rust_statement(
        &mut self,
        site: &Site<'_>,
        declared: &mut Declared,
        rust: &Rust,
    ) -> Resolved<Statement> {
        let mut reader = Reader::new(self, site, declared, rust);
        reader.read(rust.parsed.clone());
        let Reader { statement, mut failures, .. } = reader;
        // The caller reports the last failure; a guard's other productions then stay quiet.
        let Some(last) = failures.pop() else { return Ok(statement) };
        if site.alternatives.first().is_none_or(|&first| first == site.production) {
            failures
                .into_iter()
                .filter_map(|failure| failure.0)
                .for_each(|diagnostic| self.sink.report(diagnostic));
        }
        Err(last)
    }

    /// What a rule defines, without looking at its right side.
    pub(super) fn rule_target(
        &mut self,
        site: &Site<'_>,
        written: &syntax::Statement,
    ) -> Option<(Occ, AttrId)> {
        match written {
            syntax::Statement::Rust(rust) => {
                let mut declared = Declared::default();
                let mut reader = Reader::new(self, site, &mut declared, rust);
                reader.assignment(&mut rust.parsed.clone());
                let Place::Local(occ, attribute) = reader.statement.accesses.first()?.place else {
                    return None;
                };
                Some((occ, attribute?))
            }
            #[cfg(feature = "classic")]
            syntax::Statement::Classic { .. } => None,
        }
    }
}

impl<'a, 'r> Reader<'a, 'r> {
    fn new(
        resolver: &'a mut Resolver<'r>,
        site: &'a Site<'a>,
        declared: &'a mut Declared,
        rust: &Rust,
    ) -> Self {
        let source = Source::Tokens(rust.tokens.clone());
        let statement = Statement::empty(site.production, Loc::of(&rust.tokens), source);
        Reader {
            resolver,
            site,
            each: if let Setting::Action { each } = site.setting { each } else { None },
            declared,
            masks: (*rust.masks).clone(),
            locals: Vec::new(),
            control: control::Control::default(),
            operations: effects::Operations::default(),
            pieces: Vec::new(),
            statement: Statement {
                scope: site.scope,
                stuck_static: rust.stuck_static,
                ..statement
            },
            failures: Vec::new(),
        }
    }

    fn is_function(&self) -> bool {
        matches!(self.site.setting, Setting::Function(_))
    }

    /// A function has neither children nor a node of its own.
    fn has_child(&self, production: ProductionId, name: &str) -> bool {
        !self.is_function() && self.has_named_child(production, name)
    }

    fn has_named_child(&self, production: ProductionId, name: &str) -> bool {
        self.resolver.spec.grammar.productions[production]
            .children
            .iter()
            .any(|child| child.name == name)
    }

    fn fail(&mut self, failure: impl Into<Failure>) {
        self.failures.push(failure.into());
    }

    fn read(&mut self, mut parsed: Stmt) {
        match (self.site.setting, &mut parsed) {
            (Setting::Rewrite, Stmt::Expr(value, _)) => new_nodes::as_new_node(value),
            (Setting::Value(id) | Setting::InitialValue(id), _) => {
                for (name, _) in self.resolver.parameters_of(id).unwrap_or_default() {
                    self.locals.push(text(name));
                    self.statement.parameters.push(name.to_token_stream());
                }
            }
            (Setting::Function(id), _) => {
                self.control.in_function = true;
                for input in &mut self.resolver.spec.functions[id].signature.inputs.clone() {
                    if let syn::FnArg::Typed(input) = input {
                        self.bind(&mut input.pat);
                    }
                }
            }
            _ => {}
        }
        if matches!(self.site.setting, Setting::Action { .. } | Setting::Rule)
            && let Some(value) = self.assignment(&mut parsed)
        {
            self.expression(value, Usage::VALUE);
            self.statement.code = self.code(value);
        } else {
            self.whole_statement(&mut parsed);
        }
        self.finish_effects();
    }

    fn whole_statement(&mut self, parsed: &mut Stmt) {
        match parsed {
            Stmt::Local(local) => {
                if self.site.setting == Setting::Rule {
                    let message = "rules have no order, so they cannot share a `let`";
                    let help =
                        "put it in a block on the right side of one rule, or make it an attribute";
                    self.fail(error(Loc::at(local.let_token.span), message).help(help));
                }
                self.statement.form = Form::Let;
                self.initializer(local);
                let is_refutable = local.init.as_ref().is_some_and(|it| it.diverge.is_some());
                self.bind_in_guard(&mut local.pat, is_refutable);
            }
            Stmt::Item(item) => {
                self.statement.form = Form::Item;
                if !self.item(item) {
                    return;
                }
            }
            _ => self.nested_statement(parsed),
        }
        self.statement.code = self.code(parsed);
        self.statement
            .code
            .pop_if(|last| matches!(last, Piece::Token(it) if it.to_string() == ";"));
    }

    /// If the statement is an assignment that is sure to happen, records its targets and returns
    /// the value.
    fn assignment<'s>(&mut self, parsed: &'s mut Stmt) -> Option<&'s mut Expr> {
        let is_rule = self.site.setting == Setting::Rule;
        let (left, right, adds) = match parsed {
            Stmt::Expr(Expr::Assign(it), _) if it.attrs.is_empty() => {
                (&*it.left, &mut *it.right, false)
            }
            Stmt::Expr(Expr::Binary(it), _) if is_rule && matches!(it.op, BinOp::AddAssign(_)) => {
                (&*it.left, &mut *it.right, true)
            }
            _ => return None,
        };
        let (left, parameters) = match left {
            Expr::MethodCall(call) if is_rule => {
                let node = &call.receiver;
                let name = &call.method;
                (&syn::parse_quote!(#node.#name), Some(&call.args))
            }
            other => (other, None),
        };
        let is_certain = |target: &Reference| target.attribute.is_some() && !target.is_optional;
        let target = |left| self.reference(left)?.0.ok().filter(is_certain);
        let targets: Vec<Reference> = match left {
            Expr::Tuple(tuple) if !is_rule && tuple.elems.len() > 1 => {
                tuple.elems.iter().map(target).collect::<Option<_>>()?
            }
            single => vec![target(single)?],
        };
        self.statement.form = Form::Assign;
        for target in &targets {
            let resolved = match is_rule {
                true => self.define(target, adds, parameters.map(|it| it.len())),
                false => {
                    self.access(target, Usage { mode: Mode::Assign, ..Usage::VALUE }).map(drop)
                }
            };
            self.failures.extend(resolved.err());
        }
        parameters.into_iter().flatten().for_each(|it| self.bind_parameter(it));
        if matches!(right, Expr::Verbatim(tokens) if tokens.is_empty()) {
            let end = Loc::at(self.statement.loc.last_span());
            self.fail(error(end, "expected a value after `=`"));
        }
        Some(right)
    }

    /// One of the names in `node.attribute(name) = value`.
    fn bind_parameter(&mut self, written: &Expr) {
        let tokens = written.to_token_stream();
        match syn::parse::Parser::parse2(syn::Pat::parse_single, tokens.clone()) {
            Ok(mut pattern) if !matches!(pattern, syn::Pat::Lit(_)) => self.bind(&mut pattern),
            _ => self.fail(error(Loc::of_stream(&tokens), "expected a name for this parameter")),
        }
        self.statement.parameters.push(tokens);
    }

    /// An identifier that [`Self::code`] turns into these pieces.
    fn stand_in(&mut self, pieces: Vec<Piece>) -> Ident {
        self.pieces.push(pieces);
        Ident::new(&format!("{PREFIX}{}", self.pieces.len() - 1), Span::call_site())
    }

    /// Whether the expression has given way to the code for a place.
    fn is_place(&self, expression: &Expr) -> bool {
        let Expr::Path(path) = expression else { return false };
        let code = path.path.get_ident().and_then(number_of).and_then(|it| self.pieces.get(it));
        let mut code = code.map_or(&[][..], Vec::as_slice);
        while let [Piece::Group(.., inner)] = code {
            code = inner;
        }
        matches!(code, [Piece::Access(_)])
    }

    fn replace(&mut self, expression: &mut Expr, pieces: Vec<Piece>) {
        let path = self.stand_in(pieces).into();
        *expression = Expr::Path(syn::ExprPath { attrs: Vec::new(), qself: None, path });
    }

    /// The pieces for a part of the tree that has been read.
    fn code(&mut self, part: &dyn ToTokens) -> Vec<Piece> {
        let mut code = Vec::new();
        self.add_code(part.to_token_stream(), &mut code);
        code
    }

    fn add_code(&mut self, tokens: TokenStream, code: &mut Vec<Piece>) {
        for token in tokens {
            match &token {
                TokenTree::Group(group) => {
                    let mut inner = Vec::new();
                    self.add_code(group.stream(), &mut inner);
                    code.push(Piece::Group(group.delimiter(), group.span(), inner));
                }
                TokenTree::Ident(name) => {
                    if let Some(ours) =
                        number_of(name).and_then(|number| self.pieces.get_mut(number))
                    {
                        code.append(ours);
                    } else if let Some(mask) = self.masks.get(name) {
                        code.extend(pieces(mask.written.clone()));
                    } else {
                        code.push(Piece::Token(token));
                    }
                }
                _ => code.push(Piece::Token(token)),
            }
        }
    }
}

/// Which of [`Reader::pieces`] the identifier stands for.
fn number_of(name: &Ident) -> Option<usize> {
    name.to_string().strip_prefix(PREFIX)?.parse().ok()
}
