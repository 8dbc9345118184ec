//! Printing, and p-values in TestU01's notation.

use std::io::Write;

use rng_battery::single::Figure;

use super::variables::suspect_level;
use crate::boundary::owned;

/// What TestU01 has where there is no p-value.
pub const NOT_COMPUTED: f64 = -1.0;
/// Closer than this to 0 a p-value prints as `eps`, and than the second to 1 as `1 - eps1`.
pub const EPS: [f64; 2] = [1e-300, 1e-15];

/// Through C's buffer, so that it keeps its place among the driver's own lines.
pub fn print(text: &str) {
    // SAFETY: both are C strings, and the format takes one. Null stands for all streams.
    unsafe {
        libc::printf(c"%s".as_ptr(), owned(text).as_ptr());
        libc::fflush(std::ptr::null_mut());
    }
}

/// A line on stderr, after all that the driver has printed.
pub fn complain(line: &str) {
    print("");
    _ = std::io::stderr().write_all(format!("{line}\n").as_bytes());
}

/// TestU01's p-value of a discrete statistic: the upper tail if that is the smaller, or 1 less the lower, or a half.
pub fn discrete_p(figure: Figure) -> f64 {
    if figure.upper < figure.lower { figure.upper } else { (1.0 - figure.lower).max(0.5) }
}

pub fn is_suspect(p: f64) -> bool {
    p < suspect_level() || p > 1.0 - suspect_level()
}

pub fn shown(p: f64) -> String {
    match p {
        p if p < EPS[0] => "   eps  ".into(),
        p if p < 0.01 => format!("{p:8.1e}"),
        p if p <= 0.99 => format!("{p:8.2}"),
        p if p < 1.0 - 1e-4 => format!("  {p:.4} "),
        p if p < 1.0 - EPS[1] => format!(" 1 - {:7.1e}", 1.0 - p),
        _ => " 1 - eps1".into(),
    }
}

/// The line by which scripts find a p-value in TestU01's output.
pub fn p_value_line(p: f64) -> String {
    format!("{:38}:{}{}\n", "p-value of test", shown(p), if is_suspect(p) { "    *****" } else { "" })
}

#[unsafe(no_mangle)]
extern "C" fn gofw_Writep0(p: f64) {
    print(&shown(p));
}

#[unsafe(no_mangle)]
extern "C" fn gofw_Writep1(p: f64) {
    print(&(p_value_line(p) + "\n"));
}
