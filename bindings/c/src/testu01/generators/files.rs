//! `ufile.h`: the numbers of a file as a generator, and those of a generator as a file.

use std::ffi::{c_int, c_long};
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, Write};
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};

use rng_battery::text::printable;

use super::filters::Text;
use super::made::{Numbers, constructors, require};
use crate::boundary::{Result, borrowed, guarded, path};
use crate::testu01::generator::{Gen, SCALE, part_of_word, usable};
use crate::testu01::output::print;
use crate::testu01::trouble::{self, Trouble, stop};

/// No number in a text is longer, and a binary file is soon told from one.
const LONGEST_NUMBER: usize = 400;

constructors! {
    ufile_CreateReadText(file: Text, nbuf: c_long) => FileNumbers::open(&file, Form::Text);
    ufile_CreateReadBin(file: Text, nbuf: c_long) => FileNumbers::open(&file, Form::Binary);
}

#[derive(Clone, Copy)]
enum Form {
    /// Fractions, with white space between them.
    Text,
    /// Words of four bytes, the highest first.
    Binary,
}

/// How often the readers of each form have been told to start again.
static REWINDS: [AtomicU64; 2] = [const { AtomicU64::new(0) }; 2];

#[unsafe(no_mangle)]
extern "C" fn ufile_InitReadText() {
    REWINDS[Form::Text as usize].fetch_add(1, Ordering::Relaxed);
}

#[unsafe(no_mangle)]
extern "C" fn ufile_InitReadBin() {
    REWINDS[Form::Binary as usize].fetch_add(1, Ordering::Relaxed);
}

fn path_of(name: &Text) -> Result<PathBuf> {
    // SAFETY: a `Text` is null or a C string.
    Ok(path(unsafe { borrowed(name.0, "the file's name") }?))
}

struct FileNumbers {
    name: String,
    reader: BufReader<File>,
    form: Form,
    /// Those of its form that it has heeded.
    rewinds: u64,
    count: u64,
    token: Vec<u8>,
}

impl FileNumbers {
    fn open(name: &Text, form: Form) -> Result<Self> {
        let path = path_of(name)?;
        let reader = BufReader::with_capacity(1 << 16, File::open(&path)?);
        let rewinds = REWINDS[form as usize].load(Ordering::Relaxed);
        trouble::announce();
        Ok(Self {
            name: printable(&path.to_string_lossy()),
            reader,
            form,
            rewinds,
            count: 0,
            token: Vec::new(),
        })
    }

    fn next(&mut self) -> io::Result<Option<f64>> {
        let rewinds = REWINDS[self.form as usize].load(Ordering::Relaxed);
        if std::mem::replace(&mut self.rewinds, rewinds) != rewinds && self.count > 0 {
            self.reader.rewind()?;
            self.count = 0;
        }
        let number = match self.form {
            Form::Text => self.next_of_text()?,
            Form::Binary => self.next_of_binary()?,
        };
        self.count += u64::from(number.is_some());
        Ok(number)
    }

    fn next_of_binary(&mut self) -> io::Result<Option<f64>> {
        let mut word = [0; 4];
        match self.reader.read_exact(&mut word) {
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => Ok(None),
            outcome => outcome.map(|()| Some(f64::from(u32::from_be_bytes(word)) / SCALE)),
        }
    }

    fn next_of_text(&mut self) -> io::Result<Option<f64>> {
        const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();
        if self.count == 0 && self.reader.fill_buf()?.starts_with(BYTE_ORDER_MARK) {
            self.reader.consume(BYTE_ORDER_MARK.len());
        }
        self.token.clear();
        for byte in self.reader.by_ref().bytes() {
            match byte? {
                byte if !byte.is_ascii_whitespace() && self.token.len() <= LONGEST_NUMBER => {
                    self.token.push(byte)
                }
                _ if !self.token.is_empty() => break,
                _ => {}
            }
        }
        let text = String::from_utf8_lossy(&self.token);
        match text.parse() {
            _ if text.is_empty() => Ok(None),
            Ok(fraction @ 0.0..=1.0) if text.len() <= LONGEST_NUMBER => Ok(Some(fraction)),
            _ => Err(io::Error::other(format!(
                "`{}` is no number from 0 to 1; the file must be ASCII or UTF-8, with white space between its numbers",
                printable(&String::from_iter(text.chars().take(30)))
            ))),
        }
    }
}

impl Numbers for FileNumbers {
    fn fraction(&mut self) -> f64 {
        let trouble = match self.next() {
            Ok(Some(fraction)) => return fraction,
            Ok(None) => Trouble::End(format!("{} has ended after {} numbers", self.name, self.count)),
            Err(error) => Trouble::Fault(format!("{}, at number {}: {error}", self.name, self.count + 1)),
        };
        trouble.raise("ufile");
        0.0
    }

    fn write_state(&self) {
        print(&match self.form {
            Form::Text => format!(" {} numbers have been read\n", self.count),
            Form::Binary => format!(" {} bits have been read.\n", 32 * self.count),
        });
    }
}

#[unsafe(no_mangle)]
extern "C" fn ufile_Gen2Bin(generator: Option<&Gen>, file: Text, bits: f64, r: c_int, s: c_int) {
    let written = guarded(|| {
        let generator = usable(generator)?;
        let (skipped, kept) = part_of_word(r, s)?;
        require(kept % 8 == 0, "s must be 8, 16, 24 or 32")?;
        require(bits > 0.0 && bits.is_finite(), "the number of bits must be above 0")?;
        let mut file = BufWriter::new(File::create(path_of(&file)?)?);
        for _ in 0..(bits / f64::from(kept)).ceil() as u64 {
            file.write_all(&generator.next_bits(skipped, kept).to_be_bytes()[4 - kept as usize / 8..])?;
        }
        Ok(file.flush()?)
    });
    written.unwrap_or_else(|error| stop("ufile_Gen2Bin", &error.to_string()));
}
