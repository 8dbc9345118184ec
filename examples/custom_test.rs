//! Adds a test of our own to a battery: is each value as likely to be above the one before as below it?
//!
//! Run this with `cargo run --release --example custom_test`.

use rng_battery::{Battery, Calibrator, CustomTest, Generator, Measurement, Source};
use statrs::function::erf::erfc;

const SAMPLES: u64 = 100_000;

#[derive(Clone, Default)]
struct Rises {
    previous: Option<u64>,
    count: u64,
}

impl CustomTest for Rises {
    fn samples(&self) -> u64 {
        SAMPLES
    }

    fn meaning(&self) -> &str {
        "The values rise more often than they fall, or the reverse."
    }

    fn update(&mut self, values: &[u64]) {
        for &value in values {
            if self.previous.is_some_and(|previous| value > previous) {
                self.count += 1;
            }
            self.previous = Some(value);
        }
    }

    fn finish(self) -> Measurement {
        // Among n values the rises are nearly normal, with mean (n - 1) / 2 and variance (n + 1) / 12.
        let n = SAMPLES as f64;
        let z = (self.count as f64 - (n - 1.0) / 2.0) / ((n + 1.0) / 12.0).sqrt();
        let p = erfc(z.abs() / std::f64::consts::SQRT_2);
        Measurement::new(z, p).with_detail(format!("{} rises", self.count))
    }
}

fn main() -> rng_battery::Result<()> {
    let battery = Battery::builtin("small")?.with_test("rises", Rises::default())?;

    // A new test is first shown to be right: on a sound generator its p-values must be uniform.
    let calibration = Calibrator::new(&battery, 200).only("rises").run()?;
    assert!(calibration.sound, "{calibration}");
    println!("{calibration}");

    // It then reads the same words as the battery's other tests, and has a row in the same report.
    println!("{}", battery.run(Generator::new("pcg64", 1)?)?.summary());

    let mut state = 0u32;
    let counter = Source::from_fn(|| {
        state = state.wrapping_add(0x9e37_79b9);
        state
    });
    println!("{}", battery.runner().only("rises").run(counter.named("a counter"))?);
    Ok(())
}
