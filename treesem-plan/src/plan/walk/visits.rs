//! The functions that visit the symbols of one walk.

use super::Walk;
use super::ops::Bodies;
use crate::model::*;
use crate::support::id_maps::IdSet;

/// A symbol with more productions at work than this gets a function for each.
const MAX_SHARING_PRODUCTIONS: usize = 8;

pub struct Visits {
    pub bodies: Bodies,
    pub can_fail: bool,
    pub flat: Option<Loop>,
}

/// A loop over all nodes of a symbol, in place of the walk.
pub struct Loop {
    pub symbol: SymbolId,
    /// The symbol whose visit runs the loop, in place of visiting its child.
    pub host: SymbolId,
    pub is_bottom_up: bool,
}

/// The builder marks each node that has work for the walk in its subtree.
pub struct Skips {
    pub mark: u8,
    /// The productions whose nodes get the mark.
    pub working: IdSet<ProductionId>,
    /// The symbols whose visits look for it.
    pub symbols: IdSet<SymbolId>,
}

pub struct VisitFunction {
    pub symbol: SymbolId,
    pub form: Form,
    pub dispatch: Dispatch,
    /// Some production has nothing to do.
    pub has_idle: bool,
}

pub enum Form {
    /// One turn of a [`Loop`].
    LoopStep,
    /// It stands for the tree's own walker, and only passes each node on.
    Transparent,
    Inlined,
    Plain,
    Recursive,
    /// A recursive function is never inlined, so what is quickly done goes in one in front of it.
    Split {
        quick: Dispatch,
        mark: Option<u8>,
    },
}

/// The productions that one `match` chooses among.
pub struct Dispatch {
    pub productions: Vec<ProductionId>,
    pub has_function_for_each: bool,
}

impl Dispatch {
    fn of(productions: Vec<ProductionId>) -> Dispatch {
        Dispatch { has_function_for_each: productions.len() > MAX_SHARING_PRODUCTIONS, productions }
    }
}

impl Visits {
    pub fn functions(&self, spec: &Spec, walk: &Walk) -> Vec<VisitFunction> {
        let is_run = |&symbol: &SymbolId| match &self.flat {
            Some(flat) => [flat.symbol, flat.host].contains(&symbol),
            None => walk.outline.storage.symbols[symbol].is_needed,
        };
        let recursive = spec.grammar.recursive();
        let symbols = spec.grammar.declared().map(|(symbol, _)| symbol).filter(is_run);
        symbols.map(|it| self.function(spec, walk, it, recursive.contains(&it))).collect()
    }

    fn function(&self, spec: &Spec, walk: &Walk, symbol: SymbolId, nests: bool) -> VisitFunction {
        let all = &spec.grammar.symbols[symbol].productions;
        let mut working: Vec<_> =
            all.iter().copied().filter(|&id| self.bodies[id].is_some()).collect();
        let has_idle = working.len() < all.len();
        let (inlined, others): (Vec<_>, Vec<_>) =
            working.iter().partition(|id| walk.inlined.contains(id));
        let mark = walk.skips.as_ref().filter(|it| it.symbols.contains(&symbol)).map(|it| it.mark);
        let form = match () {
            () if self.flat.as_ref().is_some_and(|flat| flat.symbol == symbol) => Form::LoopStep,
            // Each cycle through the walker has another symbol, which checks the stack.
            () if spec.walked() == Some(symbol) => Form::Transparent,
            () if others.is_empty() => Form::Inlined,
            () if !nests => Form::Plain,
            () if inlined.is_empty() && mark.is_none() => Form::Recursive,
            () => {
                working = others;
                Form::Split { quick: Dispatch::of(inlined), mark }
            }
        };
        VisitFunction { symbol, form, dispatch: Dispatch::of(working), has_idle }
    }
}
