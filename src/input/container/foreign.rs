//! Files that are not read here, and must not be taken for raw words.

use crate::input::options::Reading;

/// Compressed data looks random whatever it holds.
const ARCHIVES: [(&str, &[u8]); 8] = [
    ("xz", b"\xfd7zXZ\0"),
    ("zip, npz or xlsx", b"PK\x03\x04"),
    ("zstd", b"\x28\xb5\x2f\xfd"),
    ("7z", b"7z\xbc\xaf\x27\x1c"),
    ("lz4", b"\x04\x22\x4d\x18"),
    ("rar", b"Rar!\x1a\x07"),
    ("lzip", b"LZIP\x01"),
    ("lzma", b"\x5d\0\0\x80\0\xff\xff\xff\xff"),
];

/// The headers and tables of these would fail the tests, whatever the values in them.
const DOCUMENTS: [(&str, &[u8]); 13] = [
    ("an HDF5", b"\x89HDF\r\n\x1a\n"),
    ("a MATLAB", b"MATLAB "),
    ("a Parquet", b"PAR1\x15"),
    ("an Arrow", b"ARROW1"),
    ("an SQLite", b"SQLite format 3\0"),
    ("an old Excel or Word", b"\xd0\xcf\x11\xe0\xa1\xb1"),
    ("a PDF", b"%PDF-"),
    ("an RTF", b"{\\rtf1"),
    ("a PNG", b"\x89PNG\r\n\x1a\n"),
    ("a JPEG", b"\xff\xd8\xff\xe0\0\x10JFIF"),
    ("a FLAC", b"fLaC\0"),
    ("an Ogg", b"OggS\0"),
    ("a Sun audio", b".snd\0\0"),
];

pub(super) fn refuse(head: &[u8], reading: &Reading) -> Result<(), String> {
    let find = |list: &[(&'static str, &[u8])]| {
        list.iter().find(|entry| head.starts_with(entry.1)).map(|entry| entry.0)
    };
    let is_bzip2 = head.starts_with(b"BZh") && head.get(4..10) == Some(b"1AY&SY");
    let is_aiff = head.starts_with(b"FORM") && head.get(8..11) == Some(b"AIF");
    if let Some(name) = find(&ARCHIVES).or(is_bzip2.then_some("bzip2")) {
        Err(format!("it is packed as {name}; unpack it first, or through a pipe"))
    } else if let Some(name) = find(&DOCUMENTS).or(is_aiff.then_some("an AIFF"))
        && reading.format.is_none()
    {
        Err(format!(
            "it is {name} file; save its values as text, .npy, WAV or raw words. To test the file's own bytes, give --format u8 --range 0..255"
        ))
    } else {
        Ok(())
    }
}
