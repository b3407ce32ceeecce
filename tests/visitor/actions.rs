//! Guards, statements and values as text, in some style.

use crate::model::*;
use crate::transform::{Change, Style};

pub struct Printer<'a> {
    pub spec: &'a Spec,
    pub style: &'a mut Style,
    pub functions: Vec<String>,
    /// The arguments of the macro around the specification, each with its kind.
    pub fragments: Vec<(&'static str, String)>,
    /// The attributes that hold their number as text.
    strings: Vec<Name>,
    traversal: usize,
    production: &'static Production,
    point: Point,
    /// Inside a function: what its caller has to pass.
    arguments: Option<Vec<String>>,
    /// Inside a closure, a function or a fragment, which is not moved again.
    is_moved: bool,
}

pub fn word(name: Name) -> String {
    format!("{name:?}").to_lowercase()
}

impl<'a> Printer<'a> {
    pub fn new(spec: &'a Spec, style: &'a mut Style) -> Self {
        Printer {
            spec,
            strings: [Name::X, Name::Y]
                .into_iter()
                .filter(|_| style.applies(Change::Strings, 70))
                .collect(),
            style,
            functions: Vec::new(),
            fragments: Vec::new(),
            traversal: 0,
            production: &PRODUCTIONS[0],
            point: Point::Exit,
            arguments: None,
            is_moved: false,
        }
    }

    pub fn type_of(&mut self, name: Name) -> String {
        let ty = match name {
            Name::V => "Big",
            _ if self.strings.contains(&name) => "String",
            _ if self.style.applies(Change::Aliases, 60) => "Count",
            _ => "u64",
        };
        if self.style.applies(Change::IntoFragments, 30) {
            self.fragment("ty", ty.into())
        } else {
            ty.into()
        }
    }

    /// A number as that attribute holds it.
    pub fn stored(&self, name: Name, number: &str) -> String {
        match name {
            Name::V => format!("Big(vec![{number}])"),
            _ if self.strings.contains(&name) => format!("{number}.to_string()"),
            _ => number.into(),
        }
    }

    fn as_number(&self, name: Name, place: String) -> String {
        if name == Name::V || self.strings.contains(&name) { place + ".number()" } else { place }
    }

    pub fn guard(&mut self, traversal: usize, guard: &Guard) -> String {
        self.traversal = traversal;
        self.production = &PRODUCTIONS[guard.production];
        let mut text = format!("    [{}] => {{\n", self.production.guard);
        for actions in guard.actions.chunk_by(|a, b| a.0 == b.0) {
            self.point = actions[0].0;
            let point = match self.point {
                Point::Enter => "self".into(),
                Point::Before(child) => format!("before {}", self.child(child)),
                Point::BeforeEach(child) => format!("before each {}", self.child(child)),
                Point::AfterEach(child) => format!("after each {}", self.child(child)),
                Point::After(child) => self.child(child).into(),
                Point::Exit => "end".into(),
            };
            text += &format!("        @{point}:\n");
            for (_, statement) in actions {
                text += &format!("            {}\n", self.moved_statement(statement));
            }
        }
        text + "    }\n"
    }

    fn child(&self, child: usize) -> &'static str {
        self.production.children[child].0
    }

    fn fragment(&mut self, kind: &'static str, text: String) -> String {
        self.fragments.push((kind, text));
        format!("$f{}", self.fragments.len() - 1)
    }

    fn moved(&mut self, print: impl FnOnce(&mut Self) -> String) -> String {
        let outer = std::mem::replace(&mut self.is_moved, true);
        let text = print(self);
        self.is_moved = outer;
        text
    }

    /// Declares a function, and returns its call. It gets the values that only its caller can read.
    fn function(&mut self, result: &str, body: impl FnOnce(&mut Self) -> String) -> String {
        let outer = self.arguments.replace(Vec::new());
        let body = self.moved(body);
        let arguments = std::mem::replace(&mut self.arguments, outer).unwrap();
        let parameters: Vec<_> = (0..arguments.len()).map(|at| format!("given{at}: u64")).collect();
        let name = format!("function{}", self.functions.len());
        self.functions
            .push(format!("fn {name}({}) {result} {{ {body} }}\n", parameters.join(", ")));
        let arguments: Vec<_> = arguments.into_iter().map(|it| self.local(it)).collect();
        format!("{name}({})", arguments.join(", "))
    }

    /// A value that a function cannot read itself.
    fn local(&mut self, text: String) -> String {
        let Some(arguments) = &mut self.arguments else { return text };
        arguments.push(text);
        format!("given{}", arguments.len() - 1)
    }

    fn place(&mut self, Place(node, name): &Place) -> String {
        let node = match node {
            Node::Own => "self".into(),
            // After `self.`, an attribute that is renamed like the child would come first.
            Node::Child(child)
                if !self.style.has(Change::Rename)
                    && self.style.applies(Change::LongerPaths, 50) =>
            {
                format!("self.{}", self.child(*child))
            }
            Node::Child(child) => self.child(*child).into(),

            Node::Up(owners) if owners.len() == 1 => format!("^{:?}", owners[0]),
            Node::Up(owners) => {
                let owners: Vec<_> = owners.iter().map(|it| format!("{it:?}")).collect();
                format!("^({})", owners.join(" | "))
            }
        };
        format!("{node}.{}", word(*name))
    }

    fn read(&mut self, place @ Place(node, name): &Place) -> String {
        let Node::Child(child) = *node else {
            let text = self.place(place);
            let text = self.as_number(*name, text);
            return if *node == Node::Own { self.local(text) } else { text };
        };
        let (child_name, symbol, _) = self.production.children[child];
        let is_written =
            |from: usize| self.spec.traversals[from..].iter().any(|it| it.writes((symbol, *name)));
        let is_past =
            [Point::AfterEach(child), Point::After(child), Point::Exit].contains(&self.point);
        // Elsewhere the value is seldom final, and the change would only be refused.
        let percent = match () {
            () if !is_written(self.traversal) => 80,
            () if is_past && !is_written(self.traversal + 1) => 20,
            () => 0,
        };
        let text = match self.style.applies(Change::ThroughIds, percent) {
            true => format!("{symbol:?}[{child_name}].{}", word(*name)),
            false => self.place(place),
        };
        self.local(self.as_number(*name, text))
    }

    fn value(&mut self, value: &Value) -> String {
        if !self.is_moved && self.style.applies(Change::IntoFunctions, 15) {
            return self.function("-> u64", |this| this.value(value));
        }
        let text = self.bare_value(value);
        let has_variable = value.parts().iter().any(|it| matches!(it, Value::Variable(_)));
        if !has_variable
            && self.can_be_fragment(&text)
            && self.style.applies(Change::IntoFragments, 40)
        {
            return self.fragment("expr", text);
        }
        if matches!(value, Value::Mixed(..)) { format!("({text})") } else { text }
    }

    /// It has to be plain Rust, and use no name of the macro around it.
    fn can_be_fragment(&self, text: &str) -> bool {
        let has_upward =
            text.match_indices('^').any(|(at, _)| !text[at + 1..].starts_with([' ', '=']));
        self.arguments.is_none()
            && !has_upward
            && !["$", "mut ", "cx."].iter().any(|it| text.contains(it))
    }

    fn bare_value(&mut self, value: &Value) -> String {
        match value {
            Value::Constant(number) => format!("{number}u64"),
            Value::Field if self.style.applies(Change::LongerPaths, 50) => {
                self.local(format!("{:?}[self].n", self.production.symbol))
            }
            Value::Field => self.local("self.n".into()),
            Value::Read(place) => self.read(place),
            Value::Sum(list, name) => {
                let arity = self.production.children[*list].2;
                let list = self.child(*list);
                let name = word(*name);
                let text = match arity == Arity::List && self.style.applies(Change::ByIndex, 70) {
                    true => format!("sum((0..{list}.len()).map(|at| &{list}[at].{name}))"),
                    false => format!("sum({list}.{name}.iter())"),
                };
                self.local(text)
            }
            Value::IfAbove(symbol, name) => {
                format!("sum(^{symbol:?}?.{}.into_iter())", word(*name))
            }
            Value::Variable(name) => self.local(name.to_string()),
            Value::Referenced(name, which) => {
                let read = self.as_number(*name, format!("D[id].{}", word(*name)));
                format!("pick({}, &^A.met).map_or(0, |id| {read})", self.value(which))
            }
            Value::Demanded(which) => {
                format!("pick({}, &^A.met).map_or(0, |id| D[id].w)", self.value(which))
            }
            Value::Mixed(left, right) => {
                format!("{}.wrapping_mul(31) ^ {}", self.value(left), self.value(right))
            }
            Value::Called(place) => self.function("-> u64", |this| this.read(place)),
            Value::Noted(value) => format!("note({})", self.value(value)),
            Value::Quiet(value) => format!("({})", self.value(value)),
            Value::Captured(value) => format!("(move || {})()", self.value(value)),
        }
    }

    fn moved_statement(&mut self, statement: &Statement) -> String {
        use Statement::{Absorb, Assign, Call, Context, If, Note, Report, Update};
        let parts = statement.parts();
        let all = |test: fn(&Statement) -> bool| {
            parts.iter().all(|it| matches!(it, If(..) | Call(_)) || test(it))
        };
        let is_simple = all(|it| {
            matches!(
                it,
                Assign(..)
                    | Update(..)
                    | Note(_)
                    | Context(_)
                    | Report(_)
                    | Absorb { has_let: false, .. }
            )
        });
        // Only a plain assignment makes an initial value needless.
        let saves_a_start = statement.plain_target().is_some_and(|place| {
            place.attributes(self.production).iter().any(|it| self.spec.noted.contains(it))
        });
        let is_upward = statement.targets().iter().all(|it| matches!(it.0, Node::Up(_)))
            && all(|it| !matches!(it, Absorb { .. }));
        if is_simple && !saves_a_start {
            if is_upward && self.style.applies(Change::IntoFunctions, 50) {
                return self.function("", |this| this.statement(statement)) + ";";
            }
            for (change, word) in [(Change::IntoClosures, ""), (Change::IntoMoveClosures, "move ")]
            {
                if self.style.applies(change, 40) {
                    return format!(
                        "({word}|| {{ {} }})();",
                        self.moved(|this| this.statement(statement))
                    );
                }
            }
        }
        let text = self.statement(statement);
        let values = parts.iter().filter_map(|it| it.operand()).flat_map(Value::parts);
        let has_variable = values.into_iter().any(|it| matches!(it, Value::Variable(_)));
        if is_simple
            && !has_variable
            && self.can_be_fragment(&text)
            && self.style.applies(Change::IntoFragments, 50)
        {
            return self.fragment("stmt", text.trim_end_matches(';').into()) + ";";
        }
        text
    }

    fn update(&mut self, place @ Place(_, name): &Place, value: &Value) -> String {
        let target = self.place(place);
        // A closure or a function cannot move the old value out.
        let can_move = !self.is_moved;
        let is_mixed = matches!(value, Value::Mixed(..));
        let is_public =
            place.attributes(self.production).iter().all(|it| self.spec.public.contains(it));
        let is_read_meanwhile = value.parts().iter().any(|it| {
            matches!(it, Value::Called(_) | Value::IfAbove(..) | Value::Read(Place(Node::Up(_), _)))
        });
        match name {
            Name::V if can_move && !is_mixed => {
                format!("{target} = {target}.with({});", self.value(value))
            }
            Name::V => format!("mut {target}.0.push({});", self.value(value)),
            _ if !self.strings.contains(name) => format!("{target} ^= {};", self.value(value)),
            _ if can_move && is_public && !is_read_meanwhile => {
                format!("{target} = flipped({}, {target});", self.moved(|this| this.value(value)))
            }
            _ => format!("mut {target}.flip({});", self.value(value)),
        }
    }

    fn statement(&mut self, statement: &Statement) -> String {
        if let Statement::Update(place, value) = statement {
            return self.update(place, value);
        }
        let value = statement.operand().map_or(String::new(), |value| self.value(value));
        match statement {
            Statement::Assign(place, _) => {
                format!("{} = {};", self.place(place), self.stored(place.1, &value))
            }
            Statement::Update(..) => unreachable!("it is printed above"),
            Statement::Absorb { into, from, has_let } => {
                let [into, from] =
                    [into, from].map(|node| self.place(&Place(node.clone(), Name::V)));
                match has_let {
                    true => format!("let borrowed = &{from}; mut {into}.absorb(borrowed);"),
                    false => format!("mut {into}.absorb(&{from});"),
                }
            }
            Statement::Let(name, _) => format!("let {name}: u64 = {value};"),
            Statement::LetMut(name, _) => format!("let mut {name}: u64 = {value};"),
            Statement::Change(name, _) => format!("{name} ^= {value};"),
            Statement::Hold(_) => format!("let _held = Held({value});"),
            Statement::Note(_) => format!("note({value});"),
            Statement::Context(_) => format!("cx.push({value});"),
            Statement::Report(Value::Variable(name)) if *name == value => {
                format!("report!(\"{{{name}}}\");")
            }
            Statement::Report(_) => format!("report!(\"{{}}\", {value});"),
            Statement::Fail(_, true) => format!("ensure!({value} % 16 != 1);"),
            Statement::Fail(_, false) => format!("if {value} % 16 == 1 {{ return Err(Stop); }}"),
            Statement::Continue(_) => format!("if {value} % 3 == 1 {{ continue; }}"),
            Statement::Break(_) => format!("if {value} % 3 == 1 {{ break; }}"),
            Statement::If(_, then) => format!("if {value} % 3 != 1 {{ {} }}", self.statement(then)),
            Statement::Call(inner) => self.function("", |this| this.statement(inner)) + ";",
            Statement::Visit(child, None) => format!("visit {};", self.child(*child)),
            Statement::Visit(child, Some((_, true))) => {
                format!("for _ in 0..{value} % 3 {{ visit {} }}", self.child(*child))
            }
            Statement::Visit(child, Some((_, false))) => {
                format!("if {value} % 2 == 1 {{ visit {} }}", self.child(*child))
            }
            Statement::Remember => "mut ^A.met.push(self);".into(),
            Statement::Peek(_) => {
                format!("if let Some(id) = pick({value}, &^A.met) {{ peek(id, D[id]?.x); }}")
            }
        }
    }
}
