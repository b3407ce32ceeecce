//! The page that `treesem view` makes: one file, with the trace as JSON inside it.

use serde_json::{Value, json};
use std::rc::Rc;
use treesem_compiler::tool::{Reach, Trace};

pub fn render(trace: &Trace) -> String {
    let reach = |reach: &Reach| json!([reach.node, reach.attribute, reach.is_remote]);
    let step = |step: &treesem_compiler::tool::TraceStep| {
        let source = step.source.as_ref().and_then(|label| {
            Some([
                trace.files.iter().position(|file| Rc::ptr_eq(file, &label.file))?,
                label.range.start,
                label.range.end,
            ])
        });
        let reads: Vec<Value> = step.reads.iter().map(reach).collect();
        json!({
            "traversal": step.traversal,
            "node": step.node,
            "source": source,
            "target": reach(&step.target),
            "value": step.value,
            "reads": reads,
        })
    };
    let files = trace.files.iter().map(|file| json!({ "name": file.name, "text": file.text }));
    let nodes = trace
        .nodes
        .iter()
        .map(|node| json!({ "symbol": node.symbol, "parent": node.parent, "given": node.given }));
    let data = json!({
        "files": Value::from_iter(files),
        "nodes": Value::from_iter(nodes),
        "steps": Value::from_iter(trace.steps.iter().map(step)),
    });
    treesem_runtime::private::frame(
        &data,
        include_str!("body.html"),
        include_str!("style.css"),
        include_str!("script.js"),
    )
}
