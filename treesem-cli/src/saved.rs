//! A text file that can be edited and written back with its encoding, mark and line ends.

use treesem_compiler::tool::Edit;

const MARK: char = '\u{FEFF}';
/// DOS ended a file with this.
const END_MARK: char = '\u{1A}';

#[derive(Clone, PartialEq)]
pub struct Saved {
    encoding: Encoding,
    has_mark: bool,
    /// With its own line ends.
    body: String,
    has_end_mark: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Encoding {
    Utf8,
    Utf16Little,
    Utf16Big,
}

impl Saved {
    /// Whether an ASCII word is in these bytes, in any encoding.
    pub fn mentions(bytes: &[u8], word: &str) -> bool {
        let narrow: Vec<u8> = bytes.iter().copied().filter(|&byte| byte != 0).collect();
        narrow.windows(word.len()).any(|it| it == word.as_bytes())
    }

    /// Refuses bytes that could not be written back as they are.
    pub fn decode(bytes: &[u8]) -> Result<Saved, String> {
        let utf16 = |unit: fn([u8; 2]) -> u16| {
            let units = bytes.chunks(2).map(|pair| pair.try_into().ok().map(unit));
            let text = String::from_utf16(&units.collect::<Option<Vec<_>>>()?).ok();
            text.filter(|text| !text.contains('\0'))
        };
        let not_utf16 = "it is neither UTF-8 nor UTF-16; save it as UTF-8, as rustc needs it";
        let (encoding, text) = match bytes {
            [0xFF, 0xFE, ..] | [1..=127, 0, ..] => {
                (Encoding::Utf16Little, utf16(u16::from_le_bytes).ok_or(not_utf16)?)
            }
            [0xFE, 0xFF, ..] | [0, ..] => {
                (Encoding::Utf16Big, utf16(u16::from_be_bytes).ok_or(not_utf16)?)
            }
            _ => (Encoding::Utf8, utf8(bytes)?),
        };
        let body = text.strip_prefix(MARK).unwrap_or(&text);
        Ok(Saved {
            encoding,
            has_mark: text.starts_with(MARK),
            body: body.strip_suffix(END_MARK).unwrap_or(body).to_owned(),
            has_end_mark: body.ends_with(END_MARK),
        })
    }

    /// Each line ends in `\n`.
    pub fn text(&self) -> String {
        self.body.replace(self.other_line_end(), "\n")
    }

    /// A bare CR ends lines only in a file without any LF.
    fn other_line_end(&self) -> &'static str {
        if self.body.contains('\n') { "\r\n" } else { "\r" }
    }

    /// The edits are in order, and refer to [`Saved::text`]. New lines end as the line where the
    /// edit starts.
    pub fn edit(&mut self, edits: &[Edit]) {
        let dropped: Vec<usize> = self
            .body
            .match_indices("\r\n")
            .enumerate()
            .map(|(count, (at, _))| at - count)
            .collect();
        let in_body = |at: usize| at + dropped.partition_point(|&it| it < at);
        let mut body = String::new();
        let mut done = 0;
        for edit in edits {
            let start = in_body(edit.range.start);
            let line = self.body[start..].split_inclusive('\n').next().unwrap_or_default();
            let other = self.other_line_end();
            let uses_other = if line.ends_with('\n') {
                line.ends_with(other)
            } else {
                self.body.contains(other)
            };
            body += &self.body[done..start];
            body += &edit.text.replace('\n', if uses_other { other } else { "\n" });
            done = in_body(edit.range.end);
        }
        self.body = body + &self.body[done..];
    }

    pub fn encode(&self) -> Vec<u8> {
        let mark = self.has_mark.then_some(MARK);
        let end_mark = self.has_end_mark.then_some(END_MARK);
        let text: String = mark.into_iter().chain(self.body.chars()).chain(end_mark).collect();
        match self.encoding {
            Encoding::Utf8 => text.into_bytes(),
            Encoding::Utf16Little => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Encoding::Utf16Big => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        }
    }
}

fn utf8(bytes: &[u8]) -> Result<String, String> {
    std::str::from_utf8(bytes).map(str::to_owned).map_err(|cause| {
        let line = 1 + bytes[..cause.valid_up_to()].iter().filter(|&&byte| byte == b'\n').count();
        format!("line {line} is not UTF-8; save the file as UTF-8, as rustc needs it")
    })
}
