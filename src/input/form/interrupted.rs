//! Text from a terminal whose program was stopped with Ctrl-C. The `^C` cuts a line, and a prompt or a traceback follows.

use crate::input::bytes::{Peeked, produced, read_up_to};
use crate::message::Message;
use crate::text::quoted;

/// The `^C` lies within so many bytes of the end.
const TAIL: usize = 1 << 12;
/// The cut line is left out whole if it is no longer than this, and otherwise from its last separator on.
const MAX_LINE: usize = 256;
/// The bytes that are read at a time.
const BLOCK: u64 = 1 << 16;

/// The same text without that ending.
pub(super) fn cut(input: Peeked) -> Result<Peeked, Message> {
    input.through(|mut reader, notes| {
        let mut held = Vec::new();
        let mut given = 0;
        produced(move |text| {
            text.append(&mut held);
            let has_more = read_up_to(&mut reader, BLOCK, text)? == BLOCK;
            if has_more {
                held = text.split_off(text.len() - TAIL - MAX_LINE);
                given += text.len();
            } else if let Some((start, end)) = cut_line(text, given) {
                let line = quoted(String::from_utf8_lossy(&text[start..end]).trim());
                notes.add(format!(
                    "The input was stopped with Ctrl-C, so {line} and any lines after it were passed over."
                ));
                text.truncate(start);
            }
            Ok(has_more)
        })
    })
}

/// Where in the end of the `text` the cut line starts, and where its `^C` ends. So many bytes were `given` before.
fn cut_line(text: &[u8], given: usize) -> Option<(usize, usize)> {
    let from = text.len().saturating_sub(TAIL);
    // A title may say "press ^C to stop", and then more follows than came before.
    let is_mark = |&at: &usize| text[at..].starts_with(b"^C") && given + at > text.len() - at;
    let mark = (from..text.len()).find(is_mark)?;
    // Data that has other carets, as passwords do, may have this pair by chance.
    if text[mark - TAIL.min(mark / 2)..mark].contains(&b'^') {
        return None;
    }
    let after_last =
        |ends: &[u8]| (mark.saturating_sub(MAX_LINE)..mark).rfind(|&at| ends.contains(&text[at]));
    let start = after_last(b"\r\n").or_else(|| after_last(b" \t,;")).map_or(mark, |at| at + 1);
    Some((start, mark + 2))
}
