//! What editors and word processors do to a file.

/// How the text of a file is stored.
#[derive(Clone, Copy, PartialEq)]
pub enum Encoding {
    Utf8,
    Utf16Little,
    Utf16Big,
}

impl Encoding {
    /// Without a byte-order mark, UTF-16 shows by the zero byte of its first character.
    pub fn of(bytes: &[u8]) -> Encoding {
        match bytes {
            [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => Encoding::Utf16Little,
            [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => Encoding::Utf16Big,
            _ => Encoding::Utf8,
        }
    }

    /// Undecodable bytes become U+FFFD: harmless in a comment, and reported by the readers elsewhere.
    pub fn decode(self, bytes: &[u8]) -> String {
        let unit = match self {
            Encoding::Utf8 => return String::from_utf8_lossy(bytes).into_owned(),
            Encoding::Utf16Little => u16::from_le_bytes,
            Encoding::Utf16Big => u16::from_be_bytes,
        };
        String::from_utf16_lossy(
            &bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]])).collect::<Vec<_>>(),
        )
    }

    /// The bytes of `text`, with no byte-order mark.
    pub fn encode(self, text: &str) -> Vec<u8> {
        match self {
            Encoding::Utf8 => text.into(),
            Encoding::Utf16Little => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Encoding::Utf16Big => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        }
    }
}

/// What is hard to see on the line of `offset`, and may be why there is an error on it.
pub fn hidden_cause(text: &str, offset: usize) -> Option<String> {
    let start = text[..offset].rfind('\n').map_or(0, |newline| newline + 1);
    let line = text[start..].split(['\n', '#']).next().unwrap_or_default();
    let odd = line.chars().enumerate().find_map(|(index, c)| {
        let what = match c {
            '\u{2018}'..='\u{201f}' => "a curly quote; write a straight one",
            '\u{2010}'..='\u{2015}' => "a dash, not the ASCII `-`",
            '\u{ad}'
            | '\u{200b}'..='\u{200f}'
            | '\u{202a}'..='\u{202e}'
            | '\u{2060}'..='\u{2069}'
            | '\u{feff}' => "an invisible character; delete it",
            '\u{1b}' => "the start of a terminal's colour code",
            _ if c.is_control() && !c.is_whitespace() => "a control character",
            _ => return None,
        };
        Some(format!("column {} has U+{:04X}, {what}", index + 1, u32::from(c)))
    });
    let before = text[..start].lines().rev().find(|line| !line.trim().is_empty()).unwrap_or_default();
    let is_mixed = matches!(
        [before, line].map(|line| line.chars().next()),
        [Some(' '), Some('\t')] | [Some('\t'), Some(' ')]
    );
    odd.or_else(|| {
        is_mixed.then(|| {
            "of this line and the one before, just one is indented by a tab, which counts as 4 spaces"
                .to_owned()
        })
    })
}
