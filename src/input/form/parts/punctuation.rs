//! What stands between the numbers of a text: separators, quotes and comments.

use std::ops::Range;

pub fn is_separator(byte: u8, decimal_comma: bool) -> bool {
    matches!(byte, b' ' | b'\n' | b'\t' | b';' | b'[' | b']' | b'(' | b')' | b'{' | b'}' | b'|' | 0x0c | 0x1a)
        || byte == b',' && !decimal_comma
}

/// What `text` starts with, if a spreadsheet wrote it in place of a number: `#N/A`, `#DIV/0!`, or the `#####` of a
/// narrow column. It is no comment.
pub fn error_value(text: &[u8]) -> Option<&str> {
    let word = str::from_utf8(text.split(|&byte| is_separator(byte, false) || byte == b'"').next()?).ok()?;
    let is_shouted = word.len() > 3
        && (word.ends_with(['!', '?']) || word.len() < 9 && word.contains('/'))
        && !word.contains(char::is_lowercase);
    // A rule across the page is a comment, and so is a heading such as `### Results`.
    let is_overflow = || {
        matches!(word.len(), 3..30 | 255)
            && word.bytes().all(|byte| byte == b'#')
            && !(text[word.len()..].starts_with(b" ")
                && text.iter().any(|byte| byte.is_ascii_alphabetic() && *byte != b'E' || *byte > 127))
    };
    (word.starts_with('#') && (is_shouted || word == "#NV" || is_overflow())).then_some(word)
}

pub fn is_comment(line: &[u8]) -> bool {
    let line = line.trim_ascii_start();
    line.starts_with(b"#") && error_value(line).is_none()
}

/// The line without its comment, which starts at `#` or `//`.
pub fn uncommented(line: &str) -> &str {
    line.split('#').next().and_then(|line| line.split("//").next()).unwrap_or(line)
}

/// Whether a line is blank, or all comment.
pub fn is_idle(line: &[u8]) -> bool {
    let line = line.trim_ascii();
    matches!(line, [] | [0x1a] | [b'/', b'/', ..]) || is_comment(line)
}

pub fn unquoted(field: &[u8]) -> &[u8] {
    match field.trim_ascii() {
        [b'"', inner @ .., b'"'] | [b'\'', inner @ .., b'\''] => inner.trim_ascii(),
        plain => plain,
    }
}

/// The tokens of a line that has no comment.
pub fn items(line: &str, decimal_comma: bool) -> Vec<&str> {
    let mut quoted = false;
    let separates = |&byte: &u8| {
        quoted ^= byte == b'"';
        !quoted && is_separator(byte, decimal_comma)
    };
    let items = line.as_bytes().split(separates).filter(|item| !item.is_empty());
    items.map(|item| text_of(unquoted(item))).collect()
}

/// Where the stretches of `line` between blanks are.
pub fn spans(line: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let words = line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
    words.map(|word| span_of(word, line))
}

/// Where `part`, which is a slice of `whole`, lies in it.
pub fn span_of(part: &[u8], whole: &[u8]) -> Range<usize> {
    let start = part.as_ptr().addr() - whole.as_ptr().addr();
    start..start + part.len()
}

pub fn text_of(bytes: &[u8]) -> &str {
    str::from_utf8(bytes).unwrap_or_default()
}
