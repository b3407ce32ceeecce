//! Just enough of the language server protocol to ask rust-analyzer what an editor would.

use crate::scratch::Scratch;
use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Stdio};

pub struct Server {
    process: Child,
    output: BufReader<ChildStdout>,
    root: String,
}

impl Server {
    /// Returns once the crate is loaded.
    pub fn start(scratch: &Scratch) -> Server {
        let mut command = scratch.program("rust-analyzer");
        // It loads the standard library as a workspace, whose dependencies are not downloaded yet.
        command.env_remove("CARGO_NET_OFFLINE");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let root = format!("file://{}/", command.get_current_dir().unwrap().display());
        let mut process = command.spawn().unwrap();
        let output = BufReader::new(process.stdout.take().unwrap());
        let mut server = Server { process, output, root };
        let settings = json!({
            "rootUri": server.root,
            "capabilities": { "experimental": { "serverStatusNotification": true } },
            "initializationOptions": { "checkOnSave": false, "cachePriming": { "enable": false } },
        });
        server.request("initialize", settings);
        server.send(json!({ "method": "initialized", "params": {} }));
        server.wait_for(|message| message["params"]["quiescent"] == true);
        server
    }

    /// Asks about a byte of a file, while that has this text in the editor.
    pub fn ask(&mut self, method: &str, (file, text): (&str, &str), at: usize) -> Value {
        let uri = format!("{}{file}", self.root);
        let document = json!({ "uri": uri, "languageId": "rust", "version": 1, "text": text });
        self.notify("textDocument/didOpen", document);
        let (line, before) = text[..at].split('\n').enumerate().last().unwrap();
        let question = json!({
            "textDocument": { "uri": uri },
            "position": { "line": line, "character": before.len() },
            "context": { "includeDeclaration": true, "triggerKind": 1 },
            "newName": "renamed",
        });
        let answer = self.request(&format!("textDocument/{method}"), question);
        self.notify("textDocument/didClose", json!({ "uri": uri }));
        answer
    }

    /// The file that an answer names, relative to the crate.
    pub fn file_of<'a>(&self, uri: &'a str) -> &'a str {
        uri.strip_prefix(&self.root).unwrap_or(uri)
    }

    fn notify(&mut self, method: &str, document: Value) {
        self.send(json!({ "method": method, "params": { "textDocument": document } }));
    }

    /// Gives `null` if the server refuses.
    fn request(&mut self, method: &str, params: Value) -> Value {
        const CANCELLED: [i64; 3] = [-32800, -32801, -32802];
        // The server cancels a request when its own loading changes something.
        for _ in 0..50 {
            self.send(json!({ "id": 1, "method": method, "params": params }));
            let mut answer = self.wait_for(|it| it["id"] == 1 && it["method"].is_null());
            if !answer["error"]["code"].as_i64().is_some_and(|code| CANCELLED.contains(&code)) {
                return answer["result"].take();
            }
        }
        panic!("rust-analyzer keeps cancelling {method}");
    }

    fn send(&mut self, mut message: Value) {
        message["jsonrpc"] = "2.0".into();
        let text = message.to_string();
        let input = self.process.stdin.as_mut().unwrap();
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
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
