//! Notes what each name means, for an editor. The lookups note those that they are asked about.

use super::Resolver;
use crate::model::*;
use crate::support::diagnostics::Loc;
use crate::support::tokens::{is_punct, is_word, text, trees};
use crate::syntax::{self, Name, Path};
use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;

impl Resolver<'_> {
    pub(super) fn mention(&self, loc: Loc, meaning: Meaning) {
        if self.spec.header.is_for_editor {
            self.mentions.borrow_mut().push(Mention { loc, meaning });
        }
    }

    /// Adds the names that nothing has looked up. A declaration counts as a mention of itself,
    /// since one in a section has no other link to what it declares.
    pub(super) fn finish_mentions(&mut self, syntax: &syntax::Spec) {
        if !self.spec.header.is_for_editor {
            return;
        }
        for production in &syntax.productions {
            self.mention_production(production);
        }
        for (id, attribute) in self.spec.attributes.iter() {
            if matches!(attribute.kind, Kind::Declared | Kind::Demanded) {
                self.mention(attribute.loc, Meaning::Attribute(id));
            }
        }
        for (id, function) in self.spec.functions.iter() {
            self.mention(function.loc, Meaning::Function(id));
            self.mention_node_types(function.signature.to_token_stream());
        }
        syntax.header.entries.iter().for_each(|it| self.mention_entry(it));
        let visitors = syntax.header.foreign.iter().flat_map(|it| &it.visitor);
        for symbol in visitors.flat_map(|it| &it.methods).filter_map(|it| it.symbol()) {
            self.symbol(symbol).ok();
        }
        self.spec.mentions = self.mentions.take();
    }

    fn mention_production(&self, written: &syntax::ProductionDef) -> Option<()> {
        let lhs = self.symbol(&written.lhs).ok()?;
        let id = match &written.name {
            Some(name) => self.production_named(lhs, name)?,
            None => *self.spec.grammar.symbols[lhs].productions.first()?,
        };
        for child in &written.children {
            let occ = self.find_occurrence(id, &child.name.text, None)?;
            self.mention(child.name.loc, Meaning::Child(id, occ));
        }
        for field in &written.fields {
            self.attribute(lhs, Some(id), &field.name).ok();
        }
        Some(())
    }

    /// The symbols in `Id<Symbol>` and `New<Symbol>`.
    fn mention_node_types(&self, stream: TokenStream) {
        let tokens = trees(stream);
        for at in 0..tokens.len() {
            match &tokens[at..] {
                [TokenTree::Group(inner), ..] => self.mention_node_types(inner.stream()),
                [wrapper, open, TokenTree::Ident(name), ..]
                    if ["Id", "New"].iter().any(|word| is_word(Some(wrapper), word))
                        && is_punct(Some(open), '<') =>
                {
                    self.symbol(&Name { text: text(name), loc: Loc::at(name.span()) }).ok();
                }
                _ => {}
            }
        }
    }

    fn mention_entry(&self, entry: &syntax::Entry) {
        for given in &entry.given {
            let (symbol, name) = match (&given.path, &given.attribute) {
                (Path::Local(occurrence), _) => (&entry.symbol, &occurrence.name),
                (Path::Up(owners), Some(name)) => (&owners[0].0, name),
                _ => continue,
            };
            self.symbol(symbol).and_then(|symbol| self.attribute(symbol, None, name)).ok();
        }
        self.symbol(&entry.symbol).ok();
    }
}
