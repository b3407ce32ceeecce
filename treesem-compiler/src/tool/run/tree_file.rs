//! Reads a tree file, at any depth, and fits it to the grammar.

use super::terms::{TermId, Terms};
use crate::ag::instances::{NodeId, Tree};
use crate::model::TOP_NAME;
use crate::model::{Grammar, ProductionId, SymbolId};
use crate::support::diagnostics::{Diagnostic, Loc, error};
use crate::support::ids::{Id, IdVec};
use crate::support::limits::{MAX_NESTING, too_deep};
use crate::support::names::listed;
use std::collections::HashMap;

const MAX_NODES: usize = 10_000_000;

pub struct TreeFile<'t> {
    /// Its nodes are numbered in preorder.
    pub tree: Tree,
    /// The node that the file starts with. Those above it are implied.
    pub root: NodeId,
    /// Where each node's symbol is written.
    pub offsets: IdVec<NodeId, usize>,
    pub given: Vec<Given<'t>>,
    pub terms: Terms,
}

pub struct Given<'t> {
    pub node: NodeId,
    pub name: &'t str,
    pub loc: Loc,
    pub value: TermId,
}

struct Reader<'t, 'g> {
    text: &'t str,
    at: usize,
    grammar: &'g Grammar,
    symbols: HashMap<&'g str, SymbolId>,
    productions: HashMap<Vec<SymbolId>, ProductionId>,
    file: TreeFile<'t>,
}

pub fn read<'t>(text: &'t str, grammar: &Grammar) -> Result<TreeFile<'t>, Diagnostic> {
    let file = TreeFile {
        tree: Tree::default(),
        root: NodeId::new(0),
        offsets: IdVec::default(),
        given: Vec::new(),
        terms: Terms::default(),
    };
    let symbols = grammar.declared().map(|(id, symbol)| (symbol.name.as_str(), id)).collect();
    let productions = grammar
        .productions
        .iter()
        .map(|(id, p)| (p.occs().map(|occ| p.symbol(occ)).collect(), id))
        .collect();
    let mut reader = Reader { text, at: 0, grammar, symbols, productions, file };
    reader.tree()?;
    Ok(reader.file)
}

impl TreeFile<'_> {
    /// `/1/2`, with the middle left out of a very long one.
    pub fn path(&self, mut node: NodeId) -> String {
        const SHOWN: usize = 20;
        let mut steps = Vec::new();
        while let Some((parent, occ)) = self.tree.nodes[node].parent.filter(|_| node > self.root) {
            steps.push(occ.position().to_string());
            node = parent;
        }
        steps.reverse();
        if steps.len() > 2 * SHOWN {
            let hidden = steps.len() - 2 * SHOWN;
            steps.splice(SHOWN..SHOWN + hidden, [format!("({hidden} more)")]);
        }
        format!("/{}", steps.join("/"))
    }

    pub fn loc(&self, grammar: &Grammar, node: NodeId) -> Loc {
        let node = node.max(self.root);
        let symbol = &grammar.symbols[grammar.productions[self.tree.nodes[node].production].lhs];
        Loc::Text(self.offsets[node], self.offsets[node] + symbol.name.len())
    }
}

impl<'t> Reader<'t, '_> {
    fn tree(&mut self) -> Result<(), Diagnostic> {
        let mut open: Vec<NodeId> = Vec::new();
        loop {
            let has_children = self.eat('[');
            let node = self.node(open.last().copied(), has_children)?;
            open.extend(has_children.then_some(node));
            while let Some(&node) = open.last().filter(|_| !self.eat(',')) {
                if !self.eat(']') {
                    return Err(self.expected("`,` or `]`"));
                }
                self.fit(node)?;
                open.pop();
            }
            if open.is_empty() {
                self.skip_space();
                return if self.at == self.text.len() {
                    Ok(())
                } else {
                    Err(self.expected("the end of the file"))
                };
            }
        }
    }

    /// Reads a symbol and its values. Until `fit`, the node has any production of that symbol.
    fn node(&mut self, parent: Option<NodeId>, has_children: bool) -> Result<NodeId, Diagnostic> {
        let (name, loc) = self.word("a symbol")?;
        let grammar = self.grammar;
        let Some(&symbol) = self.symbols.get(name) else {
            let unknown = error(loc, format!("unknown symbol `{name}`"))
                .suggest(name, grammar.declared().map(|(_, symbol)| symbol.name.as_str()));
            return Err(match parent {
                Some(parent) => unknown.note(format!(
                    "it is a child of {}; {}",
                    self.file.path(parent),
                    self.alternatives(parent)
                )),
                None => unknown,
            });
        };
        if self.file.tree.nodes.len() > MAX_NODES {
            return Err(error(
                loc,
                format!("the tree has more than the limit of {MAX_NODES} nodes"),
            ));
        }
        let start = self.at - name.len();
        let above = match parent {
            Some(parent) => parent,
            None => self.implied_nodes(symbol, loc)?,
        };
        let node = self.add(grammar.symbols[symbol].productions[0], Some(above), start);
        if parent.is_none() {
            self.file.root = node;
        }
        let path = || self.file.path(node);
        match (grammar.symbols[symbol].is_terminal, has_children) {
            (true, true) => Err(error(
                loc,
                format!("node {} is the terminal `{name}`, which takes no brackets", path()),
            )),
            (false, false) => Err(error(
                loc,
                format!("node {} is the nonterminal `{name}`, which needs brackets", path()),
            )
            .note(self.alternatives(node))),
            _ => self.values(node).map(|()| node),
        }
    }

    fn add(&mut self, production: ProductionId, parent: Option<NodeId>, offset: usize) -> NodeId {
        self.file.offsets.push(offset);
        self.file.tree.add(production, parent)
    }

    /// The top node, and the root that a translation adds to a grammar whose own is recursive.
    fn implied_nodes(&mut self, symbol: SymbolId, loc: Loc) -> Result<NodeId, Diagnostic> {
        let grammar = self.grammar;
        let root = &self.grammar.symbols[self.grammar.root];
        let top = self.add(grammar.top, None, 0);
        match self.productions.get(&vec![grammar.root, symbol]) {
            _ if symbol == grammar.root => Ok(top),
            Some(&wrapper) if root.name.starts_with(TOP_NAME) && root.productions.len() == 1 => {
                Ok(self.add(wrapper, Some(top), 0))
            }
            _ => Err(error(
                loc,
                format!(
                    "the root is `{}`, but the grammar starts at `{}`",
                    grammar.symbols[symbol].name, root.name
                ),
            )
            .note(format!("expected {}", self.guards(grammar.root)))),
        }
    }

    fn symbol_of(&self, node: NodeId) -> SymbolId {
        self.grammar.productions[self.file.tree.nodes[node].production].lhs
    }

    fn guards(&self, symbol: SymbolId) -> String {
        listed(
            self.grammar.symbols[symbol]
                .productions
                .iter()
                .map(|&id| format!("[{}]", self.grammar.guard(id))),
        )
    }

    fn alternatives(&self, node: NodeId) -> String {
        let symbol = self.symbol_of(node);
        format!(
            "the productions of `{}` are {}",
            self.grammar.symbols[symbol].name,
            self.guards(symbol)
        )
    }

    fn fit(&mut self, node: NodeId) -> Result<(), Diagnostic> {
        let nodes = [node].into_iter().chain(self.file.tree.nodes[node].children.iter().copied());
        let shape: Vec<SymbolId> = nodes.map(|node| self.symbol_of(node)).collect();
        let Some(&production) = self.productions.get(&shape) else {
            let names: Vec<&str> = shape
                .iter()
                .take(20)
                .map(|&symbol| self.grammar.symbols[symbol].name.as_str())
                .collect();
            let more = if names.len() < shape.len() { ", ..." } else { "" };
            let message = format!(
                "node {} is [{}{more}], which is no production",
                self.file.path(node),
                names.join(", ")
            );
            return Err(
                error(self.file.loc(self.grammar, node), message).note(self.alternatives(node))
            );
        };
        self.file.tree.nodes[node].production = production;
        Ok(())
    }

    fn values(&mut self, node: NodeId) -> Result<(), Diagnostic> {
        if !self.eat('{') {
            return Ok(());
        }
        let mut names = std::collections::HashSet::new();
        while !self.eat('}') {
            let (name, loc) = self.word("an attribute or `}`")?;
            if !names.insert(name) {
                return Err(error(loc, format!("`{name}` is given twice on this node")));
            } else if !self.eat('=') {
                return Err(self.expected("`=`"));
            }
            let value = self.term(0)?;
            self.file.given.push(Given { node, name, loc, value });
            if !self.eat(',') && !self.eat(';') && !self.text[self.at..].starts_with('}') {
                return Err(self.expected("`,` or `}`"));
            }
        }
        Ok(())
    }

    fn term(&mut self, depth: usize) -> Result<TermId, Diagnostic> {
        if self.eat('?') {
            return Ok(Terms::unknown());
        }
        let start = self.at;
        if self.eat('"') {
            let mut is_escaped = false;
            let ends = |c| {
                let was_escaped = is_escaped;
                is_escaped = c == '\\' && !was_escaped;
                c == '\n' || c == '"' && !was_escaped
            };
            let length = self.text[self.at..]
                .find(ends)
                .filter(|&length| self.text[self.at + length..].starts_with('"'));
            self.at += 1 + length.ok_or_else(|| {
                error(Loc::Text(start, start + 1), "this string does not end on its line")
            })?;
        } else {
            let rest = &self.text[start..];
            self.at += rest
                .find(|c: char| !c.is_alphanumeric() && !"_-.".contains(c))
                .unwrap_or(rest.len());
            if self.at == start {
                return Err(self.expected("a value"));
            }
        }
        let function = self.text[start..self.at].into();
        let mut arguments = Vec::new();
        if self.eat('(') && !self.eat(')') {
            if depth == MAX_NESTING {
                return Err(too_deep(Loc::Text(start, start + 1)));
            }
            arguments.push(self.term(depth + 1)?);
            while !self.eat(')') {
                if !self.eat(',') {
                    return Err(self.expected("`,` or `)`"));
                }
                arguments.push(self.term(depth + 1)?);
            }
        }
        Ok(self.file.terms.call(function, arguments))
    }

    fn skip_space(&mut self) {
        loop {
            let rest = self.text[self.at..].trim_start_matches(|c: char| {
                c.is_whitespace() || c == '\u{200B}' || c == '\u{FEFF}'
            });
            self.at = self.text.len() - rest.len();
            if !rest.starts_with("//") {
                return;
            }
            self.at += rest.find('\n').unwrap_or(rest.len());
        }
    }

    fn eat(&mut self, c: char) -> bool {
        self.skip_space();
        let found = self.text[self.at..].starts_with(c);
        self.at += usize::from(found);
        found
    }

    fn word(&mut self, what: &str) -> Result<(&'t str, Loc), Diagnostic> {
        self.skip_space();
        let rest = &self.text[self.at..];
        let word =
            &rest[..rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len())];
        if word.is_empty() {
            return Err(self.expected(what));
        }
        self.at += word.len();
        Ok((word, Loc::Text(self.at - word.len(), self.at)))
    }

    fn expected(&self, what: &str) -> Diagnostic {
        crate::syntax::classic::unexpected(self.text, self.at, what)
    }
}
