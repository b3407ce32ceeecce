//! What passes control to generated code: `visit`, and calls of the specification's functions.

use super::{Reader, Setting, Usage};
use crate::model::*;
use crate::resolve::Resolved;
use crate::support::diagnostics::{Loc, error};
use crate::support::tokens::text;
use crate::syntax::{Masked, Name, Occurrence};
use quote::ToTokens;
use syn::Expr;

impl Reader<'_, '_> {
    /// The function of the specification that the expression names.
    pub(super) fn function_named(&self, expression: &Expr) -> Option<(FunctionId, Loc)> {
        let (name, _) = self
            .name(expression)
            .filter(|_| !self.is_in_scope(expression) || self.is_node(expression))?;
        self.resolver.functions.get(&text(&name)).map(|&id| (id, Loc::at(name.span())))
    }

    pub(super) fn call(&mut self, expression: &mut Expr) -> Option<Resolved<Vec<Piece>>> {
        let Expr::Call(call) = expression else {
            let (id, loc) =
                self.function_named(expression).filter(|_| !self.is_node(expression))?;
            let name = &self.resolver.spec.functions[id].name;
            return Some(Err(error(loc, format!("`{name}` can only be called"))
                .help(format!("write `|it| {name}(it)`"))
                .into()));
        };
        let mut callee = (*call.func).clone();
        let generics = match &mut callee {
            Expr::Path(it) if it.path.segments.len() == 1 => {
                std::mem::take(&mut it.path.segments[0].arguments)
            }
            _ => return None,
        };
        let (id, loc) = self.function_named(&callee)?;
        let generics = generics.into_token_stream();
        call.args.iter_mut().for_each(|argument| self.expression(argument, Usage::VALUE));
        let arguments = call.args.iter().map(|argument| self.code(argument)).collect();
        self.statement.calls.push(id);
        self.resolver.mention(loc, Meaning::Function(id));
        let function = &self.resolver.spec.functions[id];
        let refusal = match self.site.setting {
            // Its callees are added once all functions are read.
            Setting::Function(_) => {
                return Some(Ok(vec![Piece::Call(id, loc, generics, arguments)]));
            }
            Setting::Rewrite | Setting::Rule | Setting::Value(_)
                if function.accesses.iter().any(Access::writes) =>
            {
                Some("changes an attribute, which only a traversal may")
            }
            Setting::InitialValue(_) => Some("cannot give an initial value"),
            Setting::Rewrite => None,
            _ => function.effects.builds.then_some("makes nodes, which only a rewrite may"),
        };
        if let Some(refusal) = refusal {
            return Some(Err(error(loc, format!("`{}` {refusal}", function.name)).into()));
        }
        self.resolver.inherit(&mut self.statement, id, loc);
        Some(Ok(vec![Piece::Call(id, loc, generics, arguments)]))
    }

    /// `visit child` or `visit list[index]`
    pub(super) fn visit(&mut self, expression: &mut Expr) -> Option<Resolved<Vec<Piece>>> {
        let (word, index) = match expression {
            Expr::Index(it) => (&*it.expr, Some(&mut *it.index)),
            other => (&*other, None),
        };
        let Expr::Path(path) = word else { return None };
        let mask = self.masks.get(path.path.get_ident()?)?;
        let Masked::Visit(child) = &mask.meaning else { return None };
        let index = index.map(|index| {
            self.expression(index, Usage::VALUE);
            self.code(index)
        });
        Some(self.visit_of(child, index, Loc::of(&mask.written)))
    }

    fn visit_of(
        &mut self,
        child: &Name,
        index: Option<Vec<Piece>>,
        loc: Loc,
    ) -> Resolved<Vec<Piece>> {
        if self.site.setting != (Setting::Action { each: None }) || self.control.in_function {
            return Err(error(loc, "`visit` belongs in the action of a traversal")
                .note("it cannot stand in a rule, a function, a closure, or under `each`")
                .into());
        }
        let child = self
            .resolver
            .occurrence(self.site.production, &Occurrence { name: child.clone(), nth: None })?;
        let arity = self.resolver.spec.grammar.productions[self.site.production].arity(child);
        if child == Occ::OWN || index.is_some() && arity != Arity::List {
            return Err(error(
                loc,
                "`visit` takes a child, or one element of a list: `visit items[0]`",
            )
            .into());
        }
        let is_repeated = self.control.visit(child) || index.is_some();
        self.statement.visits.push(HandVisit {
            child,
            loc,
            is_repeated,
            is_element: index.is_some(),
            at_end: Visited::Perhaps,
            kept: Vec::new(),
            doubted: Vec::new(),
        });
        Ok(vec![Piece::Visit(self.statement.visits.len() - 1, index.unwrap_or_default())])
    }
}
