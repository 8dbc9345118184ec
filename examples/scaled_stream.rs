//! Prints `stream` scaled down, so that 16 MiB take every test through its windows, shares, rounds and leads.
//!
//! ```sh
//! cargo run --example scaled_stream > scaled.toml
//! battery calibrate scaled.toml --runs 1000 --max-bytes 16MiB
//! ```

use std::error::Error;

use toml::{Table, Value};

/// By name or kind, what is smaller in the tests that need many words.
const SMALLER: &str = "
    pieces_16 = { bits = 12, cell_bits = 12 }
    pieces_24 = { bits = 13, cell_bits = 11 }
    pieces_low1 = { bits = 10, cell_bits = 10 }
    pieces_low4 = { bits = 12, cell_bits = 12 }
    parity_low1 = { window = 14 }
    pairs = { divisions = 32 }
    gaps = { bits = 10, share = 4 }
    rank_large = { size = 512 }
    rank_low1 = { size = 256 }
    rank_larger = { size = 640 }
    rank_low16 = { size = 512 }
    rank_low4 = { size = 512 }
    mixing_far = { distances = [512, 2048] }
    far_difference = { length = '2^12', from = '2^15' }
    periodogram = { block_length = 2048 }
    leak_search = { samples = '2^14', batches = 2 }
    sparse_wave = { max_lag = '2^10' }
    complexity_top = { samples = 10_100 }
    complexity_low = { samples = 10_100 }
    birthday_3d = { samples = '2^14', divisions = '2^12' }
    birthday_stride = { view = { low = 4, every = 4 } }
    collision_1d = { samples = '2^16', divisions = '2^22' }
    frequent_word = { window = '2^14' }
    duplicates = { capacity = 10_000 }
    value_autocorrelation = { words = '2^14', window = '2^12' }
    value_periodogram = { words = '2^14', window = '2^12' }
    value_cycle = { words = '2^14', window = '2^12' }
    value_replay = { words = '2^14', window = '2^12' }
    value_waves = { words = '2^14', window = '2^12' }
";

fn main() -> Result<(), Box<dyn Error>> {
    let (mut battery, smaller): (Table, Table) =
        (include_str!("../batteries/stream.toml").parse()?, SMALLER.parse()?);
    let tests = battery["test"].as_array_mut().ok_or("a battery has tests")?;
    for test in tests.iter_mut().filter_map(Value::as_table_mut) {
        let changes =
            ["name", "kind"].iter().find_map(|&key| smaller.get(test.get(key)?.as_str()?)?.as_table());
        test.extend(changes.cloned().unwrap_or_default());
        for (key, start, value) in [("share", "share_after", 1 << 20), ("again", "again_after", 1 << 17)] {
            if test.contains_key(key) {
                test.insert(start.into(), Value::Integer(value));
            }
        }
    }
    print!("{battery}");
    Ok(())
}
