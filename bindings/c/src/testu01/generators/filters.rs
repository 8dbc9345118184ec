//! The generators of `unif01.h` that draw from others.

use std::ffi::{c_char, c_int, c_long, c_ulong};

use super::made::{Argument, Array, Numbers, constructors, recurrence, require};
use crate::boundary::{Result, borrowed};
use crate::testu01::generator::{Gen, SCALE, part_of_word, usable};

/// The header asks that it outlive whatever draws from it.
type Inner = &'static Gen;
type Given = Option<Inner>;

constructors! {
    unif01_CreateDummyGen() => recurrence([], |_| 0.0);

    unif01_CreateDoubleGen(of: Given, s: c_int) => doubled(usable(of)?, 0.5f64.powi(s));
    unif01_CreateDoubleGen2(of: Given, h: f64) => doubled(usable(of)?, h);
    unif01_CreateBiasGen(of: Given, a: f64, p: f64) => biased(usable(of)?, a, p);
    unif01_CreateTruncGen(of: Given, s: c_int) => truncated(usable(of)?, s);
    unif01_CreateBitBlockGen(of: Given, r: c_int, s: c_int, w: c_int) => in_columns(usable(of)?, part_of_word(r, s)?, w);

    unif01_CreateLacGen(of: Given, k: c_int, I: Array<c_long>) => lacunary(usable(of)?, &I.first(k)?);
    unif01_CreateLuxGen(of: Given, k: c_int, L: c_int) => luxurious(usable(of)?, k, L);
    unif01_CreateParallelGen(k: c_int, of: Array<Given>, L: c_int) => in_turn(all_usable(&of.first(k)?)?, L);

    unif01_CreateCombAdd2(first: Given, second: Given, name: Text) => Ok(added(all_usable(&[first, second])?));
    unif01_CreateCombAdd3(first: Given, second: Given, third: Given, name: Text) =>
        Ok(added(all_usable(&[first, second, third])?));
    unif01_CreateCombXor2(first: Given, second: Given, name: Text) => Ok(xored(all_usable(&[first, second])?));
    unif01_CreateCombXor3(first: Given, second: Given, third: Given, name: Text) =>
        Ok(xored(all_usable(&[first, second, third])?));
}

/// Null, or a C string.
#[repr(transparent)]
pub struct Text(pub *const c_char);

impl Argument for Text {
    fn shown(&self) -> String {
        // SAFETY: only a driver makes one.
        unsafe { borrowed(self.0, "") }.unwrap_or(c"NULL").to_string_lossy().into()
    }
}

fn all_usable(generators: &[Given]) -> Result<Vec<Inner>> {
    generators.iter().map(|&generator| usable(generator)).collect()
}

/// Its fractions are what `next` makes of the numbers of the `inner` generators.
struct Filter<F> {
    inner: Vec<Inner>,
    next: F,
}

impl<F: FnMut(&[Inner]) -> f64 + 'static> Numbers for Filter<F> {
    fn fraction(&mut self) -> f64 {
        (self.next)(&self.inner)
    }

    fn write_state(&self) {
        self.inner.iter().for_each(|inner| inner.write_state());
    }
}

fn filter(inner: Vec<Inner>, next: impl FnMut(&[Inner]) -> f64 + 'static) -> impl Numbers {
    Filter { inner, next }
}

fn doubled(inner: Inner, share: f64) -> Result<impl Numbers> {
    require(share > 0.0 && share < 1.0, "the second number's weight must lie between 0 and 1")?;
    Ok(filter(vec![inner], move |_| (inner.next_fraction() + share * inner.next_fraction()).fract()))
}

/// The fractions below p are stretched over [0, a), and the others over [a, 1).
fn biased(inner: Inner, a: f64, p: f64) -> Result<impl Numbers> {
    require(
        a > 0.0 && a < 1.0 && (0.0..=1.0).contains(&p),
        "a must lie between 0 and 1, and p be from 0 to 1",
    )?;
    Ok(filter(vec![inner], move |_| match inner.next_fraction() {
        u if u < p || p == 1.0 => u * a / p,
        u => a + (u - p) * (1.0 - a) / (1.0 - p),
    }))
}

fn truncated(inner: Inner, bits: c_int) -> Result<impl Numbers> {
    require((0..=32).contains(&bits), "s must be from 0 to 32")?;
    let mask = !u32::MAX.unbounded_shr(bits as u32);
    Ok(filter(vec![inner], move |_| f64::from(inner.next_bits(0, 32) & mask) / SCALE))
}

/// Each 32/w words give one word for each column of w bits. As in TestU01, columns are counted from the low end.
fn in_columns(inner: Inner, (skipped, kept): (u32, u32), w: c_int) -> Result<impl Numbers> {
    let width = w.max(0) as u32;
    require(width.is_power_of_two() && width <= kept, "w must be a power of two, and at most s")?;
    let mut columns = Vec::new();
    Ok(filter(vec![inner], move |_| {
        if columns.is_empty() {
            columns.resize((kept / width) as usize, 0u32);
            for _ in 0..32 / width {
                let row = inner.next_bits(skipped, kept);
                for (index, column) in (0..).zip(&mut columns) {
                    *column = column.unbounded_shl(width) | row >> (index * width) & u32::MAX >> (32 - width);
                }
            }
        }
        f64::from(columns.pop().expect("there is a column or more")) / SCALE
    }))
}

fn added(inner: Vec<Inner>) -> impl Numbers {
    filter(inner, |inner| inner.iter().map(|inner| inner.next_fraction()).sum::<f64>().fract())
}

fn xored(inner: Vec<Inner>) -> impl Numbers {
    filter(inner, |inner| f64::from(inner.iter().fold(0, |sum, inner| sum ^ inner.next_bits(0, 32))) / SCALE)
}

/// Passes on some numbers of the `inner` generators as they are. For each, `turns` gives the generator, and how many
/// of its numbers to skip first.
struct Selection<T> {
    inner: Vec<Inner>,
    turns: T,
}

impl<T: Iterator<Item = (usize, u64)>> Selection<T> {
    fn next<N>(&mut self, draw: impl Fn(&Gen) -> N) -> N {
        let (index, skipped) = self.turns.next().expect("the turns go round for ever");
        (0..skipped).for_each(|_| _ = draw(self.inner[index]));
        draw(self.inner[index])
    }
}

impl<T: Iterator<Item = (usize, u64)> + 'static> Numbers for Selection<T> {
    const IS_ONE_STREAM: bool = false;

    fn fraction(&mut self) -> f64 {
        self.next(Gen::next_fraction)
    }

    fn word(&mut self) -> c_ulong {
        self.next(Gen::next_word)
    }

    fn write_state(&self) {
        self.inner.iter().for_each(|inner| inner.write_state());
    }
}

fn lacunary(inner: Inner, indices: &[c_long]) -> Result<impl Numbers + use<>> {
    require(
        indices[0] >= 0 && indices.is_sorted_by(|left, right| left < right),
        "I must rise, from 0 or more",
    )?;
    let gaps = indices.array_windows().map(|[before, index]| index - before - 1);
    let turns = Vec::from_iter([indices[0]].into_iter().chain(gaps).map(|gap| (0, gap as u64)));
    Ok(Selection { inner: vec![inner], turns: turns.into_iter().cycle() })
}

/// The first k of each L numbers.
fn luxurious(inner: Inner, k: c_int, L: c_int) -> Result<impl Numbers> {
    require((1..=L).contains(&k), "k must be from 1 to L")?;
    let block =
        move |skipped: c_int| (0..k).map(move |place| (0, if place == 0 { skipped as u64 } else { 0 }));
    Ok(Selection { inner: vec![inner], turns: block(0).chain(block(L - k).cycle()) })
}

/// L numbers of each.
fn in_turn(inner: Vec<Inner>, L: c_int) -> Result<impl Numbers> {
    require(L > 0, "L must be 1 or more")?;
    let turns = (0..inner.len()).flat_map(move |index| std::iter::repeat_n((index, 0), L as usize));
    Ok(Selection { inner, turns: turns.cycle() })
}
