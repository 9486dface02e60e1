//! Splits a line into fields.

use smallvec::SmallVec;

pub type Fields<'a> = SmallVec<[&'a str; 32]>;

/// The trimmed and unquoted fields between the separators that stand outside brackets and quotes.
/// The separator `b' '` is any run of blanks.
pub fn split(row: &str, separator: u8) -> Fields<'_> {
    let mut fields = Fields::new();
    let (mut start, mut depth, mut is_quoted) = (0, 0usize, false);
    let mut push = |start: usize, end: usize| {
        let field = row[start..end].trim_ascii();
        if separator != b' ' || !field.is_empty() {
            let unquoted = field
                .strip_prefix('"')
                .and_then(|field| field.strip_suffix('"'));
            fields.push(unquoted.map_or(field, str::trim_ascii));
        }
    };
    for (at, byte) in row.bytes().enumerate() {
        match byte {
            b'-'..=b'9' => {}
            b'"' => is_quoted = !is_quoted,
            _ if is_quoted => {}
            b'(' | b'[' | b'{' => depth += 1,
            b')' | b']' | b'}' => depth = depth.saturating_sub(1),
            _ if depth == 0 && (byte == separator || separator == b' ' && byte == b'\t') => {
                push(start, at);
                start = at + 1;
            }
            _ => {}
        }
    }
    push(start, row.len());
    fields
}
