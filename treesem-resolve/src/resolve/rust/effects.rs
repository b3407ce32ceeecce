//! How much a statement may do besides reading and writing its places.

use super::{Reader, Setting};
use crate::model::*;
use syn::{BinOp, Expr, UnOp};

/// What a statement is made of, apart from calls.
#[derive(Default)]
pub(super) struct Operations {
    has_operator: bool,
    /// A constant or the like, whose type we do not know.
    has_outside_name: bool,
}

impl Reader<'_, '_> {
    /// Judges one operation as if its operands were numbers. [`Self::finish_effects`] checks that.
    pub(super) fn note_operation(&mut self, expression: &Expr) {
        use BinOp::*;
        self.operations.has_operator |=
            matches!(expression, Expr::Binary(_) | Expr::Field(_) | Expr::Unary(_));
        self.operations.has_outside_name |=
            matches!(expression, Expr::Path(_)) && !self.is_in_scope(expression);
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
            // They make a value and nothing else. In an action it could be dropped again.
            Expr::Array(_) | Expr::Const(_) | Expr::Struct(_)
                if matches!(self.site.setting, Setting::InitialValue(_)) =>
            {
                Reach::Nothing
            }
            _ => Reach::Anything,
        };
        self.reaches(reach);
    }

    pub(super) fn reaches(&mut self, reach: Reach) {
        self.statement.effects.reach = self.statement.effects.reach.max(reach);
    }

    pub(super) fn finish_effects(&mut self) {
        let statement = &mut self.statement;
        let spec = &self.resolver.spec;
        let effects = &mut statement.effects;
        // Other types bring the user's code with them: operators, `Deref` and `Drop`. A variable's
        // value comes from a `let`, which is judged itself.
        let is_plain = |id: AttrId| {
            spec.attributes[id].is_primitive
                || matches!(spec.attributes[id].kind, Kind::Binding { .. })
        };
        let has_other_types = self.operations.has_outside_name
            || !statement.accesses.iter().flat_map(|it| it.place.attributes()).all(is_plain);
        let only_copies =
            matches!(self.site.setting, Setting::InitialValue(_)) && !self.operations.has_operator;
        if effects.context || has_other_types && !only_copies {
            effects.reach = Reach::Anything;
        }
        effects.diverges = self.control.seems_unreachable();
        for visit in &mut statement.visits {
            visit.at_end = self.control.visited(visit.child);
        }
        let has_known_effect =
            effects.context || effects.exits || effects.reports || effects.jump.is_some();
        let has_purpose = statement.accesses.iter().any(Access::writes)
            || matches!(self.site.setting, Setting::InitialValue(_));
        effects.unknown = !has_known_effect && !has_purpose;
        effects.unknown |= !statement.visits.is_empty();
    }
}
