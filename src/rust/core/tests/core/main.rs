//! The core on its own, against plain formulas.

mod data;
mod design;
mod family;
mod limits;
mod path;
mod rows;
mod rules;
mod scaled;
mod tuning;
