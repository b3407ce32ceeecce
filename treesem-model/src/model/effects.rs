//! What a statement does besides reading and writing its places.

#[derive(Clone, Copy, Default)]
pub struct Effects {
    pub context: bool,
    /// It has a `?` or a `return`.
    pub exits: bool,
    pub reports: bool,
    /// It writes nothing that we know of, so it must be there for some effect of its own.
    pub unknown: bool,
    /// It calls a macro that asserts or prints, or one that we do not know.
    pub asserts: bool,
    /// It calls a macro that we do not know, which may have a `return` or a `continue` in it.
    pub hides_control: bool,
    /// It calls any macro. The user may have one of their own under a name that we know.
    pub calls_macro: bool,
    /// It may leave the element of a list early.
    pub jump: Option<Jump>,
    /// It seems never to end in the ordinary way. Only a lint depends on that.
    pub diverges: bool,
    /// It has a `&` or a closure, so a variable that it binds may borrow even from a number.
    pub borrows: bool,
    /// It reads an attribute on demand.
    pub demands: bool,
    /// The rules that it asks for can report, assert or use the context.
    pub demands_effect: bool,
    /// It makes nodes for a rewrite.
    pub builds: bool,
    /// In a function: it needs its caller's node.
    pub uses_node: bool,
    pub reach: Reach,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Jump {
    Continue,
    Break,
}

/// What the calls and operators in a statement may do.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reach {
    /// It only copies and compares numbers.
    #[default]
    Nothing,
    /// It does arithmetic, or the user says that its calls are pure.
    Panic,
    /// It may have effects that we cannot see, or see those of others.
    Anything,
}

impl Effects {
    /// Whether it may end the evaluation on purpose, so that later code can rely on it.
    pub fn may_stop(self) -> bool {
        self.exits || self.asserts || self.unknown
    }

    /// Effects that we see, and whose order among the actions is visible.
    pub fn are_ordered(self) -> bool {
        self.context || self.may_stop() || self.jump.is_some()
    }

    /// Whether it has to run even if nothing reads what it writes.
    pub fn any(self) -> bool {
        self.are_ordered() || self.reports || self.demands_effect
    }

    /// A function's `?` and `return` end only the function.
    pub fn add_callee(&mut self, callee: Effects) {
        self.context |= callee.context;
        self.reports |= callee.reports;
        self.asserts |= callee.asserts;
        self.builds |= callee.builds;
        self.uses_node |= callee.uses_node;
        self.reach = Reach::Anything;
    }

    /// Takes the user's word that calls are pure. A statement that is only there for its effect is
    /// not.
    pub fn assume_pure(&mut self) {
        if !self.unknown {
            self.reach = self.reach.min(Reach::Panic);
        }
    }
}
