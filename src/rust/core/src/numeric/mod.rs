//! Vector kernels and small dense linear algebra, free of statistics.

pub mod cholesky;
pub mod elementary;
mod factor;
mod instructions;
pub mod integer;
pub mod single;
pub mod symmetric;
pub mod tiles;
mod vector;

pub use factor::Factor;
pub use instructions::instructions;
pub use vector::*;
