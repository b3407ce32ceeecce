treesem::treesem! {
    mod m;
    grammar {
        Root ::= top: Node;
        Node ::= Leaf { n: i64 } | Pair(left: Node, right: Node);
    }
    attributes { pub Root.names: Vec<String>; Node.text: String; pub Root.file: std::fs::File; }
    traverse {
        [Node::Leaf] => { ^Root.names.push(self.n.to_string()); self.text = String::new(); }
        [Node::Pair] => { self.text = [left.text, left.text, right.text].concat(); }
        [Root] => { mut self.names.push(top.text); }
    }
}

fn main() {}
