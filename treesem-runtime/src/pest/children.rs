//! Gives each inner pair of a node, and each operand, to a child or a field.

use super::error::{ConversionError, Converted};
use super::matching::{Fit, Part, Step, has_rival, operand_fit, share_out};
use super::names::{Arity, Shape};
use super::parse::{ItemId, Parse};
use alloc::boxed::Box;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

/// A node that is built already.
#[derive(Clone, Copy)]
pub(super) struct Operand {
    pub node: u32,
    pub part: Part,
}

/// Those before and after an operator. Its inner pairs count as between them.
pub(super) type Operands = [Option<Operand>; 2];

/// Something that needs a child.
#[derive(Clone, Copy)]
enum Candidate {
    Operand(usize),
    Pair(ItemId),
}

/// Where the [`Step`]s so far have led.
struct Turns {
    next: u16,
    is_sure: bool,
}

impl Turns {
    #[inline(always)]
    fn take(&mut self, step: Step) -> Part {
        self.next = step.next;
        self.is_sure &= step.is_sure;
        step.part
    }
}

impl Parse<'_> {
    /// Returns where the last inner pair ends, if that is a child's, and otherwise 0.
    #[inline(always)]
    pub fn assign(
        &mut self,
        (symbol, shape): (u32, &Shape),
        own: ItemId,
        operands: &mut Operands,
    ) -> Converted<usize> {
        let mut turns = Turns { next: 0, is_sure: true };
        let mut inner = self.inner(own);
        let mut end = 0;
        if let Some(before) = &mut operands[0] {
            before.part = turns.take(self.kinds.state(shape, turns.next).for_operand);
        }
        while let Some(item) = inner.next(self) {
            let part = turns.take(self.kinds[self[item].kind].step(shape, turns.next));
            self[item].part = part;
            end = if matches!(part, Part::Field(_)) { 0 } else { self[item].text().end };
        }
        if let Some(after) = &mut operands[1] {
            after.part = turns.take(self.kinds.state(shape, turns.next).for_operand);
        }
        if !turns.is_sure || !self.kinds.state(shape, turns.next).is_complete {
            self.reassign((symbol, shape), own, operands)?;
        }
        Ok(end)
    }

    /// Where taking turns may have gone wrong.
    #[inline(never)]
    fn reassign(
        &mut self,
        (symbol, shape): (u32, &Shape),
        own: ItemId,
        operands: &mut Operands,
    ) -> Converted<()> {
        let operand = |side: usize| operands[side].map(|it| (Candidate::Operand(side), it.part));
        let pairs = self.all_inner(own).map(|it| (Candidate::Pair(it), self[it].part));
        let all = operand(0).into_iter().chain(pairs).chain(operand(1));
        let all: Vec<_> = all.filter(|(_, part)| !matches!(part, Part::Field(_))).collect();
        let by_name = |candidate: usize, child: usize| match all[candidate].0 {
            Candidate::Operand(_) => operand_fit(symbol, &shape.children[child]),
            Candidate::Pair(item) => self.kinds[self[item].kind].fit(&shape.children[child]),
        };
        let is_meant = |candidate: usize, child| {
            candidate < all.len() && by_name(candidate, child) == Fit::Meant
        };
        let is_contested =
            |candidate, child| has_rival(shape.children, child, |other| by_name(candidate, other));
        // In a repetition pest tags all but the first pair, or only the last. So the tagged ones
        // end their list.
        let fit = |candidate: usize, child: usize| match by_name(candidate, child) {
            Fit::Symbol | Fit::Name if !is_contested(candidate, child) => by_name(candidate, child),
            Fit::Symbol | Fit::Name if is_meant(candidate.wrapping_sub(1), child) => Fit::No,
            Fit::Symbol if is_meant(candidate + 1, child) => Fit::Name,
            other => other,
        };
        let Some(found) = share_out(shape.children, all.len(), &fit) else {
            return Err(self.unfit((symbol, shape), own, &all));
        };
        let placed = || found.iter().copied().enumerate();
        if let Some((_, list)) = placed().find(|&(candidate, child)| is_contested(candidate, child))
            && !placed().any(|(candidate, child)| {
                shape.children[child].arity == Arity::List && is_meant(candidate, child)
            })
        {
            let message = format!(
                "nothing says where the list `{}` ends; give each list a rule of its name",
                shape.children[list].name
            );
            return Err(self.error_in(own, own, &message));
        }
        for ((candidate, _), child) in all.into_iter().zip(found) {
            let part = Part::Child(child as u16);
            match candidate {
                Candidate::Operand(side) => operands[side].iter_mut().for_each(|it| it.part = part),
                Candidate::Pair(item) => self[item].part = part,
            }
        }
        Ok(())
    }

    #[cold]
    fn unfit(
        &self,
        (symbol, shape): (u32, &Shape),
        own: ItemId,
        all: &[(Candidate, Part)],
    ) -> Box<ConversionError> {
        let symbols = self.kinds.mapping.symbols;
        let found = all.iter().map(|&(candidate, _)| match candidate {
            Candidate::Pair(item) => self.name(item),
            Candidate::Operand(_) => String::from("an operand"),
        });
        let expected = shape.children.iter().map(|child| {
            let arity = ["", "?", "*"][child.arity as usize];
            format!("{}: {}{arity}", child.name, symbols[child.symbol as usize])
        });
        let separator = if shape.name.is_empty() { "" } else { "::" };
        let production = format!("`{}{separator}{}`", symbols[symbol as usize], shape.name);
        let missing = shape.children.iter().filter(|it| it.arity == Arity::One).nth(all.len());
        let (item, problem) = match (all.iter().find(|(_, part)| *part == Part::Stray), missing) {
            (Some(&(Candidate::Pair(stray), _)), _) => (stray, "has no child for this pair".into()),
            (Some(_), _) => (own, "has too few children for an operator".into()),
            (None, Some(missing)) => (own, format!("has no pair left for `{}`", missing.name)),
            (None, None) => (own, "has no pair left for its last child".into()),
        };
        self.error(item, format!("{production} {problem}"))
            .listing(found.collect(), expected.collect())
    }
}
