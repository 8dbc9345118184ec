//! One token on each line, which may stand in quotes as in a program's listing.

use std::io;

use super::reader::{Head, Records};
use crate::input::bytes::Peeked;
use crate::input::content::{Content, TokenLines, TokenList};
use crate::input::form::parts::survey::{body, most};
use crate::message::{Message, message};
use crate::options::COLUMN;

pub(super) fn read<'a>(input: Peeked<'a>, head: Head) -> Result<(Content<'a>, String), Message> {
    let lines = body(&head.records);
    let are_quoted = most(lines, |line| bare(line.as_bytes(), true).len() < line.trim().len());
    let tokens: Vec<&[u8]> = lines.iter().map(|line| bare(line.as_bytes(), are_quoted)).collect();
    let is_table = |delimiter: &u8| most(&tokens, |token| token.contains(delimiter));
    if !head.has_columns() && b",;\t".iter().any(is_table) {
        return Err(message!(
            "each line has several fields; put one token on each line, or choose its {}",
            COLUMN
        ));
    }
    // The last line may be a sign-off.
    let usual = &tokens[..tokens.len().saturating_sub(1).max(1).min(tokens.len())];
    let mut is_used = [false; 256];
    usual.iter().copied().flatten().for_each(|&byte| is_used[usize::from(byte)] = true);
    let shortest = usual.iter().map(|token| token.len()).min().unwrap_or(0);
    let longest = usual.iter().map(|token| token.len()).max().unwrap_or(0);
    let titles = head.titles(|line| {
        let token = bare(line.as_bytes(), are_quoted);
        let is_word = token.iter().all(|byte| byte.is_ascii_alphabetic() || b" _".contains(byte));
        let is_foreign = token.iter().any(|&byte| !is_used[usize::from(byte)]);
        let is_of_length = (shortest..=longest).contains(&token.len());
        !token.is_empty()
            && !(is_foreign && (is_word || token.contains(&b' ')))
            && (is_of_length || !is_word && !is_foreign)
    });
    let all = head.records[titles..].iter().map(|line| bare(line.as_bytes(), are_quoted).to_vec());
    let sample = all.filter(|token| !token.is_empty()).collect();
    let list =
        TokenList { sample, all: Box::new(TokenRecords { records: head.all(input, titles)?, are_quoted }) };
    Ok((Content::Tokens(list), head.how("tokens", titles)))
}

/// The token of a line. A line of a listing that has only a bracket has none.
fn bare(line: &[u8], are_quoted: bool) -> &[u8] {
    let line = line.trim_ascii();
    if !are_quoted {
        return line;
    }
    let is_around = |byte: &&u8| b"[], ".contains(byte);
    let line = &line[line.iter().take_while(is_around).count()..];
    match &line[..line.len() - line.iter().rev().take_while(is_around).count()] {
        [b'"', inner @ .., b'"'] | [b'\'', inner @ .., b'\''] | [b'b', b'\'', inner @ .., b'\''] => inner,
        other => other,
    }
}

struct TokenRecords<'a> {
    records: Records<'a>,
    are_quoted: bool,
}

impl TokenLines for TokenRecords<'_> {
    fn next(&mut self) -> io::Result<Option<(&[u8], u64)>> {
        while self.records.advance()? {
            if !bare(self.records.text(), self.are_quoted).is_empty() {
                return Ok(Some((bare(self.records.text(), self.are_quoted), self.records.line())));
            }
        }
        Ok(None)
    }

    fn notes(&mut self) -> Vec<Message> {
        Vec::new()
    }
}
