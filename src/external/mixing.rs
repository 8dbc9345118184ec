//! A plugin that is a function from a word to a word.
#![allow(unsafe_code)]

use super::library::Library;
use super::{External, ExternalKind, plain};
use crate::error::{ErrorKind, Result};
use crate::text::quoted;

/// What replaces each word of a slice by the value of the function `PATH:SYMBOL`. `W` is an unsigned integer.
pub(crate) fn mixing_function<W: Copy + 'static>(
    spec: &str,
) -> Result<impl Fn(&mut [W]) + Send + Sync + use<W>> {
    let refusal = |why: String| ErrorKind::Input.because(format!("the plugin {}: {why}", quoted(spec)));
    let ExternalKind::Plain { path, next: name, seeder: None } = External::plugin(spec)?.way else {
        return Err(refusal("a mixer is given as PATH:SYMBOL, such as ./hash.so:hash".into()));
    };
    let library = Library::shared(&path).map_err(refusal)?;
    // SAFETY: the user has named a function of this type, and the closure keeps the library loaded.
    let function = unsafe { library.function::<unsafe extern "C" fn(W) -> W>(&name) };
    let function = function.ok_or_else(|| refusal(plain::missing(&name)))?;
    Ok(move |words: &mut [W]| {
        let _loaded = &library;
        // SAFETY: as above.
        words.iter_mut().for_each(|word| *word = unsafe { function(*word) });
    })
}
