//! What the `treesem` command does, apart from reading arguments and showing the results.

mod dependencies;
mod dot;
mod format;
mod load;
mod message;
mod print;
mod program;
mod report;
mod run;
mod rust_files;
mod sample;

pub use format::{Edit, Rustfmt, format};
pub use load::{Loaded, Purpose, load};
pub use message::{Label, Message, SourceFile};
pub use report::{Class, Pass, Report, WalkReport};
pub use run::trace::{Reach, Trace, TraceNode, TraceStep};
pub use rust_files::Reader;

use crate::model::{Rules, Stage};
use crate::pipeline::Compiled;
use crate::support::limits::STACK_BYTES;
use crate::support::tokens::has_more_tokens_than;
use message::Sources;

/// The size of the largest tree file that callers should read.
pub const MAX_TREE_BYTES: u64 = 256 << 20;
/// Formatting takes several times the memory of generating.
const MAX_FORMATTED_TOKENS: usize = 2_000_000;

fn with_deep_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(STACK_BYTES / 2, STACK_BYTES, work)
}

/// A specification without errors, except that its rules may not be ASE.
pub struct Specification {
    sources: Sources,
    compiled: Compiled,
}

/// A result, with the warnings that came up on the way.
pub struct Output<T> {
    /// The result.
    pub value: T,
    /// The warnings.
    pub warnings: Vec<Message>,
}

/// Boxed, because a message is large.
pub type Fallible<T> = Result<T, Box<Message>>;

impl Specification {
    /// Whether it has alternating passes. Traversals always do.
    pub fn is_ase(&self) -> bool {
        !self.compiled.ordered.only_fails_ase
    }

    /// The generated Rust, formatted. `None` unless it is ASE.
    pub fn expand(&self) -> Option<String> {
        let tokens = self.compiled.plan.run.as_ref().map(|_| self.compiled.emit())?;
        if has_more_tokens_than(MAX_FORMATTED_TOKENS, tokens.clone()) {
            return Some(format!(
                "// Not formatted: past the limit of {MAX_FORMATTED_TOKENS} tokens.\n{tokens}\n"
            ));
        }
        // An action that is not valid Rust can still be shown, only not formatted.
        Some(
            syn::parse2(tokens.clone())
                .map_or_else(|_| format!("{tokens}\n"), |file| prettyplease::unparse(&file)),
        )
    }

    /// The rules, if they are all that there is.
    fn only_rules(&self) -> Option<&Rules> {
        if let [Stage::Rules(rules)] = &self.compiled.spec.stages[..] { Some(rules) } else { None }
    }

    /// Refuses what has no counterpart in the thesis's notations.
    pub fn check_is_translatable(&self) -> Fallible<()> {
        let spec = &self.compiled.spec;
        let visit = spec
            .statements
            .values()
            .flat_map(|it| &it.visits)
            .map(|it| (it.loc, "`visit`".to_owned()));
        let demanded = spec.demanded.iter().map(|(&id, it)| {
            let name = spec.attribute_name(id);
            let what = match it.keeping {
                crate::syntax::Keeping::Nothing => {
                    format!("the attribute `{name}`, which has parameters")
                }
                crate::syntax::Keeping::Lazy { .. } => format!("the `lazy` attribute `{name}`"),
                crate::syntax::Keeping::Circular { .. } => {
                    format!("the `circular` attribute `{name}`")
                }
            };
            (spec.attributes[id].loc, what)
        });
        let rewrite = spec.rewrites.iter().map(|it| (it.loc, "`rewrite`".to_owned()));
        let foreign = spec.header.foreign.iter().map(|_| {
            (spec.grammar.symbols[spec.grammar.root].loc, "an `extern` grammar".to_owned())
        });
        let Some((loc, what)) = foreign.chain(visit).chain(demanded).chain(rewrite).next() else {
            return Ok(());
        };
        let diagnostic = crate::support::diagnostics::error(
            loc,
            format!("{what} has no translation to the classic notations"),
        );
        Err(Box::new(self.sources.message(
            &diagnostic.help("`check`, `expand` and `sample` work on this specification"),
        )))
    }

    fn too_much_work(&self, limit: crate::support::limits::OutOfWork) -> Box<Message> {
        let grammar = &self.compiled.spec.grammar;
        Box::new(self.sources.message(&limit.at(grammar.symbols[grammar.root].loc)))
    }
}
