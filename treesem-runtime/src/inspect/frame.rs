//! What the inspector's page and that of `treesem view` have in common.

use alloc::format;
use alloc::string::{String, ToString};
use std::io::{self, Write};
use std::path::Path;

/// One file, with the data as JSON inside it.
pub fn frame(data: &serde_json::Value, body: &str, style: &str, script: &str) -> String {
    // In JSON a `<` can only be inside a string. Escaped, it cannot end the script or open a
    // comment.
    let data = data.to_string().replace('<', "\\u003c");
    let frame_style = include_str!("frame.css");
    let frame_script = include_str!("frame.js");
    format!(
        include_str!("frame.html"),
        frame_style = frame_style,
        style = style,
        body = body,
        data = data,
        frame_script = frame_script,
        script = script
    )
}

/// Writes beside the file and renames, so that a failure leaves the old file as it was.
pub fn replace_file(path: &Path, text: &[u8]) -> io::Result<()> {
    let existing = path.metadata().ok();
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        return std::fs::write(path, text);
    }
    // Through a link, its target is the file to replace.
    let path = if existing.is_some() { path.canonicalize()? } else { std::path::absolute(path)? };
    let create = |path: &Path| std::fs::File::create_new(path);
    let mut file = tempfile::Builder::new().make_in(path.parent().unwrap_or(&path), create)?;
    file.write_all(text)?;
    if let Some(existing) = existing {
        file.as_file().set_permissions(existing.permissions())?;
    }
    file.persist(path).map(drop).map_err(|failure| failure.error)
}
