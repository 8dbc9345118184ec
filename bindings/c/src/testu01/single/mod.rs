//! TestU01's single tests. `table` maps each onto one of our kinds, and `call` makes it.

mod call;
mod feed;
mod multinomial;
mod printed;
mod results;
mod structures;
mod table;
