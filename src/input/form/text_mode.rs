//! Binary that was written as text, so that a carriage return now stands before each line feed.

use num_integer::Integer;

use crate::message::Message;

/// Sound bytes have so many line feeds, each after a carriage return, with a chance of 2^-40.
const LEAST_LINE_FEEDS: usize = 5;

/// Refuses the first bytes of an input if they show it. Such bytes would fail, whatever their source.
pub(super) fn refuse(head: &[u8]) -> Result<(), Message> {
    let line_feeds = Vec::from_iter(memchr::memchr_iter(b'\n', head));
    let count = line_feeds.len();
    let all_follow_a_return = line_feeds.iter().all(|&at| head[..at].ends_with(b"\r"));
    // Text has no other returns, and neither has a counter that steps from 13 to 10.
    let has_other_returns = memchr::memchr_iter(b'\r', head).count() > count;
    // Samples whose high byte is 13 keep their places in a frame, but added bytes shift all that follows.
    let frame = line_feeds.windows(2).fold(0, |frame, pair| frame.gcd(&(pair[1] - pair[0])));
    if count < LEAST_LINE_FEEDS || !all_follow_a_return || !has_other_returns || frame != 1 {
        return Ok(());
    }
    Err(format!(
        "it was written in text mode, which adds a byte 0x0D before each 0x0A: all {count} such bytes at its start \
         have one. Write it in binary mode. In C on Windows, open a file with \"wb\", and for stdout call \
         _setmode(_fileno(stdout), _O_BINARY). A terminal or a serial port must be in raw mode"
    )
    .into())
}
