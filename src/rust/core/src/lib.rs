//! Group TISP for generalized linear models under nonconvex penalties.
//!
//! A [`problem::Problem`] joins a [`design`] to a [`family`]. The [`solver`]s
//! find fixed points of one of the [`rules`] on it, [`path`] strings those
//! together, [`screen`] shrinks the problem first and [`scv`] scores the result.
//! [`average`] is the default tuning, and [`job`] runs whole calls. Numbered
//! theorems are those of She (2012).

pub mod average;
pub mod blocks;
pub mod design;
pub mod error;
pub mod family;
mod information;
pub mod job;
pub mod memory;
pub mod model;
pub mod monitor;
pub mod numeric;
pub mod parallel;
pub mod path;
pub mod penalty;
pub mod problem;
pub mod queries;
pub mod ridge;
pub mod rules;
pub mod scan;
pub mod screen;
pub mod scv;
pub mod solver;
