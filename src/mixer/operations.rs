//! A mixer as a list of operations, in the notation of Wellons's `hash-prospector`.

use super::function::Lane;
use crate::kernels::vectorized;
use crate::text::{quoted, suggest};

const NAMES: [&str; 13] =
    ["xor", "add", "mul", "not", "bswap", "rot", "ror", "xorl", "xorr", "addl", "subl", "xrot", "xror"];
/// No mixer in use has a tenth as many, and the time of each test grows with them.
const MOST_OPERATIONS: usize = 1024;
/// Each operation is one pass over so many bytes, which stay in the first-level cache.
const PASS_BYTES: usize = 4096;

/// A shift or a rotation is from 1 to one less than the width. All rotations are to the left.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Operation {
    Xor(u64),
    Add(u64),
    Multiply(u64),
    SwapBytes,
    Rotate(u32),
    XorLeft(u32),
    XorRight(u32),
    XorLeftTwice(u32, u32),
    XorRightTwice(u32, u32),
    AddLeft(u32),
    SubtractLeft(u32),
    XorRotations(u32, u32),
}

impl Operation {
    /// Three rotations xored are a bijection where the width is a power of two, since (x + 1) does not divide their polynomial.
    pub fn is_bijective(self) -> bool {
        !matches!(self, Self::Multiply(factor) if factor % 2 == 0)
    }

    /// Whether words of so many `bits` could have it too.
    pub fn fits(self, bits: u32) -> bool {
        use Operation::*;
        match self {
            Xor(constant) | Add(constant) | Multiply(constant) => constant >> bits == 0,
            SwapBytes => true,
            Rotate(by) | XorLeft(by) | XorRight(by) | AddLeft(by) | SubtractLeft(by) => by < bits,
            XorLeftTwice(a, b) | XorRightTwice(a, b) | XorRotations(a, b) => a.max(b) < bits,
        }
    }
}

/// The operations of a `list`, on words of so many `bits`.
pub(super) fn parse(list: &str, bits: u32) -> Result<Vec<Operation>, String> {
    let items: Vec<&str> = list.split(',').map(str::trim).filter(|item| !item.is_empty()).collect();
    if !(1..=MOST_OPERATIONS).contains(&items.len()) {
        return Err(format!("give 1 to {MOST_OPERATIONS} operations, such as xorr:16,mul:7feb352d,xorr:15"));
    }
    let parsed = |(index, item): (usize, &&str)| {
        parse_one(item, bits).map_err(|why| format!("operation {}, {}: {why}", index + 1, quoted(item)))
    };
    items.iter().enumerate().map(parsed).collect()
}

fn parse_one(item: &str, bits: u32) -> Result<Operation, String> {
    use Operation::*;
    let lowered = item.to_ascii_lowercase();
    let parts: Vec<&str> = lowered.split(':').map(str::trim).collect();
    let constant = |text: &str| parse_constant(text, bits);
    let shift = |text: &str| {
        let places = text.parse().ok().filter(|places| (1..bits).contains(places));
        places.ok_or_else(|| format!("a shift or a rotation is a decimal number from 1 to {}", bits - 1))
    };
    Ok(match parts[..] {
        ["xor", value] => Xor(constant(value)?),
        ["add", value] => Add(constant(value)?),
        ["mul", value] => Multiply(constant(value)?),
        ["not"] => Xor(u64::MAX >> (64 - bits)),
        ["bswap"] => SwapBytes,
        ["rot", by] => Rotate(shift(by)?),
        ["ror", by] => Rotate(bits - shift(by)?),
        ["xorl", by] => XorLeft(shift(by)?),
        ["xorr", by] => XorRight(shift(by)?),
        ["xorl", a, b] => XorLeftTwice(shift(a)?, shift(b)?),
        ["xorr", a, b] => XorRightTwice(shift(a)?, shift(b)?),
        ["addl", by] => AddLeft(shift(by)?),
        ["subl", by] => SubtractLeft(shift(by)?),
        ["xrot", a, b] => XorRotations(shift(a)?, shift(b)?),
        ["xror", a, b] => XorRotations(bits - shift(a)?, bits - shift(b)?),
        _ => return Err(usage(parts[0])),
    })
}

fn usage(name: &str) -> String {
    match name {
        "xor" | "add" | "mul" => format!("it takes one constant in hexadecimal, as in {name}:9e37"),
        "not" | "bswap" => "it takes no number".into(),
        "rot" | "ror" | "addl" | "subl" => format!("it takes one decimal number, as in {name}:7"),
        "xorl" | "xorr" => format!("it takes one or two decimal shifts, as in {name}:7 or {name}:7:12"),
        "xrot" | "xror" => format!("it takes two decimal rotations, as in {name}:5:11"),
        _ => format!("there is no such operation{}", suggest(name, NAMES)),
    }
}

fn parse_constant(text: &str, bits: u32) -> Result<u64, String> {
    let digits = text.strip_prefix("0x").unwrap_or(text).trim_end_matches(['u', 'l']).replace('_', "");
    if digits.is_empty() || !digits.bytes().all(|digit| digit.is_ascii_hexdigit()) {
        return Err("a constant is written in hexadecimal".into());
    }
    let constant = u64::from_str_radix(&digits, 16).ok().filter(|constant| constant >> (bits - 1) <= 1);
    constant.ok_or_else(|| format!("as a hexadecimal number, the constant has more than {bits} bits"))
}

#[inline(always)]
fn pass<W: Lane>(words: &mut [W], operation: impl Fn(W) -> W) {
    words.iter_mut().for_each(|word| *word = operation(*word));
}

vectorized! {
    pub(super) fn apply<W: Lane>(operations: &[Operation], words: &mut [W]) {
        use Operation::*;
        // The mask tells the compiler that no shift overflows.
        let by = |places: u32| (places & (W::BITS - 1)) as usize;
        for words in words.chunks_mut(PASS_BYTES / size_of::<W>()) {
            for &operation in operations {
                match operation {
                    Xor(constant) => pass(words, |x| x ^ W::cut(constant)),
                    Add(constant) => pass(words, |x| x.wrapping_add(&W::cut(constant))),
                    Multiply(constant) => pass(words, |x| x.wrapping_mul(&W::cut(constant))),
                    SwapBytes => pass(words, W::swap_bytes),
                    Rotate(a) => pass(words, |x| x.rotate_left(a)),
                    XorLeft(a) => pass(words, |x| x ^ x << by(a)),
                    XorRight(a) => pass(words, |x| x ^ x >> by(a)),
                    XorLeftTwice(a, b) => pass(words, |x| x ^ x << by(a) ^ x << by(b)),
                    XorRightTwice(a, b) => pass(words, |x| x ^ x >> by(a) ^ x >> by(b)),
                    AddLeft(a) => pass(words, |x| x.wrapping_add(&(x << by(a)))),
                    SubtractLeft(a) => pass(words, |x| x.wrapping_sub(&(x << by(a)))),
                    XorRotations(a, b) => pass(words, |x| x ^ x.rotate_left(a) ^ x.rotate_left(b)),
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::{on_each_instruction_set, words};

    const ALL: &str = "xor:a5c3, ADD:0x1234,mul:9e37,not,bswap,rot:3,ror:5,xorl:7,xorr:9,xorl:2:11,xorr:4:13,addl:6,subl:8,\
                       xrot:1:10,xror:3:14,";

    macro_rules! assert_equals_compiled_code {
        ($($type:ty),*) => {$({
            let compiled = |x: $type| {
                let x = (!(x ^ 0xa5c3).wrapping_add(0x1234).wrapping_mul(0x9e37)).swap_bytes().rotate_right(2);
                let x = x ^ x << 7;
                let x = x ^ x >> 9;
                let x = x ^ x << 2 ^ x << 11;
                let x = (x ^ x >> 4 ^ x >> 13).wrapping_mul(65).wrapping_mul(255).wrapping_neg();
                let x = x ^ x.rotate_left(1) ^ x.rotate_left(10);
                x ^ x.rotate_right(3) ^ x.rotate_right(14)
            };
            let inputs: Vec<$type> = words(1, 2999).into_iter().map(Lane::cut).collect();
            let mut outputs = inputs.clone();
            apply(&parse(ALL, <$type>::BITS).unwrap(), &mut outputs);
            assert!(inputs.into_iter().map(compiled).eq(outputs));
        })*};
    }

    #[test]
    fn each_operation_equals_compiled_code() {
        on_each_instruction_set(|| {
            assert_equals_compiled_code!(u16, u32, u64);
        });
    }

    #[test]
    fn each_is_a_bijection_but_an_even_product() {
        for operation in parse(&format!("{ALL}mul:6,xrot:5:5,xorr:3:3"), 16).unwrap() {
            let mut all: Vec<u16> = (0..=u16::MAX).collect();
            apply(&[operation], &mut all);
            all.sort_unstable();
            assert_eq!(all.into_iter().eq(0..=u16::MAX), operation.is_bijective(), "{operation:?}");
        }
    }

    #[test]
    fn a_bad_operation_is_named() {
        for (list, why) in [
            (" , ", "give 1 to"),
            ("not,xorrr:3", "operation 2, `xorrr:3`: there is no such operation"),
            ("mul", "one constant"),
            ("mul:-3", "hexadecimal"),
            ("mul:2654435761", "more than 32 bits"),
            ("xorr:32", "from 1 to 31"),
            ("rot:0x10", "decimal"),
            ("xrot:3", "two decimal rotations"),
            ("not:1", "no number"),
        ] {
            let error = parse(list, 32).unwrap_err();
            assert!(error.contains(why), "{error}");
        }
    }
}
