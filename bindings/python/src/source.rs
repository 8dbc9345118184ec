//! The four kinds of source that `_sources.py` makes of all the rest.

use std::ffi::c_void;
use std::io::{self, Cursor, Read};
use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyCapsule};
use rng_battery::{Encoding, Format, Input, Reading, Result};

use crate::trouble::Trouble;

/// Each is told from the others by the names of its attributes.
#[derive(FromPyObject)]
pub enum Described {
    Builtin {
        spec: String,
        seed: u64,
    },
    File {
        path: PathBuf,
    },
    BitGenerator {
        name: String,
        bit_generator: Py<PyAny>,
        bits: u32,
    },
    /// An iterator of `bytes`. If they `are_words`, those have 32 bits and never end.
    Stream {
        name: String,
        chunks: Py<PyAny>,
        are_words: bool,
    },
}

impl Described {
    pub fn input(&self, trouble: &Trouble) -> Result<Input<'static>> {
        let words = |format| Reading::default().format(Encoding::Raw(format));
        Ok(match self {
            Self::Builtin { spec, seed } => Input::generator(spec, *seed),
            Self::File { path } => Input::file(path),
            Self::BitGenerator { name, bit_generator, bits } => {
                let is_wide = *bits == 64;
                let mut locked = trouble.attached(|py| Locked::new(bit_generator.bind(py), trouble));
                let fill = move |bytes: &mut [u8]| {
                    locked.as_mut().map_err(|error| error.kind())?.fill(bytes, is_wide)
                };
                words(if is_wide { Format::U64 } else { Format::U32 }).open_function(fill, name)?.into()
            }
            Self::Stream { name, chunks, are_words: true } => {
                let mut chunks = Chunks::new(chunks, trouble);
                words(Format::U32).open_function(move |bytes| chunks.read_exact(bytes), name)?.into()
            }
            Self::Stream { name, chunks, .. } => Input::reader(Chunks::new(chunks, trouble), name),
        })
    }
}

struct Chunks {
    iterator: Py<PyAny>,
    ready: Cursor<Vec<u8>>,
    has_ended: bool,
    trouble: Trouble,
}

impl Chunks {
    fn new(iterator: &Py<PyAny>, trouble: &Trouble) -> Self {
        let iterator = Python::attach(|py| iterator.clone_ref(py));
        Self { iterator, ready: Cursor::default(), has_ended: false, trouble: trouble.clone() }
    }
}

impl Read for Chunks {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        while self.ready.position() == self.ready.get_ref().len() as u64 && !self.has_ended {
            let chunk = self.trouble.attached(|py| {
                let chunk = self.iterator.bind(py).try_iter()?.next().transpose()?;
                chunk.map(|chunk| Ok(chunk.cast::<PyBytes>()?.as_bytes().to_vec())).transpose()
            })?;
            self.has_ended = chunk.is_none();
            self.ready = Cursor::new(chunk.unwrap_or_default());
        }
        self.ready.read(bytes)
    }
}

/// The start of NumPy's `bitgen_t`.
#[derive(Clone, Copy)]
#[repr(C)]
struct Functions {
    state: *mut c_void,
    next_uint64: unsafe extern "C" fn(*mut c_void) -> u64,
    next_uint32: unsafe extern "C" fn(*mut c_void) -> u32,
}

/// A bit generator that is drawn from under its lock, and without the GIL.
struct Locked {
    functions: Functions,
    lock: Py<PyAny>,
    /// It owns the state.
    _owner: Py<PyAny>,
    trouble: Trouble,
}

impl Locked {
    fn new(owner: &Bound<PyAny>, trouble: &Trouble) -> PyResult<Self> {
        let pointer =
            owner.getattr("capsule")?.cast::<PyCapsule>()?.pointer_checked(Some(c"BitGenerator"))?;
        // SAFETY: a capsule of this name holds a `bitgen_t`. One that is never filled in holds zeros.
        if unsafe { pointer.cast::<[usize; 3]>().read() }[1..].contains(&0) {
            return Err(crate::trouble::Error::new_err("this bit generator has no functions to draw with"));
        }
        let lock = owner.getattr("lock")?;
        // SAFETY: as above.
        Ok(Self {
            functions: unsafe { pointer.cast().read() },
            lock: lock.unbind(),
            _owner: owner.clone().unbind(),
            trouble: trouble.clone(),
        })
    }

    fn fill(&mut self, bytes: &mut [u8], is_wide: bool) -> io::Result<()> {
        self.trouble.hold(&self.lock)?;
        let Functions { state, next_uint64, next_uint32 } = self.functions;
        // SAFETY: the state is alive, and the lock keeps others from it.
        if is_wide {
            bytes.as_chunks_mut().0.fill_with(|| unsafe { next_uint64(state) }.to_le_bytes());
        } else {
            bytes.as_chunks_mut().0.fill_with(|| unsafe { next_uint32(state) }.to_le_bytes());
        }
        Ok(())
    }
}

impl Drop for Locked {
    fn drop(&mut self) {
        self.trouble.release();
    }
}
