//! rust-analyzer, asked for completions as an editor would ask.

use crate::scratch::Scratch;
use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Stdio};

const SOURCE: &str = "pub struct Info { pub weight: u32 }
treesem::treesem! {
    pub mod m;
    grammar { Node ::= Leaf { info: Info } | Pair(left: Node, right: Node); }
    attributes { pub Node.total: u32; Node.summary: Info; }
    traverse {
        [Node::Leaf] => { self.summary = Info { weight: self.info.weight }; self.total = 1; }
        [Node::Pair] => { self.summary = left.summary; ACTION }
    }
}
pub fn outside(tree: &treesem::Tree<m::Node>) { OUTSIDE }
";

struct Server {
    process: Child,
    output: BufReader<ChildStdout>,
}

impl Server {
    fn send(&mut self, mut message: Value) {
        message["jsonrpc"] = "2.0".into();
        let (text, input) = (message.to_string(), self.process.stdin.as_mut().unwrap());
        write!(input, "Content-Length: {}\r\n\r\n{text}", text.len()).unwrap();
    }

    fn wait_for(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            let mut header = String::new();
            (0..2).for_each(|_| assert!(self.output.read_line(&mut header).unwrap() > 0));
            let mut body = vec![0; header["Content-Length:".len()..].trim().parse().unwrap()];
            self.output.read_exact(&mut body).unwrap();
            let message = serde_json::from_slice(&body).unwrap();
            if is_wanted(&message) {
                return message;
            }
        }
    }

    fn ask(&mut self, method: &str, params: Value) -> Value {
        self.send(json!({ "id": 1, "method": method, "params": params }));
        self.wait_for(|message| message["id"] == 1 && message["method"].is_null())
    }

    /// The completions where the text has `$`.
    fn complete(&mut self, uri: &str, text: &str) -> Vec<String> {
        let (line, before) =
            text[..text.find('$').unwrap()].split('\n').enumerate().last().unwrap();
        let document = json!(
            { "uri": uri, "languageId": "rust", "version": 1, "text": text.replace('$', "") }
        );
        self.send(
            json!({ "method": "textDocument/didOpen", "params": { "textDocument": document } }),
        );
        let place = json!(
            {
                "textDocument": { "uri": uri },
                "position": { "line": line, "character": before.len() }
            }
        );
        // The server cancels a request when its own loading changes something.
        let mut answers = (0..50).map(|_| self.ask("textDocument/completion", place.clone()));
        let answer = answers.find(|answer| answer["error"].is_null()).unwrap();
        self.send(json!(
            { "method": "textDocument/didClose", "params": { "textDocument": { "uri": uri } } }
        ));
        let items = answer["result"]["items"].as_array().into_iter().flatten();
        items.map(|item| item["label"].as_str().unwrap().to_owned()).collect()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

#[test]
#[ignore = "needs rust-analyzer"]
fn completion_works_inside_and_outside_a_half_typed_action() {
    let fill =
        |action: &str, outside: &str| SOURCE.replace("ACTION", action).replace("OUTSIDE", outside);
    let scratch = Scratch::new("editor", "2024", "treesem = { path = CHECKOUT }");
    scratch.write("src/lib.rs", &fill("", ""));
    scratch.cargo(&["check", "--quiet"]);
    let mut command = scratch.program("rust-analyzer");
    // It loads the standard library as a workspace, whose dependencies are not downloaded yet.
    command.env_remove("CARGO_NET_OFFLINE");
    let root = format!("file://{}", command.get_current_dir().unwrap().display());
    let mut process =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let mut server = Server { output: BufReader::new(process.stdout.take().unwrap()), process };
    let capabilities = json!({ "experimental": { "serverStatusNotification": true } });
    let options = json!({ "checkOnSave": false, "cachePriming": { "enable": false } });
    server.ask(
        "initialize",
        json!({ "rootUri": root, "capabilities": capabilities, "initializationOptions": options }),
    );
    server.send(json!({ "method": "initialized", "params": {} }));
    server.wait_for(|message| message["params"]["quiescent"] == true);

    for (action, outside, wanted) in [
        ("self.total = right.summary.we$;", "", "weight"),
        ("self.total = right.summary.$", "", "weight"),
        ("let found = &right.summary; if found.$", "", "weight"),
        ("self.total = right.", "m::evaluate(tree).root().$", "total"),
        ("self.total = ; ^", "m::$", "builder"),
    ] {
        let labels = server.complete(&format!("{root}/src/lib.rs"), &fill(action, outside));
        assert!(
            labels.iter().any(|label| label.starts_with(wanted)),
            "{action} {outside}: {labels:?}"
        );
    }
}
