//! Vector kernels and small dense linear algebra, free of statistics.

pub mod elementary;
pub mod growing_factor;
mod instructions;
pub mod integer;
pub mod single;
mod small_inverse;
pub mod symmetric;
pub mod tiles;
mod vector;

pub use instructions::instructions;
pub use vector::*;
