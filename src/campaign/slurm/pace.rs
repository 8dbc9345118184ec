//! How long to wait between two looks at the queue. All users share one controller, and its manual asks them not to poll it hard.

use std::time::Duration;

/// The pause between two looks grows no further, unless the least pause is longer still.
const LONGEST: Duration = Duration::from_secs(60);
/// A pause is at least one in so many of the time that has passed, so a long campaign asks seldom however fast it moves.
const SHARE: u32 = 10;

pub(super) struct Pace {
    least: Duration,
    pause: Duration,
    passed: Duration,
}

impl Pace {
    pub fn new(least: Duration) -> Self {
        Self { least, pause: Duration::ZERO, passed: Duration::ZERO }
    }

    /// The next pause: shorter if anything `has_moved` in the last, and otherwise longer.
    pub fn next(&mut self, has_moved: bool) -> Duration {
        let wish = self.pause.mul_f64(if has_moved { 0.5 } else { 1.5 });
        self.pause = wish.max(self.passed / SHARE).min(LONGEST).max(self.least);
        self.passed += self.pause;
        self.pause
    }
}

#[cfg(test)]
mod tests {
    use super::super::Settings;
    use super::*;

    #[test]
    fn an_hour_takes_about_a_hundred_looks_at_most() {
        for has_moved in [true, false] {
            let mut pace = Pace::new(Settings::default().poll);
            let mut looks = 0;
            while pace.passed < Duration::from_secs(3600) {
                assert!(pace.next(has_moved) >= Duration::from_secs(3));
                looks += 1;
            }
            assert!(looks <= 100, "{looks}");
        }
    }
}
