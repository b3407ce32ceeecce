//! The nodes of ruff's tree that matter for scopes. ruff's own walker goes through all the others.
//!
//! Each production is a Rust pattern, and `with` names its parts. A part marked `#Symbol` is a child.
//! Children are visited in the order written, which is CPython's.

treesem::treesem! {
    section syntax;

    grammar {
        // When ruff's walker meets one of these, it hands it back to us.
        extern trait Visitor<'a> {
            visit_stmt: Statement,
            visit_expr: Expression,
            visit_annotation: Annotation,
            visit_pattern: Pattern,
            visit_alias: Import,
        }

        extern Program: &'a ast::ModModule ::= _ with { scope: #Scope = AnyNodeRef::from(it) };

        // A definition has two parts. Its defaults, bases and decorators run in the scope around
        // it, and its body in a scope of its own. So its node is described twice: as a `Statement`
        // or an `Expression` for the first part, and below that as a `Scope` for the second.

        extern Scope: AnyNodeRef<'a> span bytes(it) ::=
            | Module: AnyNodeRef::ModModule(module) with { body: #Statement* = &module.body }
            | Class: AnyNodeRef::StmtClassDef(class)
                with { name = &class.name, body: #Statement* = &class.body }
            | Function: AnyNodeRef::StmtFunctionDef(function)
                with {
                    name = &function.name,
                    parameters = &*function.parameters,
                    body: #Statement* = &function.body,
                }
            | Lambda: AnyNodeRef::ExprLambda(lambda)
                with { parameters = &lambda.parameters, body: #Expression = &lambda.body }
            | List: AnyNodeRef::ExprListComp(list)
                with { loops: #Loop* = &list.generators, element: #Expression = &list.elt }
            | Set: AnyNodeRef::ExprSetComp(set)
                with { loops: #Loop* = &set.generators, element: #Expression = &set.elt }
            | Generator: AnyNodeRef::ExprGenerator(generator)
                with {
                    loops: #Loop* = &generator.generators,
                    element: #Expression = &generator.elt,
                }
            | Dict: AnyNodeRef::ExprDictComp(dict)
                with {
                    loops: #Loop* = &dict.generators,
                    value: #Expression = &dict.value,
                    key: #Expression? = &dict.key,
                }
            | _;

        extern Statement: &'a Stmt span bytes(it) ::=
            | Function: Stmt::FunctionDef(function)
                with {
                    name = &function.name,
                    parameters: #Parameters = &function.parameters,
                    returns: #Annotation? = &function.returns,
                    decorators: #Decorator* = &function.decorator_list,
                    scope: #Scope = AnyNodeRef::from(it),
                }
            | Class: Stmt::ClassDef(class)
                with {
                    name = &class.name,
                    bases: #Arguments? = &class.arguments,
                    decorators: #Decorator* = &class.decorator_list,
                    scope: #Scope = AnyNodeRef::from(it),
                }
            /// `target: annotation = value`
            | Annotated: Stmt::AnnAssign(assignment)
                with {
                    is_bare_name = assignment.simple,
                    target: #Expression = &assignment.target,
                    annotation: #Annotation = &assignment.annotation,
                    value: #Expression? = &assignment.value,
                }
            /// CPython takes the `else` part before the handlers, and ruff's walker after them.
            | Try: Stmt::Try(attempt)
                with {
                    body: #Statement* = &attempt.body,
                    otherwise: #Statement* = &attempt.orelse,
                    handlers: #Handler* = &attempt.handlers,
                    finally: #Statement* = &attempt.finalbody,
                }
            | Global: Stmt::Global(ast::StmtGlobal { names, .. })
            | Nonlocal: Stmt::Nonlocal(ast::StmtNonlocal { names, .. })
            | _ => visitor::walk_stmt;

        extern Expression: &'a Expr span bytes(it) ::=
            | Name: Expr::Name(name) with { text = &name.id, is_read = name.ctx.is_load() }
            /// `target := value`
            | Walrus: Expr::Named(walrus)
                with { value: #Expression = &walrus.value, target: #Expression = &walrus.target }
            | Lambda: Expr::Lambda(lambda)
                with {
                    parameters: #Parameters? = &lambda.parameters,
                    scope: #Scope = AnyNodeRef::from(it),
                }
            /// Only its first iterable runs in the scope around it.
            | Comprehension: Expr::ListComp(ast::ExprListComp { generators, .. })
                | Expr::SetComp(ast::ExprSetComp { generators, .. })
                | Expr::DictComp(ast::ExprDictComp { generators, .. })
                | Expr::Generator(ast::ExprGenerator { generators, .. })
                with {
                    first_iterable: #Expression = &generators[0].iter,
                    scope: #Scope = AnyNodeRef::from(it),
                }
            | _ => visitor::walk_expr;

        /// `for target in iter if ...`, in a comprehension.
        extern Loop: &'a ast::Comprehension ::=
            ast::Comprehension { target: #Expression, iter: #Expression, ifs: #Expression*, .. };

        /// What follows `case`. `x`, `*x` and `**x` bind a name.
        extern Pattern: &'a ast::Pattern ::=
            | Binding: ast::Pattern::MatchAs(ast::PatternMatchAs { name, .. })
                | ast::Pattern::MatchStar(ast::PatternMatchStar { name, .. })
                | ast::Pattern::MatchMapping(ast::PatternMatchMapping { rest: name, .. })
                => visitor::walk_pattern
            | _ => visitor::walk_pattern;

        /// `except Error as name:`
        extern Handler: &'a ast::ExceptHandler ::=
            ast::ExceptHandler::ExceptHandler(handler) with { name = &handler.name }
                => visitor::walk_except_handler;

        /// `name as asname`, in an `import`.
        extern Import: &'a ast::Alias ::= ast::Alias { name, asname, .. };
        extern Annotation: &'a Expr ::= value @ #Expression;

        // These only hold expressions.
        extern Parameters: &'a ast::Parameters ::= _ => visitor::walk_parameters;
        extern Arguments: &'a ast::Arguments ::= _ => visitor::walk_arguments;
        extern Decorator: &'a ast::Decorator ::= _ => visitor::walk_decorator;
    }
}
