//! The blocks that make a `let` last until its guard ends, and no longer.
//!
//! Blocks nest, so where those of two guards overlap, the outer one waits for the inner. A variable
//! that would hide something from another guard inside its block gets another name.

use super::Lowering;
use crate::model::*;
use crate::plan::walk::ops::Op;

pub(super) struct Block {
    scope: ScopeId,
    /// The list whose element it belongs to.
    each: Option<Occ>,
    /// It has more than items, so it stays open after its guard's last statement.
    has_values: bool,
    variables: Vec<AttrId>,
}

impl Lowering<'_, '_> {
    /// Closes and opens blocks for these actions, which are of one guard and point, and come next.
    pub(super) fn enter_action(&mut self, action: &[(Point, StatementId)]) {
        let spec = self.spec;
        let (point, first) = action[0];
        let scope = spec.statements[first].scope;
        let each = point.each();
        let rest = |scope| {
            let rest =
                self.actions[self.done..].iter().map(|&(point, id)| (point, &spec.statements[id]));
            rest.filter(move |(_, statement)| statement.scope == Some(scope))
        };
        let is_over = |block: &mut Block| {
            let is_at_end = point == block.each.map_or(Point::Exit, Point::AfterEach);
            block.each == each
                && (!block.has_values || is_at_end && scope > Some(block.scope))
                && !rest(block.scope).any(|(point, _)| block.each.is_none() || point.each() == each)
        };
        let mut blocks = std::mem::take(&mut self.blocks);
        let closed = std::iter::from_fn(|| blocks.pop_if(is_over)).count();
        let statements = || action.iter().map(|&(_, id)| &spec.statements[id]);
        // A macro may declare variables too.
        let has_values = statements()
            .any(|it| it.form == Form::Let || it.form == Form::Other && it.effects.hides_control);
        let has_items = scope.is_some_and(|scope| {
            rest(scope).any(|(point, it)| point.each() == each && it.form == Form::Item)
        });
        self.body.ops.extend((0..closed).map(|_| Op::Close));

        for block in blocks.iter().filter(|block| Some(block.scope) != scope) {
            let is_hiding =
                |&&id: &&AttrId| statements().any(|it| it.mentions(&spec.attributes[id].name));
            self.body.renamed.extend(block.variables.iter().filter(is_hiding).copied());
        }
        if let Some(scope) = scope {
            let is_own = |block: &Block| (block.scope, block.each) == (scope, each);
            if !blocks.last().is_some_and(is_own)
                && (has_values || has_items && !blocks.iter().any(is_own))
            {
                blocks.push(Block { scope, each, has_values, variables: Vec::new() });
                self.body.ops.push(Op::Open);
            }
            if let Some(block) = blocks.last_mut().filter(|block| is_own(block)) {
                let bound =
                    statements().filter(|it| it.form == Form::Let).flat_map(Statement::targets);
                block.variables.extend(bound.flat_map(|target| target.place.attributes()));
                block.has_values |= has_values;
            }
        }
        self.blocks = blocks;
    }

    /// Ends the blocks of a list's element, or with `None` those of the node.
    pub(super) fn close_blocks(&mut self, each: Option<Occ>) {
        while self.blocks.pop_if(|block| block.each == each).is_some() {
            self.body.ops.push(Op::Close);
        }
    }
}
