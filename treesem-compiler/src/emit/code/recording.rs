//! What the inspector's copy of the evaluator has besides: a note of each action, and of what it
//! reads and writes.

use super::pieces::Placed;
use super::printer::Printer;
use crate::emit::names::{Names, local, number};
use crate::model::*;
use crate::plan::code::{Code, IfAbsent, Location, Node};
use crate::support::tokens::code;
use proc_macro2::TokenStream;

const MAX_ACTION_CHARS: usize = 300;

/// The statement that notes the nodes.
pub fn tree(names: &Names<'_>) -> Option<TokenStream> {
    let by_symbol = names.spec.grammar.declared().map(|(symbol, _)| {
        let own = names.spec.attributes.values().filter(|it| {
            it.symbol == symbol
                && !it.is_internal
                && matches!(it.kind, Kind::Declared | Kind::Demanded)
        });
        let own = own.map(|it| &it.name);
        code!(&[#(#own),*])
    });
    names.is_recording.then(|| code!(__rt::record::tree::<_>(__tree, __tree, &[#(#by_symbol),*]);))
}

fn title(attribute: &Attribute) -> String {
    if matches!(attribute.kind, Kind::Binding { .. }) {
        format!("let {}", attribute.name)
    } else {
        attribute.name.clone()
    }
}

impl Printer<'_> {
    /// The statement that starts a step, if this one is recorded.
    pub fn begin_step(&mut self, statement: &Statement) -> Option<TokenStream> {
        let is_bookkeeping = statement.form == Form::Item
            || self.names.spec.is_internal(statement)
            || matches!(statement.code[..], [Piece::Initial(..)])
            || statement.form == Form::Other && matches!(statement.source, Source::Text(_));
        let locate =
            self.names.spec.header.locate.filter(|_| self.names.is_recording && !is_bookkeeping)?;
        let (file, line) = locate(statement.loc.span());
        let mut text = statement.text();
        if let Some((cut, _)) = text.char_indices().nth(MAX_ACTION_CHARS) {
            text.replace_range(cut.., "…");
        }
        let line = line as u32;
        let node = self.names.any_node(self.production().lhs, &self.node(Occ::OWN));
        Some(code! {
            let __step = __rt::record::begin(
                __rt::record::Action { file: #file, line: #line, text: #text }, #node
            );
        })
    }

    /// The statements that end it. `value` gives what the access with that index has written.
    pub fn end_step(
        &mut self,
        statement: &Statement,
        code: &Code,
        mut value: impl FnMut(&mut Self, usize) -> TokenStream,
    ) -> TokenStream {
        let mut reads = TokenStream::new();
        let mut writes = TokenStream::new();
        for (index, access) in statement.accesses.iter().enumerate() {
            let Some(attribute) =
                access.place.attributes().next().map(|id| &self.names.spec.attributes[id])
            else {
                continue;
            };
            let name = title(attribute);
            if let Place::Whole(list, _) = access.place {
                let elements = self.elements(list);
                let node = self.names.any_node(attribute.symbol, &local("element"));
                reads.extend(code! {
                    for __element in #elements {
                        __rt::record::read(__rt::record::Owner::Node(#node), #name);
                    }
                });
            }
            let Some(owner) = self.owner(access, &code.uses[index].location, attribute.symbol)
            else {
                continue;
            };
            // An `=` that may not run does not look at the old value.
            if !matches!(access.mode, Mode::Assign | Mode::Replace) {
                reads.extend(code!(__rt::record::read(#owner, #name);));
            }
            if access.writes() && access.presence == Presence::Always {
                // A variable may still borrow the place, and rustc may not know its own type yet.
                let is_out_of_reach =
                    statement.form == Form::Let || matches!(attribute.kind, Kind::Binding { .. });
                let is_certain = access.mode == Mode::Assign || is_out_of_reach;
                let shown = match is_out_of_reach {
                    true => code!(&::core::format_args!("(in a variable)")),
                    false => value(self, index),
                };
                let shown =
                    if is_out_of_reach { shown } else { code!((&__rt::Shown(&#shown)).show()) };
                writes.extend(code!(__rt::record::wrote(#owner, #name, #shown, #is_certain);));
            }
        }
        code!(#reads #writes ::core::mem::drop(__step);)
    }

    /// `None` for a place whose node only the action itself finds.
    fn owner(
        &mut self,
        access: &Access,
        location: &Location,
        symbol: SymbolId,
    ) -> Option<TokenStream> {
        let node = match &access.place {
            Place::Local(occ, _) => self.names.any_node(symbol, &self.node(*occ)),
            Place::Up(owners) if owners.iter().all(|owner| owner.0.among.is_none()) => {
                let owners = owners.iter().map(|owner| number(owner.0.symbol));
                return Some(code!(__rt::record::Owner::Above(&[#(#owners),*])));
            }
            Place::Up(_) | Place::Down(..) => {
                let Location::OnNode(
                    node @ (Node::Nearest(_, IfAbsent::CannotBe)
                    | Node::Routed { if_absent: IfAbsent::CannotBe, .. }),
                    values,
                ) = location
                else {
                    return None;
                };
                self.find(node, values, &|_, symbol, _, slot| {
                    let symbol = number(symbol);
                    code!(__rt::AnyId::new(#symbol, #slot))
                })
            }
            _ => return None,
        };
        Some(code!(__rt::record::Owner::Node(#node)))
    }

    /// A statement of a walk, with its notes.
    pub fn recorded(&mut self, placed: Placed<'_>) -> TokenStream {
        let begin = self.begin_step(placed.statement);
        let statement = self.statement(placed);
        let end = begin.as_ref().map(|_| {
            self.end_step(placed.statement, placed.code, |this, index| this.place(placed, index))
        });
        code!(#begin #statement #end)
    }

    /// Notes a read through an id. `found` gives the reference to the value in a slot.
    pub fn recorded_read(
        &mut self,
        access: &Access,
        slot: TokenStream,
        found: impl FnOnce(&mut Self, TokenStream) -> TokenStream,
    ) -> TokenStream {
        let is_recorded =
            |&id: &AttrId| self.names.is_recording && !self.names.spec.attributes[id].is_internal;
        let Some(id) = access.place.attributes().find(is_recorded) else {
            return found(self, slot);
        };
        let attribute = &self.names.spec.attributes[id];
        let found = found(self, code!(__noted));
        let name = title(attribute);
        let symbol = number(attribute.symbol);
        code!((match #slot {
            __noted => __rt::record::through(__rt::AnyId::new(#symbol, __noted), #name, #found)
        }))
    }
}
