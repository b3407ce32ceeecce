//! The stages, in order.

use crate::ag::order_rules::{Ordered, order_rules};
use crate::ag::{ase, liveness, translate, warnings};
use crate::emit::editor;
use crate::model::{Runs, Spec};
use crate::plan::{self, Plan};
use crate::support::diagnostics::Sink;
use crate::support::limits::OutOfWork;
use crate::syntax::editing::Edited;
use crate::walks::{self, Walks};
use crate::{assignments, emit, syntax};
use proc_macro2::TokenStream;
use treesem_resolve::{check, check_traversals, resolve};

pub struct Compiled {
    pub spec: Spec,
    /// The traversals as written, with the rules ordered into more of them.
    #[cfg_attr(not(feature = "tool"), allow(dead_code))]
    pub ordered: Ordered,
    pub plan: Plan,
    /// The same again for each `entry`. `None` where its symbol is unknown.
    entries: Vec<Option<Compiled>>,
}

impl Compiled {
    pub fn emit(&self) -> TokenStream {
        let entries =
            self.entries.iter().map(|entry| entry.as_ref().map(|it| (&it.spec, &it.plan)));
        emit::emit(&self.spec, &self.plan, &entries.collect::<Vec<_>>())
    }

    /// An editor needs the user's code only once, and has no use for an evaluator.
    pub fn emit_for_editor(mut self, edited: &Edited) -> TokenStream {
        if edited.own_section().is_some() {
            let types = editor::sections::narrow(&mut self.spec, edited);
            let plan = plan::checks_only(&self.spec);
            return editor::section(&self.spec, &plan, types, edited);
        }
        self.plan = plan::checks_only(&self.spec);
        self.entries.iter_mut().flatten().for_each(|it| it.plan = plan::checks_only(&it.spec));
        editor::specification(&self.spec, &self.plan, self.emit(), edited)
    }
}

/// Reports every mistake that does not follow from another. `None` if there is no grammar.
pub fn compile(syntax: syntax::Spec, sink: &mut Sink) -> Option<Compiled> {
    let mut compiled = stages(&syntax, None, sink)?;
    for entry in &syntax.header.entries {
        // Where the whole has a mistake, the entry would only repeat it.
        let mut own = Sink::default();
        compiled.entries.push(stages(&syntax, Some(entry), &mut own));
        let note = format!(
            "this is for the entry `{}`, which supplies only what it lists",
            entry.function.text
        );
        let errors =
            own.diagnostics.into_iter().filter(|it| it.is_error && compiled.plan.run.is_some());
        errors.for_each(|error| sink.report(error.note(&note)));
    }
    Some(compiled)
}

fn stages(
    syntax: &syntax::Spec,
    entry: Option<&syntax::Entry>,
    sink: &mut Sink,
) -> Option<Compiled> {
    let spec = resolve(syntax, entry, sink)?;
    check(&spec, sink);
    let ordered = order_rules(&spec, sink);
    check_traversals(&spec, &ordered.traversals, sink);
    let plan = (!sink.has_errors()).then(|| {
        let walks = walks::arrange(&spec, &ordered.traversals);
        let root = spec.grammar.symbols[spec.grammar.root].loc;
        let loc = ordered.traversals.first().map_or(root, |first| first.loc);
        let plan = translate_and_plan(&spec, walks, sink).map_err(|limit| limit.at(loc));
        sink.ok(plan)
    });
    let plan = plan.flatten().filter(|_| !sink.has_errors());
    let plan = plan.unwrap_or_else(|| plan::checks_only(&spec));
    Some(Compiled { spec, ordered, plan, entries: Vec::new() })
}

fn translate_and_plan(spec: &Spec, walks: Walks, sink: &mut Sink) -> Result<Plan, OutOfWork> {
    let program = assignments::traversals(spec, &walks.traversals, &assignments::anonymous());
    let translation = translate::translate(&program)?;
    warnings::check(spec, &walks.traversals, &translation, sink);
    let must_run = |id| spec.statements[id].runs == Runs::Always;
    let liveness = liveness::mark(spec, &program, &translation, &must_run);
    let passes = ase::passes_of(&translation.ag, &|id| liveness.is_needed(id))?;
    let is_ase = passes.conflicts.is_empty() && passes.count <= 4 * program.traversals.len();
    assert!(is_ase, "the thesis proves that traversals are ASE");
    let facts =
        plan::Facts { spec, program: &program, translation: &translation, liveness: &liveness };
    let plan = plan::plan(&facts, walks, passes.count, sink);
    plan::statics::check(spec, &plan, sink);
    Ok(plan)
}
