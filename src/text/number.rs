//! Integers such as `2^128+2^64+62181`, and sizes such as `64MiB`.

use num_bigint::{BigInt, BigUint};
use num_traits::{One, Pow, ToPrimitive};

use super::quoted;
use crate::error::{ErrorKind, Result};

/// No number, and no step on the way to one, may be longer. This is what refuses `2^2^99` at once.
const MAX_BITS: u64 = 16_384;
const MAX_LENGTH: usize = 8_192;
/// The parser is recursive, so this bounds its stack.
const MAX_DEPTH: usize = 32;

/// Reads an integer below 2^64: decimal, `0x…`, `1e9`, or an expression with `+ - * ^` and brackets.
///
/// ```
/// assert_eq!(rng_battery::text::parse_integer("2^31-1")?, 0x7fff_ffff);
/// # Ok::<(), rng_battery::Error>(())
/// ```
pub fn parse_integer(text: &str) -> Result<u64> {
    let number = parse_big(text).map_err(|why| ErrorKind::Usage.because(why))?;
    number.to_u64().ok_or_else(|| ErrorKind::Usage.because(format!("{} is not below 2^64", quoted(text))))
}

/// The same as a number of a narrower type.
pub fn parse_count<T: TryFrom<u64>>(text: &str) -> Result<T> {
    let number = parse_integer(text)?;
    T::try_from(number).map_err(|_| ErrorKind::Usage.because(format!("{number} is too large")))
}

/// Reads a number of bytes: an integer as [`parse_integer`] takes it, or one such as `64MiB` or `1.5GB`.
pub fn parse_size(text: &str) -> Result<u64> {
    let refuse = || {
        let why = "is not a size below 2^64 bytes, such as 64MiB, 1.5GB, 1e9 or 2^30";
        ErrorKind::Usage.because(format!("{} {why}", quoted(text)))
    };
    let lower = text.trim().to_ascii_lowercase();
    let digits = lower.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let unit = &lower[digits.len()..];
    if unit.is_empty() || lower.starts_with("0x") {
        return parse_integer(text).map_err(|_| refuse());
    }
    let scale: u64 = match (unit.get(..1).and_then(|prefix| "kmgtp".find(prefix)), &unit[1..]) {
        (None, "") if unit == "b" => 1,
        (Some(power), "" | "ib") => 1024u64.pow(power as u32 + 1),
        (Some(power), "b") => 1000u64.pow(power as u32 + 1),
        _ => return Err(refuse()),
    };
    let (whole, fraction) = digits.trim_end().split_once('.').unwrap_or((digits, ""));
    let places = u32::try_from(fraction.len()).ok().filter(|&places| places < 20).ok_or_else(refuse)?;
    if !fraction.is_empty() && !whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit()) {
        return Err(refuse());
    }
    let scaled = parse_big(&format!("{whole}{fraction}")).map_err(|_| refuse())?;
    (scaled * scale / 10u64.pow(places)).to_u64().ok_or_else(refuse)
}

/// A time in its largest whole unit: `0.5s`, `90s`, `5m`, `48h`.
pub(crate) fn format_time(time: std::time::Duration) -> String {
    let seconds = time.as_secs_f64();
    match [(3600.0, "h"), (60.0, "m")].into_iter().find(|(unit, _)| seconds % unit == 0.0) {
        Some((unit, name)) => format!("{}{name}", seconds / unit),
        None => format!("{seconds}s"),
    }
}

/// A number of bytes for people: `256 MiB`, `1.5 GiB`, `12 bytes`.
pub fn format_size(bytes: u64) -> String {
    let Some(power) = bytes.checked_ilog(1024).filter(|&power| power > 0) else {
        return super::counted(bytes as usize, "byte");
    };
    let amount = format!("{:.1}", bytes as f64 / 1024f64.powi(power as i32));
    let unit = ["KiB", "MiB", "GiB", "TiB", "PiB", "EiB"][power as usize - 1];
    format!("{} {unit}", amount.trim_end_matches(".0"))
}

/// A number of points or values for people: `1000`, `2^24`, `10^9`, `4294967088`.
pub(crate) fn format_count(count: u128) -> String {
    match count {
        ..=10_000 => count.to_string(),
        _ if count.is_power_of_two() => format!("2^{}", count.ilog2()),
        _ if count == 10u128.pow(count.ilog10()) => format!("10^{}", count.ilog10()),
        _ => count.to_string(),
    }
}

/// A real number with all its digits, and with an exponent where it would have a long row of zeros: `0.25`, `3.25e-97`.
pub(crate) fn format_real(value: f64) -> String {
    if value == 0.0 || (1e-7..1e17).contains(&value.abs()) { value.to_string() } else { format!("{value:e}") }
}

/// A number of bytes as [`format_size`] has it, and then the bytes themselves where that rounds them.
pub(crate) fn format_exact_size(bytes: u64) -> String {
    if bytes < 1024 { format_size(bytes) } else { format!("{} ({bytes} bytes)", format_size(bytes)) }
}

/// Reads an integer that is not negative.
pub(crate) fn parse_big(text: &str) -> Result<BigUint, String> {
    parse_signed(text)?.to_biguint().ok_or_else(|| format!("{} is negative", quoted(text)))
}

/// Reads an integer of up to [`MAX_BITS`] bits.
pub(crate) fn parse_signed(text: &str) -> Result<BigInt, String> {
    let evaluate = || {
        if text.len() > MAX_LENGTH {
            return Err(format!("it is longer than {MAX_LENGTH} characters"));
        }
        let mut parser = Parser { rest: text, depth: 0 };
        let value = parser.sum()?;
        if !parser.rest.trim().is_empty() {
            return Err(format!("{} is left over", quoted(parser.rest.trim())));
        }
        Ok(value)
    };
    evaluate().map_err(|why| format!("cannot read {} as a whole number: {why}", quoted(text)))
}

/// Recursive descent, one method to a level of precedence.
struct Parser<'a> {
    rest: &'a str,
    depth: usize,
}

type Parsed = Result<BigInt, String>;

impl Parser<'_> {
    fn eat(&mut self, symbol: char) -> bool {
        self.rest.trim_start().strip_prefix(symbol).map(|rest| self.rest = rest).is_some()
    }

    fn sum(&mut self) -> Parsed {
        let mut value = if self.eat('-') { -self.product()? } else { self.product()? };
        loop {
            if self.eat('+') {
                value += self.product()?;
            } else if self.eat('-') {
                value -= self.product()?;
            } else {
                return bounded(value);
            }
        }
    }

    fn product(&mut self) -> Parsed {
        let mut value = self.power()?;
        while self.eat('*') {
            value = bounded(value * self.power()?)?;
        }
        Ok(value)
    }

    fn power(&mut self) -> Parsed {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(format!("it is nested more than {MAX_DEPTH} deep"));
        }
        let base = self.atom()?;
        let value = if self.eat('^') { raise(base, &self.power()?)? } else { base };
        self.depth -= 1;
        Ok(value)
    }

    fn atom(&mut self) -> Parsed {
        if self.eat('(') {
            let value = self.sum()?;
            return if self.eat(')') { Ok(value) } else { Err("a `)` is missing".into()) };
        }
        let text = self.rest.trim_start();
        let end = text.find(|c: char| !(c.is_ascii_alphanumeric() || "_.".contains(c))).unwrap_or(text.len());
        self.rest = &text[end..];
        literal(&text[..end].replace('_', "").to_ascii_lowercase())
    }
}

fn literal(token: &str) -> Parsed {
    let digits = |text: &str, radix| {
        BigInt::parse_bytes(text.as_bytes(), radix)
            .ok_or("expected a number such as 123, 0x7b, 1e9 or 2^31-1")
    };
    if let Some(hex) = token.strip_prefix("0x") {
        return bounded(digits(hex, 16)?);
    }
    let (mantissa, exponent) = token.split_once('e').unwrap_or((token, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let mantissa = digits(&format!("{whole}{fraction}"), 10)?;
    let exponent = digits(exponent, 10)? - fraction.len();
    if exponent < BigInt::ZERO {
        return Err("it has a fraction".into());
    }
    bounded(mantissa * raise(10.into(), &exponent)?)
}

fn raise(base: BigInt, exponent: &BigInt) -> Parsed {
    if exponent < &BigInt::ZERO {
        return Err("an exponent is negative".into());
    }
    if base.is_one() {
        return Ok(base);
    }
    match exponent.to_u64() {
        Some(exponent) if exponent.saturating_mul(base.bits().saturating_sub(1)) <= MAX_BITS => {
            bounded(base.pow(exponent))
        }
        _ => Err(too_long()),
    }
}

fn bounded(value: BigInt) -> Parsed {
    if value.bits() <= MAX_BITS { Ok(value) } else { Err(too_long()) }
}

fn too_long() -> String {
    format!("it has more than {MAX_BITS} bits")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn expressions_follow_the_usual_precedence() {
        for (text, value) in [
            ("0x7B", 123),
            ("1_000", 1000),
            ("2.5e3", 2500),
            ("2^3^2", 512),
            ("1 + 2*3^2", 19),
            ("(2^4+1)*3", 51),
            ("1-5+10", 6),
            ("-1+2^64", u64::MAX),
        ] {
            assert_eq!(parse_integer(text).unwrap(), value, "{text}");
        }
    }

    #[test]
    fn bad_numbers_are_refused_with_the_cause() {
        let deep = "(".repeat(5000);
        for (text, cause) in [
            ("", "expected a number"),
            ("12x", "expected a number"),
            ("1.5", "fraction"),
            ("1-2", "negative"),
            ("2^(0-1)", "negative"),
            ("(1", "`)`"),
            ("1 2", "left over"),
            ("2^2^99", "16384 bits"),
            ("1e99999999999", "16384 bits"),
            ("2^64", "below 2^64"),
            (&deep, "nested"),
        ] {
            let message = parse_integer(text).unwrap_err().to_string();
            assert!(message.contains(cause), "{message}");
        }
    }

    #[test]
    fn sizes_take_binary_and_decimal_units() {
        for (text, bytes) in [
            ("64MiB", 64 << 20),
            ("1.5 gib", 3 << 29),
            ("2G", 2 << 30),
            ("3kB", 3000),
            ("1e9", 1_000_000_000),
            ("0x1b", 27),
            ("7B", 7),
        ] {
            assert_eq!(parse_size(text).unwrap(), bytes, "{text}");
        }
        for text in ["MiB", "1.5", "3 lots", "1.2.3GB", "2^1.5GB", "99999PiB", "é"] {
            assert!(parse_size(text).is_err(), "{text}");
        }
        assert_eq!([0, 1, 1536, 1 << 28].map(format_size), ["0 bytes", "1 byte", "1.5 KiB", "256 MiB"]);
    }
}
