//! The four predictors of NIST SP 800-90B, to whose sections the numbers here refer. Each guesses every symbol from those
//! before it. `entropy` makes estimates of their records, and AIS 31 makes tests of two.

pub(crate) mod bound;
pub(crate) mod chains;
pub(crate) mod dictionary;
pub(crate) mod lag;
#[cfg(test)]
mod plain;
mod scoreboard;
pub(crate) mod window;
