//! What every kind of outcome tells the tests of order, which are written once for all of them.

use std::ops::Range;

/// So many classes keep 99% of what the values themselves tell of a shift or a correlation.
pub(crate) const MAX_CLASSES: usize = 64;
/// An odd number with no pattern in its bits.
pub(crate) const SCATTER: u64 = 0x9e37_79b9_7f4a_7c15;

/// Outcomes that are independent and alike on a sound source, and fall into at most [`MAX_CLASSES`] ordered classes.
pub(crate) trait OutcomeLaw: Send + Sync {
    /// The values that make one outcome.
    fn width(&self) -> usize {
        1
    }

    /// The probability of each class.
    fn class_masses(&self) -> Vec<f64>;

    fn class(&self, outcome: &[u64]) -> usize;

    /// Whether each class is just one label or item.
    fn are_faces(&self) -> bool {
        false
    }

    /// Some classes in the user's terms, after "are".
    fn name(&self, classes: Range<usize>) -> String;

    fn nouns(&self) -> Nouns {
        Nouns { outcome: "value", classed: None, has_order: true }
    }

    /// The most that the chance of two equal outcomes can be. With `None`, outcomes are compared by their classes.
    fn chance_of_equal(&self) -> Option<f64> {
        None
    }

    /// Whether it has a [`chance_of_equal`](Self::chance_of_equal). This is quicker to ask.
    fn is_compared_whole(&self) -> bool {
        false
    }

    /// A number that equal outcomes share.
    fn digest(&self, outcome: &[u64]) -> u64 {
        outcome.iter().fold(0, |digest, &value| mixed(digest ^ value.wrapping_add(1)))
    }
}

/// How to speak of outcomes and their classes.
#[derive(Clone, Copy)]
pub(crate) struct Nouns {
    /// One outcome: "shuffle".
    pub outcome: &'static str,
    /// The parts of outcomes that decide their classes, unless that is all of them: "first items".
    pub classed: Option<&'static str>,
    /// Whether one class is higher than another to the user.
    pub has_order: bool,
}

/// A one-to-one function that leaves no pattern.
fn mixed(value: u64) -> u64 {
    let value = (value ^ value >> 32).wrapping_mul(SCATTER);
    (value ^ value >> 29).wrapping_mul(SCATTER).rotate_left(32)
}

/// For each of some ordered classes, which of at `most` so many groups it goes into: those of nearly equal mass.
pub(crate) fn grouped(masses: &[f64], most: usize) -> Vec<u8> {
    let mut below = 0.0;
    let mut parts: Vec<usize> = Vec::new();
    let group = |mass: &f64| {
        let part = (((below + mass / 2.0) * most as f64) as usize).min(most - 1);
        below += mass;
        if parts.last() != Some(&part) {
            parts.push(part);
        }
        (parts.len() - 1) as u8
    };
    masses.iter().map(group).collect()
}

/// The mass of each of those `groups`.
pub(crate) fn gathered(masses: &[f64], groups: &[u8]) -> Vec<f64> {
    let mut sums = vec![0.0; groups.last().map_or(0, |&last| usize::from(last) + 1)];
    groups.iter().zip(masses).for_each(|(&group, mass)| sums[usize::from(group)] += mass);
    sums
}

/// Fine classes, gathered into few enough for the tests of order.
pub(super) struct Groups {
    /// The group of each fine class.
    of: Vec<u8>,
    pub masses: Vec<f64>,
}

impl Groups {
    pub fn of_equal_mass(masses: &[f64]) -> Self {
        let of = grouped(masses, MAX_CLASSES);
        Self { masses: gathered(masses, &of), of }
    }

    /// A group for each class, if they are few enough.
    pub fn of_faces(masses: &[f64]) -> Self {
        if masses.len() > MAX_CLASSES {
            return Self::of_equal_mass(masses);
        }
        Self { of: (0..masses.len() as u8).collect(), masses: masses.into() }
    }

    pub fn are_faces(&self) -> bool {
        self.of.len() == self.masses.len()
    }

    /// A class beyond the last is in the last group.
    pub fn group(&self, class: u64) -> usize {
        self.of[(class as usize).min(self.of.len() - 1)].into()
    }

    /// The fine classes of some `groups`.
    pub fn members(&self, groups: Range<usize>) -> Range<usize> {
        let first_of = |group: usize| self.of.partition_point(|&own| usize::from(own) < group);
        first_of(groups.start)..first_of(groups.end)
    }
}
