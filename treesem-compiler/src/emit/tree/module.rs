//! The generated module: what the user sees.

use crate::emit::names::{Names, Start, local};
use crate::emit::spans::located;
use crate::plan::Nodes;

use crate::model::*;

use crate::support::names::rust_ident;
use crate::support::tokens::{any_token, code, is_punct, is_word, mentions_lifetime};
use proc_macro2::{Span, TokenStream};
use quote::ToTokens;

struct Module<'a> {
    names: &'a Names<'a>,
    spec: &'a Spec,
    krate: &'a TokenStream,
    /// Types that a symbol of the same name would hide, declared where it does not.
    aliases: Vec<TokenStream>,
}

pub fn emit(names: &Names<'_>, entries: &[Names<'_>]) -> TokenStream {
    let spec = names.spec;
    let mut module = Module { names, spec, krate: &spec.header.krate, aliases: Vec::new() };
    let nodes: TokenStream = spec.grammar.declared().map(|(id, _)| module.node_type(id)).collect();
    let attributes = module.attribute_types();
    let functions = module.functions();
    let entries: TokenStream = entries.iter().map(|names| module.evaluate(names)).collect();
    let rewrites: TokenStream =
        spec.rewrites.iter().map(|rewrite| module.rewrite(rewrite)).collect();
    let hidden = module.hidden();
    let mut name = spec.header.name.clone();
    let visibility = &spec.header.visibility;
    name.set_span(Span::mixed_site().located_at(name.span()));
    let docs = documented(&spec.header.docs, || {
        "The tree types and the evaluator of a `treesem!` specification.".into()
    });
    code! {
        #docs
        #visibility mod #name {
            use super::*;
            #nodes
            #attributes
            #functions
            #entries
            #rewrites
            #hidden
        }
    }
}

fn documented(attributes: &TokenStream, otherwise: impl FnOnce() -> String) -> TokenStream {
    let has_doc_comment = any_token(attributes.clone(), &mut |token| is_word(Some(token), "doc"));
    let default = (!has_doc_comment).then(otherwise).into_iter();
    code!(#(#[doc = #default])* #attributes)
}

impl Module<'_> {
    /// A type of the user's, for use at this depth below the macro call.
    fn user_type(&mut self, ty: &TokenStream, depth: usize) -> TokenStream {
        if !self.names.is_hidden_inside(ty) {
            return self.names.seen_from_inside(ty, depth);
        }
        let name = local(&format!("Type{}", self.aliases.len()));
        let tree = mentions_lifetime(ty, &tree_lifetime().into_token_stream())
            .then(tree_lifetime)
            .into_iter();
        let source = self.names.borrows(ty).then_some(&self.names.source);
        let alias = code!(#name<#(#tree,)* #source>);
        let target = self.names.seen_from_inside(ty, 2);
        self.aliases.push(code!(pub type #alias = #target;));
        if depth == 1 { code!(self::__treesem::#alias) } else { code!(super::__treesem::#alias) }
    }

    fn node_type(&mut self, id: SymbolId) -> TokenStream {
        let grammar = &self.spec.grammar;
        let symbol = &grammar.symbols[id];
        let name = self.names.symbol(id);
        let generics = self.names.generics(id);
        let docs = documented(&symbol.docs, || format!("A `{}` node.", symbol.name));
        if grammar.is_struct(id) {
            let parts = self.parts(symbol.productions[0], code!(pub));
            let item = code!(#docs pub struct #name #generics { #parts });
            return self.names.declaration(symbol.loc.span(), item);
        }
        let variants = symbol.productions.iter().map(|&id| {
            let production = &grammar.productions[id];
            let name =
                rust_ident(production.name.as_deref().unwrap_or_default(), located(production.loc));
            let docs = documented(&production.docs, || {
                format!("The production `[{}]`.", grammar.guard(id))
            });
            let parts = self.parts(id, TokenStream::new());
            let parts = (!parts.is_empty()).then(|| code!({ #parts }));
            self.names.declaration(production.loc.span(), code!(#docs #name #parts))
        });
        let item = code!(#docs pub enum #name #generics { #(#variants,)* });
        self.names.declaration(symbol.loc.span(), item)
    }

    fn parts(&mut self, id: ProductionId, visibility: TokenStream) -> TokenStream {
        let production = &self.spec.grammar.productions[id];
        let krate = self.krate;
        let mut parts = TokenStream::new();
        for child in &production.children {
            let name = rust_ident(&child.name, located(child.loc));
            let symbol = self.names.symbol_type(TokenStream::new(), child.symbol);
            let (ty, what) = match child.arity {
                Arity::One => (code!(#krate::Id<#symbol>), "A child."),
                Arity::Optional => {
                    (code!(::core::option::Option<#krate::Id<#symbol>>), "An optional child.")
                }
                Arity::List => (code!(#krate::List<#symbol>), "A list of children."),
            };
            let docs = documented(&child.docs, || what.into());
            let part =
                self.names.declaration(child.loc.span(), code!(#docs #visibility #name: #ty));
            parts.extend(code!(#part,));
        }
        for id in self.names.stored_fields(id) {
            let field = &self.spec.attributes[id];
            let name = self.names.attribute(id);
            let ty = self.user_type(&field.ty, 1);
            let docs = documented(&field.docs, || "A value given when the tree is built.".into());
            let is_ours = self.names.nodes != Nodes::Own && !visibility.is_empty();
            let visibility = if is_ours { &code!(pub(crate)) } else { &visibility };
            let part =
                self.names.declaration(field.loc.span(), code!(#docs #visibility #name: #ty));
            parts.extend(code!(#part,));
        }
        parts
    }

    fn attribute_types(&mut self) -> TokenStream {
        let names = self.names;
        let spec = self.spec;
        let lifetime = &names.other_lifetime;
        let mut types = TokenStream::new();
        for (symbol, public) in names.public.iter().filter(|(_, public)| !public.is_empty()) {
            let name = rust_ident(&spec.grammar.symbols[symbol].name, Span::mixed_site());
            let docs = format!(
                "The `pub` attributes of one `{}` node.",
                spec.grammar.symbols[symbol].name
            );
            let source = names.lifetimes_in(public);
            let fields = self.attribute_fields(public, Some(lifetime));
            types.extend(code!(#[doc = #docs] pub struct #name<#lifetime, #source> { #fields }));
        }
        let owned = names.owned_attributes();
        let source = names.lifetimes_in(&owned);
        let fields = self.attribute_fields(&owned, None);
        let module = &names.attributes_module;
        let owned = &names.owned_root;
        code! {
            /// The results of an evaluation, one type for each symbol with `pub` attributes.
            pub mod #module {
                use super::super::*;
                #types
                /// The `pub` attributes of the root, by value.
                pub struct #owned<#source> { #fields }
            }
        }
    }

    fn attribute_fields(
        &mut self,
        attributes: &[AttrId],
        lifetime: Option<&TokenStream>,
    ) -> TokenStream {
        let field = |&id: &AttrId| {
            let attribute = &self.spec.attributes[id];
            let name = self.names.attribute(id);
            let ty = self.user_type(attribute.pointee.as_ref().unwrap_or(&attribute.ty), 2);
            let docs = documented(&attribute.docs, || {
                format!("The final value of `{}`.", self.spec.attribute_name(id))
            });
            let krate = self.krate;
            let has_reference = any_token(ty.clone(), &mut |it| is_punct(Some(it), '&'));
            let ty = match lifetime {
                // Clippy objects to `&Option<&T>`, even in a macro.
                Some(lifetime) if has_reference => code!(#krate::__private::Ref<#lifetime, #ty>),
                Some(lifetime) => code!(&#lifetime #ty),
                None => ty,
            };
            let field = self.names.declaration(attribute.loc.span(), code!(#docs pub #name: #ty));
            code!(#field,)
        };
        attributes.iter().map(field).collect()
    }

    /// `evaluate`, or the function of an entry.
    fn evaluate(&mut self, names: &Names<'_>) -> TokenStream {
        let krate = self.krate;
        let source = &names.source;
        let lifetime = &names.other_lifetime;
        let function = &names.function;
        let mut parameters = TokenStream::new();
        let mut arguments = TokenStream::new();
        let tree = names
            .tree_parameters(TokenStream::new(), krate)
            .into_iter()
            .map(|(name, ty)| (name, ty, names.nodes == Nodes::Own));
        let others = names.arguments().into_iter().map(|(name, _, ty)| (code!(#name), ty, false));
        for (name, ty, is_ours) in tree.chain(others) {
            let ty = if is_ours { ty } else { self.parameter_type(&ty) };
            parameters.extend(code!(#name: #ty,));
            arguments.extend(code!(#name,));
        }
        let error = names.error.as_ref().map(|error| self.user_type(error, 1));
        let result =
            names.fallible(names.evaluated_type(TokenStream::new(), krate), error.as_ref());
        let generics = match self.spec.attributes.values().any(|it| it.borrows_tree) {
            true => names.evaluation_generics(),
            false => code!(<#lifetime, #source>),
        };
        let signature = code!(#generics(#parameters) -> #result);
        let errors =
            error.map(|_| code!(#[doc = "\n# Errors\n\nThe first error that stops an action."]));
        let summary = names.plan.run.as_ref().map_or(String::new(), |plan| {
            format!(
                "\nWalks of the tree: {}. Passes of the equivalent attribute grammar: {}.",
                plan.walks.len(),
                plan.ase_passes
            )
        });
        let parallel = names.spec.header.parallel.map(|_| {
            code! {
                /// Like [`evaluate`], and with the same results, but visits independent subtrees on
                /// rayon's threads.
                #errors
                pub fn evaluate_parallel #signature {
                    self::__treesem::__Run::__parallel(#arguments)
                }
            }
        });
        let inspect = names.spec.header.locate.filter(|_| !names.spec.is_entry).map(|_| {
            let finished =
                if names.error.is_some() { code!(__evaluated.ok()?) } else { code!(__evaluated) };
            code! {
                /// Like [`evaluate`], but records every value for the inspector's page.
                pub fn inspect #generics(#parameters) -> #krate::Inspection {
                    #krate::Inspection::__record(move || {
                        let __evaluated = self::__treesem::__Run::__inspect(#arguments);
                        ::core::option::Option::Some(#finished.diagnostics().to_vec())
                    })
                }
            }
        });
        code! {
            #inspect
            /// Runs the traversals and rules on a tree.
            #[doc = #summary]
            #errors
            pub fn #function #signature { self::__treesem::__Run::#function(#arguments) }
            #parallel
        }
    }

    fn rewrite(&mut self, rewrite: &Rewrite) -> TokenStream {
        let names = self.names;
        let krate = self.krate;
        let name = rust_ident(&rewrite.name, located(rewrite.loc));
        let has_context = rewrite.uses_context(self.spec);
        let source = &names.source;
        let tree = tree_lifetime();
        let root = names.tree_arguments(TokenStream::new());
        let context: Vec<_> =
            has_context.then(|| self.parameter_type(&names.context_type())).into_iter().collect();
        let error = self.spec.header.error.as_ref().map(|error| self.user_type(error, 1));
        let argument = has_context.then(|| code!(__context));
        let Start { parameter, argument: start, bound } =
            names.rewrite_start(&code!(#krate::__private), &root);
        let result = names.fallible(code!(#krate::Tree<#root #start>), error.as_ref());
        let errors =
            error.map(|_| code!(#[doc = "\n# Errors\n\nThe first error that stops a guard."]));
        code! {
            /// Builds a new tree from an evaluated one.
            #errors
            pub fn #name<#tree, #source #parameter>(
                __evaluated: &#krate::Evaluated<#tree, #root #start>, #(__context: #context)*
            ) -> #result #bound {
                self::__treesem::__Run::#name(__evaluated, #argument)
            }
        }
    }

    fn functions(&mut self) -> TokenStream {
        let names = self.names;
        let krate = self.krate;
        let header = &self.spec.header;
        let source = &names.source;
        let root = names.tree_arguments(TokenStream::new());
        let evaluate = self.evaluate(names);
        if names.nodes != Nodes::Own {
            return evaluate;
        }
        let pest = header.pest.as_ref().map(|pest| {
            let rule = self.user_type(&pest.rule_type, 1);
            let input = header.lifetime.as_ref().unwrap_or(&names.other_lifetime);
            code! {
                /// Builds the tree, with spans, from the pair of a pest parse that stands for the
                /// root.
                ///
                /// # Errors
                ///
                /// If a pair does not fit the grammar, or its text is not a value of its field.
                pub fn from_pest<#input>(
                    __pair: #krate::__private::Pair<#input, #rule>,
                ) -> ::core::result::Result<#krate::Tree<#root>, #krate::ConversionError> {
                    #krate::__private::from_pest(__pair)
                }
            }
        });
        code! {
            /// Starts a tree.
            #[must_use]
            pub fn builder<#source>() -> #krate::Builder<#root> {
                ::core::default::Default::default()
            }
            #evaluate
            #pest
        }
    }

    /// An alias cannot hold an elided lifetime, so a leading `&` or `&mut` stays outside it.
    fn parameter_type(&mut self, ty: &TokenStream) -> TokenStream {
        let mut cursor =
            crate::syntax::embedded::cursor::Cursor::new(ty.clone(), Span::call_site());
        if cursor.eat("&") {
            cursor.at += 2 * usize::from(crate::support::tokens::is_punct(cursor.peek(0), '\''));
            cursor.eat_word("mut");
        }
        let reference = &cursor.tokens[..cursor.at];
        let target = self.user_type(&cursor.stream(), 1);
        code!(#(#reference)* #target)
    }

    fn hidden(&self) -> TokenStream {
        let names = self.names;
        let krate = self.krate;
        let source = &self.names.source;
        let aliases = &self.aliases;
        let runtime = code!(#krate::__private);
        let arenas = self.spec.grammar.declared().map(|(id, _)| {
            let name = names.arena(id);
            let ty = names.symbol_type(code!(super::), id);
            code!(pub(crate) #name: #runtime::Arena<#ty>)
        });
        let columns = names.public.values().flatten().map(|&id| {
            let name = names.column(id);
            let cell =
                names.cell(&runtime, id, &names.seen_from_inside(&self.spec.attributes[id].ty, 2));
            code!(pub(crate) #name: #runtime::Column<#cell>)
        });
        let numbering = &names.plan.numbering;
        let pools = numbering.kept.union(&numbering.sliced).into_iter().map(|id| {
            let name = names.pool(id);
            let ty = names.seen_from_inside(&names.value_type(id), 2);
            code!(pub(crate) #name: #runtime::Vec<#ty>)
        });
        let walked = self.spec.walked().map(|walked| {
            let variants = self.spec.grammar.children(walked).map(|symbol| {
                let name = names.symbol(symbol);
                let ty = names.seen_from_inside(&names.value_type(symbol), 2);
                code!(#name(#ty))
            });
            let source = names.borrows(&names.value_type(walked)).then_some(source);
            code!(#[derive(::core::clone::Clone)] pub enum __Walked<#source> { #(#variants),* })
        });
        let lifetime = self.spec.header.lifetime.iter();
        let results = names.results_lifetimes();
        let marker = code!(pub(crate) __source: ::core::marker::PhantomData<(#(&#lifetime (),)*)>);
        code! {
            #[doc(hidden)]
            pub mod __treesem {
                use super::super::*;
                #(#aliases)*
                #[derive(::core::default::Default)]
                pub struct __Nodes<#source> { #(#arenas,)* #(#pools,)* #marker }
                pub struct __Results<#results> { #(#columns,)* #marker }
                pub struct __Run;
                #walked
            }
        }
    }
}
