//! Times a mixer as a list of operations, and as compiled code for the same vector instructions.
//!
//! `apply` takes words of 64 bits, and packs narrower ones into vectors. The time of that, which is the identity's, is taken off.

use std::hint::black_box;
use std::time::{Duration, Instant};

use rng_battery::{Mixer, MixerWord, Result};

const WORDS: usize = 2048;

fn compare<W: MixerWord>(name: &str, list: &str, compiled: impl Fn(W) -> W + Send + Sync) -> Result<()> {
    let listed = Mixer::from_ops(list, 8 * size_of::<W>() as u32)?;
    let mixers = [listed, Mixer::from_fn(compiled), Mixer::from_slices(|_: &mut [W]| ())];
    let mut sides = mixers.map(|mixer| (mixer, Vec::from_iter(0..WORDS as u64), Duration::MAX));
    // The rounds alternate, so that a slow moment on the machine slows all sides.
    for _ in 0..20_000 {
        for (mixer, words, least) in &mut sides {
            let start = Instant::now();
            mixer.apply(black_box(words));
            *least = start.elapsed().min(*least);
        }
    }
    assert!(sides[0].1 == sides[1].1, "the two forms of {name} differ");
    let [listed, compiled, packing] = sides.map(|side| side.2.as_secs_f64() * 1e9 / WORDS as f64);
    let [listed, compiled] = [listed - packing, compiled - packing];
    println!("{name}: {listed:.3} ns a word against {compiled:.3}, {:.2} times as long", listed / compiled);
    Ok(())
}

fn main() -> Result<()> {
    compare("hash16_xm2", "xorr:8,mul:88b5,xorr:7,mul:db2d,xorr:9", |x: u16| {
        let x = (x ^ x >> 8).wrapping_mul(0x88b5);
        let x = (x ^ x >> 7).wrapping_mul(0xdb2d);
        x ^ x >> 9
    })?;
    compare("lowbias32", "xorr:16,mul:7feb352d,xorr:15,mul:846ca68b,xorr:16", |x: u32| {
        let x = (x ^ x >> 16).wrapping_mul(0x7feb_352d);
        let x = (x ^ x >> 15).wrapping_mul(0x846c_a68b);
        x ^ x >> 16
    })?;
    compare("splitmix64", "xorr:30,mul:bf58476d1ce4e5b9,xorr:27,mul:94d049bb133111eb,xorr:31", |x: u64| {
        let x = (x ^ x >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let x = (x ^ x >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        x ^ x >> 31
    })?;
    compare(
        "nasam",
        "xror:25:47,mul:9e6c63d0676a9a99,xorr:23:51,mul:9e6d62d06f6a9a9b,xorr:23:51",
        |x: u64| {
            let x = (x ^ x.rotate_right(25) ^ x.rotate_right(47)).wrapping_mul(0x9e6c_63d0_676a_9a99);
            let x = (x ^ x >> 23 ^ x >> 51).wrapping_mul(0x9e6d_62d0_6f6a_9a9b);
            x ^ x >> 23 ^ x >> 51
        },
    )
}
