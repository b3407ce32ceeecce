//! Lays out boxes of text in five traversals, and keeps each box's rectangle.
//!
//! The visitor fuses the five into three walks, and the arena code into four loops.

use crate::measure::Workload;

treesem::treesem! {
    pub mod m;
    grammar {
        Page ::= body: Frame;
        Frame ::= Text { length: u32 }
            | Beside(first: Frame, second: Frame)
            | Above(first: Frame, second: Frame);
    }
    attributes {
        Frame.wanted: u32;
        pub Frame.width: u32;
        pub Frame.height: u32;
        pub Frame.x: u32;
        pub Frame.y: u32;
        pub Page.wrapped: u32;
    }
    traverse {
        [Frame::Text] => { self.wanted = self.length; }
        [Frame::Beside] => { self.wanted = first.wanted + second.wanted; }
        [Frame::Above] => { self.wanted = first.wanted.max(second.wanted); }
    }
    traverse {
        [Page] => { @self: body.width = body.wanted / 2; }
        [Frame::Beside] => { @self: (first.width, second.width) = share(self.width, first.wanted); }
        [Frame::Above] => { @self: (first.width, second.width) = (self.width, self.width); }
    }
    traverse {
        [Frame::Text] => { self.height = lines(self.length, self.width); }
        [Frame::Beside] => { self.height = first.height.max(second.height); }
        [Frame::Above] => { self.height = first.height + second.height; }
    }
    traverse {
        [Page] => { @self: (body.x, body.y) = (0, 0); }
        [Frame::Beside] => {
            @self:
                (first.x, first.y) = (self.x, self.y + (self.height - first.height) / 2);
                second.x = self.x + first.width;
                second.y = self.y + (self.height - second.height) / 2;
        }
        [Frame::Above] => {
            @self:
                (first.x, first.y) = (self.x, self.y);
                (second.x, second.y) = (self.x, self.y + first.height);
        }
    }
    traverse { [Frame::Text] => { ^Page.wrapped += u32::from(self.height > 1); } }
}

fn share(width: u32, wanted: u32) -> (u32, u32) {
    let first = wanted.min(width / 2);
    (first, width - first)
}

fn lines(length: u32, width: u32) -> u32 {
    length.div_ceil(width.max(1))
}

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Rectangle {
    x: u32,
    y: u32,
    width: u32,
    height: u32,
}

/// The visitor keeps its attributes in the nodes, so it allocates nothing while it evaluates.
pub struct Boxed {
    kind: Kind<Box<Boxed>>,
    wanted: u32,
    area: Rectangle,
}

#[derive(Clone, Copy)]
pub enum Kind<T> {
    Text(u32),
    Beside(T, T),
    Above(T, T),
}

impl Boxed {
    fn want(&mut self) -> u32 {
        self.wanted = match &mut self.kind {
            Kind::Text(length) => *length,
            Kind::Beside(first, second) => first.want() + second.want(),
            Kind::Above(first, second) => first.want().max(second.want()),
        };
        self.wanted
    }

    fn fit(&mut self, width: u32) -> u32 {
        let height = match &mut self.kind {
            Kind::Text(length) => lines(*length, width),
            Kind::Beside(first, second) => {
                let (left, right) = share(width, first.wanted);
                first.fit(left).max(second.fit(right))
            }
            Kind::Above(first, second) => first.fit(width) + second.fit(width),
        };
        (self.area.width, self.area.height) = (width, height);
        height
    }

    fn place(&mut self, x: u32, y: u32) -> u32 {
        (self.area.x, self.area.y) = (x, y);
        let centred = |child: &Boxed| y + (self.area.height - child.area.height) / 2;
        match &mut self.kind {
            Kind::Text(_) => u32::from(self.area.height > 1),
            Kind::Beside(first, second) => {
                first.place(x, centred(first)) + second.place(x + first.area.width, centred(second))
            }
            Kind::Above(first, second) => {
                first.place(x, y) + second.place(x, y + first.area.height)
            }
        }
    }

    fn in_post_order(&self, areas: &mut Vec<Rectangle>) {
        if let Kind::Beside(first, second) | Kind::Above(first, second) = &self.kind {
            first.in_post_order(areas);
            second.in_post_order(areas);
        }
        areas.push(self.area);
    }
}

/// In post-order.
type Flat = Vec<Kind<u32>>;

fn fold<T>(nodes: &Flat, make: impl Fn(Kind<T>) -> T) -> T {
    let mut made = Vec::new();
    for node in nodes {
        let mut pair = || made.pop().zip(made.pop()).unwrap();
        let node = match *node {
            Kind::Text(length) => Kind::Text(length),
            Kind::Beside(..) => {
                let (second, first) = pair();
                Kind::Beside(first, second)
            }
            Kind::Above(..) => {
                let (second, first) = pair();
                Kind::Above(first, second)
            }
        };
        made.push(make(node));
    }
    made.pop().unwrap()
}

pub struct Layout;

impl Workload for Layout {
    type Arena = Flat;
    type Boxed = Boxed;
    type Root = m::Page;
    type Outcome = (u32, Vec<Rectangle>);

    fn arena(size: usize) -> Flat {
        fn grow(texts: usize, random: &mut fastrand::Rng, nodes: &mut Flat) -> u32 {
            let node = if texts == 1 {
                Kind::Text(random.u32(1..80))
            } else {
                let split = random.usize(1..texts);
                let [first, second] =
                    [split, texts - split].map(|texts| grow(texts, random, nodes));
                if random.bool() { Kind::Beside(first, second) } else { Kind::Above(first, second) }
            };
            nodes.push(node);
            nodes.len() as u32 - 1
        }
        let mut nodes = Vec::new();
        grow(size / 2, &mut fastrand::Rng::with_seed(4), &mut nodes);
        nodes
    }

    fn boxed(arena: &Flat) -> Boxed {
        *fold(arena, |kind| Box::new(Boxed { kind, wanted: 0, area: Rectangle::default() }))
    }

    fn tree(arena: &Flat) -> treesem::Tree<m::Page> {
        let b = m::builder();
        let body = fold(arena, |kind| {
            b.add(match kind {
                Kind::Text(length) => m::Frame::Text { length },
                Kind::Beside(first, second) => m::Frame::Beside { first, second },
                Kind::Above(first, second) => m::Frame::Above { first, second },
            })
        });
        let root = b.add(m::Page { body });
        b.finish(root).unwrap()
    }

    fn generated(tree: &treesem::Tree<m::Page>) -> impl FnOnce() -> Self::Outcome {
        let evaluated = m::evaluate(tree);
        move || {
            let mut frames: Vec<_> = tree.walk::<m::Frame>().collect();
            frames.sort();
            let frames = frames.into_iter().map(|frame| evaluated.of(frame));
            let areas = frames.map(|it| Rectangle {
                x: *it.x,
                y: *it.y,
                width: *it.width,
                height: *it.height,
            });
            (*evaluated.root().wrapped, areas.collect())
        }
    }

    fn visitor(tree: &mut Boxed) -> impl FnOnce() -> Self::Outcome {
        let wanted = tree.want();
        tree.fit(wanted / 2);
        let wrapped = tree.place(0, 0);
        move || {
            let mut areas = Vec::new();
            tree.in_post_order(&mut areas);
            (wrapped, areas)
        }
    }

    fn by_arena(nodes: &Flat) -> impl FnOnce() -> Self::Outcome {
        let at = |index: u32| index as usize;
        // `x` holds the wanted width until the positions are known.
        let mut areas = vec![Rectangle::default(); nodes.len()];
        for (index, node) in nodes.iter().enumerate() {
            areas[index].x = match *node {
                Kind::Text(length) => length,
                Kind::Beside(a, b) => areas[at(a)].x + areas[at(b)].x,
                Kind::Above(a, b) => areas[at(a)].x.max(areas[at(b)].x),
            };
        }
        let root = areas.last_mut().unwrap();
        (root.width, root.x) = (root.x / 2, 0);
        for (index, node) in nodes.iter().enumerate().rev() {
            let width = areas[index].width;
            match *node {
                Kind::Text(_) => {}
                Kind::Beside(a, b) => {
                    (areas[at(a)].width, areas[at(b)].width) = share(width, areas[at(a)].x)
                }
                Kind::Above(a, b) => (areas[at(a)].width, areas[at(b)].width) = (width, width),
            }
        }
        for (index, node) in nodes.iter().enumerate() {
            areas[index].height = match *node {
                Kind::Text(length) => lines(length, areas[index].width),
                Kind::Beside(a, b) => areas[at(a)].height.max(areas[at(b)].height),
                Kind::Above(a, b) => areas[at(a)].height + areas[at(b)].height,
            };
        }
        let mut wrapped = 0;
        for (index, node) in nodes.iter().enumerate().rev() {
            let Rectangle { x, y, height, .. } = areas[index];
            let mut place = |child: u32, x, y: Option<u32>, top| {
                let area = &mut areas[at(child)];
                (area.x, area.y) = (x, y.unwrap_or(top + (height - area.height) / 2));
                *area
            };
            match *node {
                Kind::Text(_) => wrapped += u32::from(height > 1),
                Kind::Beside(a, b) => {
                    let first = place(a, x, None, y);
                    place(b, x + first.width, None, y);
                }
                Kind::Above(a, b) => {
                    let first = place(a, x, Some(y), y);
                    place(b, x, Some(y + first.height), y);
                }
            }
        }
        move || (wrapped, areas)
    }
}
