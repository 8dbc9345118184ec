//! WAV audio: its samples, frame by frame.
//!
//! The chunks are walked here, since `hound` refuses the lengths that a recorder writes to a pipe, and RF64.

use std::io::{self, Read};

use super::kind::{BinaryForm, FormOutput};
use super::parts::elements::{Element, ElementKind};
use super::raw;
use crate::input::bytes::{Notes, Peeked, invalid, produced, read_up_to, skip};
use crate::input::content::{Content, List};
use crate::message::{Message, message};
use crate::options::BITS;
use crate::options::{COLUMN, Encoding, FORMAT, Reading};
use crate::text::counted;
use crate::words::{Format, RawReader};

pub(super) const FORM: BinaryForm = BinaryForm { encoding: Encoding::Wav, recognise, read };

/// The most that the chunks before the samples may take, and those after them.
const MAX_METADATA: u64 = 1 << 24;

fn recognise(head: &[u8]) -> bool {
    matches!(head.get(..4), Some(b"RIFF" | b"RF64" | b"BW64" | b"RIFX")) && head.get(8..12) == Some(b"WAVE")
}

#[derive(Clone, Copy)]
struct Audio {
    channels: usize,
    /// The bytes of a sample, and how many of their bits are in use.
    size: usize,
    bits: u32,
    is_float: bool,
}

fn read<'a>(input: Peeked<'a>, reading: &Reading) -> Result<FormOutput<'a>, Message> {
    if !recognise(&input.head) {
        return Err(message!("it does not have a WAV header; leave out {}", FORMAT));
    } else if input.head.starts_with(b"RIFX") {
        return Err("it is a big-endian WAV file; save it as a usual one".into());
    }
    let notes = input.notes.clone();
    let mut reader = input.reader();
    let (audio, length) = header(&mut reader)?;
    let Audio { channels, size, bits, is_float } = audio;
    let channel = reading.column.as_deref().filter(|&column| column != "all").map(|column| {
        let number = column.parse::<usize>().ok().filter(|number| (1..=channels).contains(number));
        number.ok_or(message!("{}: give a channel of the WAV file, from 1 to {channels}", COLUMN))
    });
    let channel = channel.transpose()?;
    let data = Peeked::new(samples(reader, audio, length, channel, notes.clone()), notes)?;
    let frames = || data.head.chunks_exact(channels * size);
    if reading.column.is_none()
        && channels > 1
        && frames().len() >= 16
        && frames().all(|frame| frame[size..] == frame[..frame.len() - size])
        && frames().any(|frame| *frame != data.head[..frame.len()])
    {
        return Err(message!("the channels of this WAV file are copies of one; give {}", COLUMN.with(1)));
    }

    let mut how = format!("WAV audio of {bits}-bit {}", if is_float { "floats" } else { "samples" });
    if channels > 1 {
        how += &match channel {
            Some(channel) => format!(" in channel {channel}"),
            None => format!(" in {channels} channels, frame by frame"),
        };
    }
    if reading.format.is_some_and(Encoding::is_binary) {
        return Ok(match raw::read(data, &Reading { column: None, ..reading.clone() })? {
            FormOutput::Content(content, words) => FormOutput::Content(content, format!("{how}, as {words}")),
            bytes => bytes,
        });
    }
    // A sample's sign matters to a law or a range, but not to its bits.
    let has_sign = size > 1 && (reading.has_law() || reading.range.is_some_and(|range| range.least < 0));
    let (element, bits) = if is_float {
        (Element::new(ElementKind::Float, size, false), bits)
    } else {
        sample(
            &data,
            Element::new(if has_sign { ElementKind::Signed } else { ElementKind::Unsigned }, size, false),
            bits,
            reading,
        )
    };
    if element.unused_above > 0 {
        how += &format!(", in the low {bits} bits of {}", 8 * size);
    }
    let format = Format::holding(bits);
    let content = if is_float {
        Content::Numbers(element.list(data))
    } else if !has_sign && format.bits() == bits && format.bytes() == size {
        Content::Raw(Box::new(RawReader::new(data.reader(), format, false)), format)
    } else {
        Content::Numbers(List { bits: Some(bits), ..element.list(data) })
    };
    Ok(FormOutput::Content(content, how))
}

/// Where in the `whole` of its bytes a sample lies, and its bits, of which the header has `stated` so many.
///
/// The standard puts a sample at the top, but `arecord` writes S24_LE and its like at the bottom. A recorder may also
/// state more bits than its converter has.
fn sample(data: &Peeked, whole: Element, stated: u32, reading: &Reading) -> (Element, u32) {
    let width = 8 * whole.size as u32;
    let unsigned = Element { sort: ElementKind::Unsigned, ..whole };
    let words: Vec<i128> = data.head.chunks_exact(whole.size).map(|bytes| unsigned.integer(bytes)).collect();
    let varying = words.iter().fold(0, |varying, word| varying | word ^ words[0]);
    let at_top = |bits: u32| Element { unused: width - bits, ..whole };
    let is_at_top = |bits: u32| varying.trailing_zeros() >= width - bits;
    // At the bottom nothing is cut off, so a later sample that is wider is an error.
    let narrowed = |bits: u32| match bits {
        _ if varying != 0 && is_at_top(bits) => Some(at_top(bits)),
        _ if whole.are_sign_extended(&data.head, bits) => {
            Some(Element { sort: ElementKind::Signed, ..whole })
        }
        _ => words.iter().all(|word| word >> bits == 0).then_some(unsigned),
    };
    if let Some(bits) = reading.bits.filter(|&bits| bits < stated && !reading.has_law())
        && let Some(element) = narrowed(bits)
    {
        return (element, bits);
    }
    // Quiet audio is narrow too, but thins out towards its ends.
    let fills = |bits: u32, element: Element| {
        let mut quarters = [0; 4];
        for bytes in data.head.chunks_exact(whole.size) {
            quarters[(element.integer(bytes) >> (bits - 2) & 3) as usize] += 1;
        }
        words.len() >= 64 && quarters.iter().all(|count| 8 * count >= words.len())
    };
    let mut narrower = [8, 12, 16, 18, 20, 24].into_iter().filter(|&bits| bits < stated);
    if let Some(bits) = narrower.find(|&bits| narrowed(bits).is_some_and(|element| fills(bits, element))) {
        data.notes.doubts.add(message!(
            "Its header says {stated} bits, but its samples use only {bits}. If that is by design, give {}.",
            BITS.with(bits)
        ));
    }
    if !is_at_top(stated) && (varying >> stated == 0 || whole.are_sign_extended(&data.head, stated)) {
        (Element { unused_above: width - stated, ..whole }, stated)
    } else {
        (at_top(stated), stated)
    }
}

fn little_endian(bytes: &[u8]) -> u64 {
    bytes.iter().rfold(0, |value, &byte| value << 8 | u64::from(byte))
}

/// Reads up to the samples. Their length in bytes is `None` if it was not known when the header was written.
fn header(reader: &mut impl Read) -> io::Result<(Audio, Option<u64>)> {
    let cut_short = || invalid("its WAV header is cut short");
    let mut next = |count: u64| {
        let mut bytes = Vec::new();
        (read_up_to(reader, count, &mut bytes)? == count).then_some(bytes).ok_or_else(cut_short)
    };
    let mut audio = None;
    let mut long_length = None;
    let mut passed = next(12)?.len() as u64;
    loop {
        let chunk = next(8)?;
        let length = little_endian(&chunk[4..]);
        if chunk.starts_with(b"data") {
            let is_open = matches!(length, 0 | 0x7fff_0000..=0x8000_0000 | 0xffff_ff00..);
            let audio = audio.ok_or_else(|| invalid("its WAV header does not say what the samples are"))?;
            return Ok((audio, if is_open { long_length } else { Some(length) }));
        }
        passed += 8 + length;
        if passed > MAX_METADATA {
            return Err(invalid("its WAV header is longer than 16 MiB, which is the limit"));
        }
        let body = next(length.next_multiple_of(2))?;
        match &chunk[..4] {
            b"fmt " => audio = Some(described(&body).map_err(invalid)?),
            b"ds64" => {
                long_length =
                    body.get(8..16).map(little_endian).filter(|length| (1..u64::MAX).contains(length))
            }
            _ => {}
        }
    }
}

fn described(chunk: &[u8]) -> Result<Audio, Message> {
    /// The format tag of whole-number samples.
    const PCM: usize = 1;
    /// The format tag of IEEE floats.
    const FLOAT: usize = 3;
    /// The format tag which says that the real one stands later in the chunk.
    const EXTENSIBLE: usize = 0xfffe;
    let damaged = "its WAV header is damaged";
    let field = |at: usize| chunk.get(at..at + 2).map(|bytes| little_endian(bytes) as usize).ok_or(damaged);
    let channels = field(2)?;
    let frame = field(12)?;
    let mut bits = field(14)?;
    let mut coding = field(0)?;
    if coding == EXTENSIBLE {
        let valid_bits = field(18)?;
        if valid_bits > 0 {
            bits = valid_bits;
        }
        coding = field(24)?;
    }
    let size = frame.checked_div(channels).filter(|size| size * channels == frame).unwrap_or(0);
    match (coding, size) {
        (PCM, 1..=8) | (FLOAT, 4 | 8) if (1..=8 * size).contains(&bits) => {
            Ok(Audio { channels, size, bits: bits as u32, is_float: coding == FLOAT })
        }
        (PCM | FLOAT, _) => Err(damaged.into()),
        _ => Err(message!("it is compressed WAV audio, of coding {coding:#x}; record it as PCM")),
    }
}

/// The bytes of the samples, of one `channel` or of all.
fn samples(
    mut reader: impl Read,
    audio: Audio,
    length: Option<u64>,
    channel: Option<usize>,
    notes: Notes,
) -> impl Read {
    let frame = audio.channels * audio.size;
    let mut left = length.unwrap_or(u64::MAX);
    produced(move |bytes| {
        let count = read_up_to(&mut reader, left.min((1usize << 16).next_multiple_of(frame) as u64), bytes)?;
        left -= count;
        if let Some(channel) = channel {
            let picked = bytes
                .chunks_exact(frame)
                .flat_map(|frame| &frame[(channel - 1) * audio.size..][..audio.size]);
            *bytes = picked.copied().collect();
        }
        if count == 0
            && let Some(length) = length
        {
            if left > 0 {
                notes.add(format!(
                    "The WAV file ends {} before its header says.",
                    counted(left as usize, "byte")
                ));
            } else {
                trailer(&mut reader, length % 2)?;
            }
        }
        Ok(count > 0)
    })
}

/// Only chunks of metadata may follow the samples. Anything else is audio that the header leaves out.
fn trailer(reader: &mut impl Read, padding: u64) -> io::Result<()> {
    let mut rest = Vec::new();
    skip(reader, padding)?;
    let is_all = read_up_to(reader, MAX_METADATA, &mut rest)? < MAX_METADATA;
    let mut chunks = &rest[..];
    while let Some((chunk, body)) = chunks.split_at_checked(8)
        && chunk[..4].iter().all(|byte| byte.is_ascii_alphanumeric() || b" _".contains(byte))
        && !chunk.starts_with(b"RIFF")
        && !chunk.starts_with(b"data")
        && let length = little_endian(&chunk[4..]) as usize
        && length <= body.len()
    {
        chunks = body.get(length.next_multiple_of(2)..).unwrap_or_default();
    }
    let is_tag = chunks.starts_with(b"ID3") || chunks.starts_with(b"TAG");
    (is_all && (is_tag || chunks.iter().all(|&byte| byte == 0))).then_some(()).ok_or_else(|| {
        invalid("more follows the samples than its WAV header counts; mend the header, or test each recording alone")
    })
}
