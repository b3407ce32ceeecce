//! How much a statement may do besides reading and writing its places.

use super::{Reader, Setting};
use crate::model::*;
use syn::{BinOp, Expr, UnOp};

/// Methods of numbers, and of lists and optional children.
const ARITHMETIC: [&str; 8] =
    ["abs", "abs_diff", "is_empty", "is_none", "is_some", "len", "max", "min"];
const ARITHMETIC_PREFIXES: [&str; 3] = ["wrapping_", "saturating_", "rotate_"];

impl Reader<'_, '_> {
    /// Judges one operation as if its operands were numbers. [`Self::finish_effects`] checks that.
    pub(super) fn note_operation(&mut self, expression: &Expr) {
        use BinOp::*;
        let reach = match expression {
            Expr::Assign(_)
            | Expr::Block(_)
            | Expr::Cast(_)
            | Expr::If(_)
            | Expr::Let(_)
            | Expr::Lit(_)
            | Expr::Match(_)
            | Expr::Paren(_)
            | Expr::Path(_)
            | Expr::Tuple(_)
            | Expr::Macro(_) => Reach::Nothing,
            Expr::Field(field) if matches!(field.member, syn::Member::Unnamed(_)) => Reach::Nothing,
            Expr::Unary(it) => match it.op {
                UnOp::Not(_) => Reach::Nothing,
                UnOp::Neg(_) => Reach::Panic,
                _ => Reach::Anything,
            },
            Expr::Binary(it) => match it.op {
                And(_) | Or(_) | Eq(_) | Ne(_) | Lt(_) | Le(_) | Gt(_) | Ge(_) | BitAnd(_)
                | BitOr(_) | BitXor(_) | BitAndAssign(_) | BitOrAssign(_) | BitXorAssign(_) => {
                    Reach::Nothing
                }
                _ => Reach::Panic,
            },
            Expr::MethodCall(call) => {
                let name = call.method.to_string();
                let is_known = ARITHMETIC.contains(&name.as_str())
                    || ARITHMETIC_PREFIXES.iter().any(|prefix| name.starts_with(prefix));
                let is_foreign =
                    matches!(*call.receiver, Expr::Path(_)) && !self.is_in_scope(&call.receiver);
                if is_known && !is_foreign { Reach::Panic } else { Reach::Anything }
            }
            Expr::Call(call) => {
                let last =
                    if let Expr::Path(it) = &*call.func { it.path.segments.last() } else { None };
                self.control.has_left |=
                    last.is_some_and(|last| last.ident == "exit" || last.ident == "abort");
                Reach::Anything
            }
            _ => Reach::Anything,
        };
        self.reaches(reach);
    }

    pub(super) fn reaches(&mut self, reach: Reach) {
        self.statement.effects.reach = self.statement.effects.reach.max(reach);
    }

    pub(super) fn finish_effects(&mut self) {
        let (statement, spec) = (&mut self.statement, &self.resolver.spec);
        let effects = &mut statement.effects;
        // Other types bring the user's code with them: operators, `Deref` and `Drop`. A variable's
        // value comes from a `let`, which is judged itself.
        let is_plain = |id: AttrId| {
            spec.attributes[id].is_primitive
                || matches!(spec.attributes[id].kind, Kind::Binding { .. })
        };
        if effects.context
            || !statement.accesses.iter().flat_map(|it| it.place.attributes()).all(is_plain)
        {
            effects.reach = Reach::Anything;
        }
        effects.diverges = self.control.has_left;
        for visit in &mut statement.visits {
            visit.is_certain = self.control.visited.contains(&visit.child);
        }
        let has_known_effect =
            effects.context || effects.exits || effects.reports || effects.jump.is_some();
        let has_purpose = statement.accesses.iter().any(Access::writes)
            || self.site.setting == Setting::InitialValue;
        effects.unknown = !has_known_effect && !has_purpose;
        effects.unknown |= !statement.visits.is_empty();
    }
}
