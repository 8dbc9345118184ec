//! Lines of another kind among those of the values, such as a log's status lines, whose number is read as a value too.
//!
//! Lines are sorted by their shape. A shape whose numbers are unlike those of the usual shape raises a doubt. Numbers
//! are compared by their length and first characters, which takes no parsing; any order gives a valid test.

use std::cell::RefCell;
use std::rc::Rc;

use crate::input::bytes::Notes;
use crate::input::form::parts::lines::shown;
use crate::message::{Message, message};
use crate::stats::gamma;

/// Lines of further shapes are not followed.
const MAX_SHAPES: usize = 32;
/// Each shape keeps from half this many to this many of its numbers, spread evenly over the input.
const KEPT: usize = 2048;
/// The level of each comparison. It can be lax, as a doubt only matters once a run has failed.
const LEVEL: f64 = 0.004;
/// The usual shape has at least this share of the lines. It is below a half, as two shapes may take turns.
const USUAL_SHARE: f64 = 0.45;

#[derive(Default)]
struct LineShapes {
    lines: u64,
    shapes: Vec<LineShape>,
}

struct LineShape {
    id: u64,
    lines: u64,
    /// The first such line, with its number.
    example: (u64, String),
    /// The numbers of one line in every `stride`.
    keys: Vec<u64>,
    stride: u64,
}

pub(super) struct Strays(Rc<RefCell<LineShapes>>);

impl Strays {
    /// `mend` says how to have all the lines tested as they are.
    pub fn watched_by(notes: &Notes, mend: Message) -> Self {
        let census = Rc::<RefCell<LineShapes>>::default();
        let watched = Rc::clone(&census);
        notes.doubts.watch(move || {
            let (number, line) = watched.borrow().stray()?.example.clone();
            Some(message!(
                "Lines such as line {number}, {line}, are of another kind than most, and so are their numbers. If those \
                 are no values, take the lines out, as grep does. If they are, {}.", &mend
            ))
        });
        Self(census)
    }

    /// Takes a line of some shape, and the [`key`] of its first value.
    pub fn see(&self, id: u64, key: u64, number: u64, line: &[u8]) {
        let census = &mut *self.0.borrow_mut();
        census.lines += 1;
        match census.shapes.iter().position(|shape| shape.id == id) {
            Some(index) => census.shapes[index].add(key),
            None if census.shapes.len() < MAX_SHAPES => {
                let example = (number, shown(line.trim_ascii()));
                census.shapes.push(LineShape { id, lines: 1, example, keys: vec![key], stride: 1 });
            }
            None => {}
        }
    }

    /// Takes so many `lines` of the shape of one that it has seen, with the key of each.
    pub fn see_again(&self, id: u64, lines: usize, key: impl Fn(usize) -> u64) {
        let census = &mut *self.0.borrow_mut();
        census.lines += lines as u64;
        let Some(shape) = census.shapes.iter_mut().find(|shape| shape.id == id) else { return };
        let first = shape.lines;
        let end = first + lines as u64;
        while let next = shape.lines.next_multiple_of(shape.stride)
            && next < end
        {
            shape.lines = next;
            shape.add(key((next - first) as usize));
        }
        shape.lines = end;
    }
}

pub(super) fn key(token: &[u8]) -> u64 {
    let start = token.iter().take(7).fold(0, |start, &byte| start << 8 | u64::from(byte));
    (token.len().min(255) as u64) << 56 | start
}

impl LineShape {
    fn add(&mut self, key: u64) {
        if self.lines.is_multiple_of(self.stride) {
            self.keys.push(key);
        }
        self.lines += 1;
        if self.keys.len() == KEPT {
            self.keys = self.keys.iter().copied().step_by(2).collect();
            self.stride *= 2;
        }
    }

    /// Whether its numbers are too low, too high or too close to each other to be like the sorted `usual` ones.
    /// Each is judged by Fisher's sum over the shares of the usual numbers that are as low, as high or as close.
    fn is_unlike(&self, usual: &[u64]) -> bool {
        let share = |low: u64, high: u64| {
            let count = usual.partition_point(|&key| key <= high) - usual.partition_point(|&key| key < low);
            (count + 1) as f64 / (usual.len() + 1) as f64
        };
        // With more, the comparison would see the chance unevenness of the usual numbers that were kept.
        let few = (usual.len() / 16).max(2);
        let keys: Vec<u64> = self.keys.iter().copied().step_by(self.keys.len().div_ceil(few)).collect();
        let closeness = |&[one, other]: &[u64; 2]| {
            if one == other {
                share(one, one)
            } else {
                (2.0 * share(one.min(other), one.max(other))).min(1.0)
            }
        };
        let shares: [Vec<f64>; 3] = [
            keys.iter().map(|&key| share(0, key)).collect(),
            keys.iter().map(|&key| share(key, u64::MAX)).collect(),
            keys.as_chunks().0.iter().map(closeness).collect(),
        ];
        shares.iter().any(|shares| {
            let sum: f64 = shares.iter().map(|share| -share.ln()).sum();
            sum > 0.0 && gamma(shares.len() as f64, sum).ln_upper < LEVEL.ln()
        })
    }
}

impl LineShapes {
    fn stray(&self) -> Option<&LineShape> {
        let is_usual = |shape: &&LineShape| shape.lines as f64 >= USUAL_SHARE * self.lines as f64;
        let sorted = |shape: &LineShape| {
            let mut keys = shape.keys.clone();
            keys.sort_unstable();
            (shape.id, keys)
        };
        // Of two shapes that take turns, the values are the one with more different numbers.
        let variety = |(_, keys): &(u64, Vec<u64>)| keys.chunk_by(u64::eq).count();
        let (id, usual) = self.shapes.iter().filter(is_usual).map(sorted).max_by_key(variety)?;
        self.shapes.iter().find(|shape| shape.id != id && shape.is_unlike(&usual))
    }
}
