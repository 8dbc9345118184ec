//! Seed bit against output bit.

use maud::{Markup, html};

use crate::evidence::Avalanche;
use crate::plot::{Axis, Chart, Ink, figure};
use crate::text::counted;

pub(super) fn figures(all: &[Avalanche]) -> Markup {
    html! { @for avalanche in all { (picture(avalanche)) } }
}

fn picture(avalanche: &Avalanche) -> Markup {
    let lines = || avalanche.eighths.iter().take(64).map(|line| &line.as_bytes()[..line.len().min(64)]);
    let width = lines().map(<[u8]>::len).max().unwrap_or(0);
    let mut chart = Chart::new(
        Axis::new("bit of the output (0 is the lowest)", -0.5, width as f64 - 0.5),
        Axis::new("bit of the seed", -0.5, lines().len() as f64 - 0.5),
    );
    for (digits, ink) in [(&b"17"[..], Ink::Theory), (b"0", Ink::Data), (b"8", Ink::Alarm)] {
        let mut boxes = Vec::new();
        for (y, line) in (0..).map(f64::from).zip(lines()) {
            let mut x = -0.5;
            for stretch in line.chunk_by(|left, right| left == right) {
                let end = x + stretch.len() as f64;
                if digits.contains(&stretch[0]) {
                    boxes.push([(x, y - 0.5), (end, y + 0.5)]);
                }
                x = end;
            }
        }
        chart = chart.boxes(boxes, ink);
    }
    let caption = format!(
        "Blue where flipping the seed's bit never flipped the output's, in {}; red where it always did; grey where \
         nearly so. Sound seeding leaves scattered specks, and no lines or blocks.",
        counted(avalanche.pairs, "pair")
    );
    figure(&format!("Seed bit against output {}", avalanche.output), &chart, &caption)
}
