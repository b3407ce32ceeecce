//! Reads a file in the encoding that it declares (PEP 263).

use encoding_rs::{Encoding, UTF_8};
use std::io::Read;
use std::path::Path;

const MAX_BYTES: u64 = 8 << 20;

/// Every line of the result ends in `\n`.
pub fn read(path: &Path) -> Result<String, String> {
    let mut bytes = Vec::new();
    let read =
        std::fs::File::open(path).and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes));
    if read.map_err(|cause| cause.to_string())? as u64 > MAX_BYTES {
        return Err(format!("it is larger than the limit of {} MiB", MAX_BYTES >> 20));
    }
    let (encoding, mark) = match (Encoding::for_bom(&bytes), declared(&bytes)) {
        (Some(marked), _) => marked,
        (_, Some(name)) => {
            (encoding_named(&name).ok_or(format!("the encoding `{name}` is not supported"))?, 0)
        }
        _ => (UTF_8, 0),
    };
    // As in Python, a bad byte in a comment does no harm.
    Ok(encoding
        .decode_without_bom_handling(&bytes[mark..])
        .0
        .replace("\r\n", "\n")
        .replace('\r', "\n"))
}

fn declared(bytes: &[u8]) -> Option<String> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(4096)]).replace("\r\n", "\n");
    let lines = head.split(['\n', '\r']).take(2).map(str::trim_start);
    let comments = lines.take_while(|line| line.is_empty() || line.starts_with('#'));
    let rest = comments
        .flat_map(|line| line.split("coding").skip(1))
        .find_map(|rest| rest.strip_prefix([':', '=']))?;
    let name = rest
        .trim_start()
        .split(|c: char| !c.is_ascii_alphanumeric() && !"-_.".contains(c))
        .next()?;
    Some(name.to_lowercase().replace('_', "-")).filter(|name| !name.is_empty())
}

fn encoding_named(name: &str) -> Option<&'static Encoding> {
    let name = match name {
        "cp932" | "shiftjis" => "shift-jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        "cp874" => "windows-874",
        "mac-roman" | "macroman" => "macintosh",
        "mac-cyrillic" => "x-mac-cyrillic",
        "latin9" | "latin-9" => "l9",
        _ if name.starts_with("utf-8") || name == "u8" || name == "utf" => "utf-8",
        _ if name == "latin" || name.starts_with("latin-1-") || name.starts_with("iso-latin-1") => {
            "latin1"
        }
        _ => name,
    };
    // Python is free with hyphens, and the web's labels are not.
    let spellings = [name.to_owned(), name.replace('-', ""), name.replacen("euc", "euc-", 1)];
    spellings.iter().find_map(|it| Encoding::for_label_no_replacement(it.as_bytes()))
}
