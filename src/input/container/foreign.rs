//! Files that are not read here, and must not be taken for raw words.

use crate::message::{Message, message};
use crate::options::Reading;

/// Compressed data looks random whatever it holds.
const ARCHIVES: [(&str, &[u8]); 8] = [
    ("xz", b"\xfd7zXZ\0"),
    ("zip", b"PK\x03\x04"),
    ("zstd", b"\x28\xb5\x2f\xfd"),
    ("7z", b"7z\xbc\xaf\x27\x1c"),
    ("lz4", b"\x04\x22\x4d\x18"),
    ("rar", b"Rar!\x1a\x07"),
    ("lzip", b"LZIP\x01"),
    ("lzma", b"\x5d\0\0\x80\0\xff\xff\xff\xff"),
];

/// The headers and tables of these would fail the tests, whatever the values in them.
const DOCUMENTS: [(&str, &[u8]); 12] = [
    ("an HDF5", b"\x89HDF\r\n\x1a\n"),
    ("a MATLAB", b"MATLAB "),
    ("a Parquet", b"PAR1\x15"),
    ("an Arrow", b"ARROW1"),
    ("an SQLite", b"SQLite format 3\0"),
    ("a PDF", b"%PDF-"),
    ("an RTF", b"{\\rtf1"),
    ("a PNG", b"\x89PNG\r\n\x1a\n"),
    ("a JPEG", b"\xff\xd8\xff\xe0\0\x10JFIF"),
    ("a FLAC", b"fLaC\0"),
    ("an Ogg", b"OggS\0"),
    ("a Sun audio", b".snd\0\0"),
];

const SPREADSHEET: &str = "it is a spreadsheet; save it as CSV";
const LETTER: &str = "it is a word processor's document; save it as plain text";

/// Files that unpacking does not help with: how each starts, a name that it holds, and what to do.
const BUNDLES: [(&[u8], &[u8], &str); 9] = [
    (b"PK\x03\x04", b"xl/worksheets/", SPREADSHEET),
    (b"PK\x03\x04", b"xl/workbook.", SPREADSHEET),
    (b"PK\x03\x04", b"xl/_rels/", SPREADSHEET),
    (b"PK\x03\x04", b"opendocument.spreadsheet", SPREADSHEET),
    (
        b"PK\x03\x04",
        b"Index/Document.iwa",
        "it is a document of Numbers or Pages; save it as CSV or plain text",
    ),
    (b"PK\x03\x04", b"word/document.xml", LETTER),
    (b"PK\x03\x04", b"opendocument.text", LETTER),
    (
        b"PK\x03\x04",
        b"[Content_Types].xml",
        "it is an Office document; save a spreadsheet as CSV, and any other as plain text",
    ),
    (b"<?xml", b"office:spreadsheet", SPREADSHEET),
];
const OLD_OFFICE: &[u8] = b"\xd0\xcf\x11\xe0\xa1\xb1";

pub(super) fn refuse(head: &[u8], reading: &Reading) -> Result<(), Message> {
    let find = |list: &[(&'static str, &[u8])]| {
        list.iter().find(|entry| head.starts_with(entry.1)).map(|entry| entry.0)
    };
    let is_bzip2 = head.starts_with(b"BZh") && head.get(4..10) == Some(b"1AY&SY");
    let is_aiff = head.starts_with(b"FORM") && head.get(8..11) == Some(b"AIF");
    let holds = |name: &[u8]| head.windows(name.len()).any(|window| window == name);
    if let Some((.., why)) = BUNDLES.iter().find(|(start, name, _)| head.starts_with(start) && holds(name)) {
        Err((*why).into())
    } else if head.starts_with(OLD_OFFICE) && reading.format.is_none() {
        Err("it is an old Excel or Word file; save a spreadsheet as CSV, and any other as plain text".into())
    } else if head.starts_with(b"PK\x03\x04") && holds(b".npy") {
        Err("it is a zip of NumPy arrays, as .npz files are; unpack it first, and give one of the .npy files"
            .into())
    } else if cfg!(not(feature = "formats"))
        && (head.starts_with(b"\x1f\x8b\x08") || head.get(257..262) == Some(b"ustar"))
    {
        Err("it is packed as gzip or tar; unpack it first, or build with the feature `formats`".into())
    } else if let Some(name) = find(&ARCHIVES).or(is_bzip2.then_some("bzip2")) {
        Err(message!("it is packed as {name}; unpack it first, or through a pipe"))
    } else if let Some(name) = find(&DOCUMENTS).or(is_aiff.then_some("an AIFF"))
        && reading.format.is_none()
    {
        Err(message!("it is {name} file; save its values as text, .npy, WAV or raw words"))
    } else {
        Ok(())
    }
}
