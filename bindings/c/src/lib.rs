//! `libbattery`. The headers in `include/` say what each function does, and what it asks of its caller.

mod boundary;
mod report;
mod run;
mod testu01;
