use std::format;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::prelude::rust_2024::*;

/// Reads a source file as text, however it was saved. The path `-` is standard input.
///
/// Reads UTF-8, UTF-16 and UTF-32, with or without a byte-order mark. CRLF and bare CR become
/// `\n`, no-break spaces become spaces, and a final DOS end-of-file mark is dropped. Bytes that
/// are not valid become U+FFFD, so a legacy encoding is harmless in a comment, and elsewhere gives
/// a syntax error at the right place. Spans then refer to the returned text, not to the file.
///
/// ```
/// // The second argument is the most bytes to accept.
/// let error = treesem::read_source("Cargo.toml", 10).unwrap_err();
/// assert_eq!(error.to_string(), "it is larger than the limit of 10 bytes");
/// assert!(treesem::read_source("Cargo.toml", 64 << 20).unwrap().contains("[package]"));
/// ```
///
/// # Errors
///
/// If the file cannot be read, or has more than `max_bytes` bytes.
pub fn read_source(path: impl AsRef<Path>, max_bytes: u64) -> io::Result<String> {
    read_bytes(path.as_ref(), max_bytes).map(|bytes| decode_source(&bytes))
}

/// Reads a file, or standard input for `-`, unless it is too large.
pub fn read_bytes(path: &Path, max_bytes: u64) -> io::Result<Vec<u8>> {
    let too_large = || {
        let limit = match max_bytes % (1 << 20) {
            0 => format!("{} MiB", max_bytes >> 20),
            _ => format!("{max_bytes} bytes"),
        };
        io::Error::new(
            io::ErrorKind::FileTooLarge,
            format!("it is larger than the limit of {limit}"),
        )
    };
    let input: Box<dyn Read> = if path == Path::new("-") {
        Box::new(io::stdin())
    } else {
        let file = File::open(path)?;
        if file.metadata()?.len() > max_bytes {
            return Err(too_large());
        }
        Box::new(file)
    };
    // A pipe or a device has no length to check in advance.
    let mut bytes = Vec::new();
    input.take(max_bytes.saturating_add(1)).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > max_bytes { Err(too_large()) } else { Ok(bytes) }
}

fn decode_source(bytes: &[u8]) -> String {
    let text = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [1..=127, 0, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, 1..=127, ..] => utf32(bytes, u32::from_be_bytes),
        [0xFF, 0xFE, ..] | [1..=127, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=127, ..] => utf16(bytes, u16::from_be_bytes),
        _ => utf8(bytes),
    };
    let text = text.trim_start_matches('\u{FEFF}').trim_end_matches('\u{1A}');
    text.replace("\r\n", "\n").replace('\r', "\n").replace(['\u{A0}', '\u{2007}', '\u{202F}'], " ")
}

fn utf8(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        match chunk.invalid() {
            [] => {}
            // The no-break space of Latin-1 and the Windows code pages.
            [0xA0] => text.push(' '),
            _ => text.push(char::REPLACEMENT_CHARACTER),
        }
    }
    text
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let units = bytes.chunks(2).map(|pair| pair.try_into().map_or(0xFFFD, unit));
    char::decode_utf16(units).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
    let chars = bytes.chunks(4).map(|four| four.try_into().ok().map(unit).and_then(char::from_u32));
    chars.map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_unicode_encoding_reads_alike() {
        for text in ["a\r\nä\rb\u{A0}c", "\u{FEFF}a\nä\nb c\u{1A}"] {
            let encodings: [Vec<u8>; 5] = [
                text.bytes().collect(),
                text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
                text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
                text.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect(),
            ];
            for bytes in encodings {
                assert_eq!(decode_source(&bytes), "a\nä\nb c");
            }
        }
    }

    #[test]
    fn invalid_bytes_are_marked_and_lines_survive() {
        assert_eq!(decode_source(b"// caf\xE9\nx\xA0y"), "// caf\u{FFFD}\nx y");
        assert_eq!(decode_source(b"\xFF\xFEa\0b"), "a\u{FFFD}");
    }
}
