//! The curvature bound `|Z|^2 / n`, by the Lanczos method.

use super::sketch::Probe;
use super::Design;
use crate::error::Result;
use crate::numeric::{axpy, dot, largest_magnitude, norm, rescale, symmetric};
use crate::parallel;

/// Lanczos approaches from below, so its value is raised by this factor.
const MARGIN: f64 = 1.1;

/// The estimate is part of the l0 model. Rounding it up to one of this many
/// values per octave hides small differences, as between dense and sparse x.
const STEPS_PER_OCTAVE: f64 = 32.0;

/// A matrix with fewer cells is read itself, and not through its sketch.
const EXACT_CELLS: usize = 1 << 17;

pub enum Estimate {
    Value(f64),
    /// The vector whose product comes next.
    Needs(Vec<f64>),
}

/// `Design::squared_norm` for a caller who makes the products, and gives all so far. They
/// are with `A A'` for `A = sqrt(W) Z`, or with `A' A` if there is an `image`: `A'` times
/// the vector that is needed first without one. Both ways give the same estimate.
pub fn from_products(
    rows: usize,
    cells: usize,
    image: Option<&[f64]>,
    products: &[f64],
) -> Result<Estimate> {
    let mut products = products.chunks_exact(image.map_or(rows, <[f64]>::len));
    let product = |_: &[f64]| Ok(products.next().map(<[f64]>::to_vec));
    Ok(match lanczos(rows, cells, image, product)? {
        Estimate::Value(value) if value > 0.0 => Estimate::Value(rounded_up(value, 1.0)),
        Estimate::Value(_) => Estimate::Value(1.0),
        needs => needs,
    })
}

fn rounded_up(eigenvalue: f64, unit: f64) -> f64 {
    let estimate = MARGIN * eigenvalue * unit * unit;
    ((estimate.log2() * STEPS_PER_OCTAVE).ceil() / STEPS_PER_OCTAVE).exp2()
}

fn lanczos(
    rows: usize,
    cells: usize,
    image: Option<&[f64]>,
    mut product: impl FnMut(&[f64]) -> Result<Option<Vec<f64>>>,
) -> Result<Estimate> {
    // Enough steps to find an eigenvalue 12% above the rest: its share of the vector
    // starts near 1 / sqrt(rows), and grows by a factor of e^0.7 with each step.
    let needed = ((60.0 * (rows as f64).sqrt()).ln() / 0.7).ceil() as usize;
    let (steps, tolerance) = if cells < 1 << 19 {
        (40, 1e-5)
    } else {
        (needed, 2e-3)
    };
    let mut basis: Vec<Vec<f64>> = Vec::new();
    let (mut diagonal, mut beside) = (Vec::new(), Vec::new());
    let mut vector = image.map_or_else(|| scrambled_start(rows), <[f64]>::to_vec);
    // With an image the iteration finds a tridiagonal B' B, where without one it would find
    // B B'. These are the squares of the latest entries on and below the diagonal of B.
    let (mut on, mut below) = (normalize(&mut vector).powi(2), 0.0);
    loop {
        let Some(mut next) = product(&vector)? else {
            return Ok(Estimate::Needs(vector));
        };
        let mut own = dot(&next, &vector);
        basis.push(vector);
        for earlier in basis.iter().rev() {
            axpy(-dot(&next, earlier), earlier, &mut next);
        }
        let mut length = normalize(&mut next);
        if image.is_some() {
            on = on.min(own);
            (own, below) = (on + below, own - on);
            (length, on) = (on.sqrt() * below.sqrt(), length * (length / below));
        }
        diagonal.push(own);
        let is_last = basis.len() == steps || length <= 1e-9 * largest_magnitude(&diagonal);
        if is_last || basis.len() >= 5 {
            let (value, last) = symmetric::leading_eigenpair(&diagonal, &beside);
            if is_last || length * last <= tolerance * value {
                return Ok(Estimate::Value(value));
            }
        }
        beside.push(length);
        vector = next;
    }
}

/// Returns the length that the vector had.
fn normalize(vector: &mut [f64]) -> f64 {
    let length = norm(vector);
    rescale(vector, 1.0 / length.max(f64::MIN_POSITIVE));
    length
}

/// A fixed vector with no pattern that a design could share.
fn scrambled_start(rows: usize) -> Vec<f64> {
    let entry = |row: usize| {
        let mut bits = (row as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        bits = (bits ^ (bits >> 31)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        ((bits ^ (bits >> 29)).wrapping_mul(0x94D0_49BB_1331_11EB) as i64) as f64
    };
    (0..rows).map(entry).collect()
}

impl Design<'_> {
    /// A deterministic estimate of the largest eigenvalue of `Z' W Z`, the
    /// intercept aside, that errs upwards by at most 12.5%.
    pub fn squared_norm(&self) -> Result<f64> {
        let unit = largest_magnitude(&self.spreads[self.intercepts()..]);
        if unit == 0.0 {
            return Ok(1.0);
        }
        let product = |vector: &[f64]| {
            self.monitor.check()?;
            Ok(Some(self.outer_product(vector, unit)))
        };
        match lanczos(self.rows(), self.cells(), None, product)? {
            Estimate::Value(value) => Ok(rounded_up(value.max(1e-3), unit)),
            Estimate::Needs(_) => unreachable!("every product is given"),
        }
    }

    /// `A A' vector / unit^2` for `A = sqrt(W) Z`, reading each piece once.
    fn outer_product(&self, vector: &[f64], unit: f64) -> Vec<f64> {
        let weigh = |vector: &[f64]| -> Vec<f64> {
            let rows = vector.iter().zip(&self.weights.roots);
            rows.map(|(value, root)| value * root / unit).collect()
        };
        let is_sketched = self.is_dense() && self.cells() >= EXACT_CELLS;
        let (probe, weighted) = (Probe::new(vector), weigh(vector));
        let part = |piece: usize| {
            let groups = self.pieces[piece].clone();
            if is_sketched {
                // L is part of the model, so genotypes must get the one that doubles do.
                return match self.sketches.get(piece) {
                    Some(sketch) => sketch.outer_product(&probe, unit),
                    None => self.passing_sketch(groups).outer_product(&probe, unit),
                };
            }
            let (groups, mut part): (Vec<usize>, _) = (groups.collect(), vec![0.0; self.rows()]);
            self.add_product(&groups, &self.cross(&groups, &weighted), &mut part);
            part
        };
        let mut total = vec![0.0; self.rows()];
        // A few pieces at a time, since each returns a whole column.
        for batch in (0..self.pieces.len()).collect::<Vec<_>>().chunks(32) {
            for part in parallel::pieces(batch.to_vec(), part) {
                axpy(1.0, &part[..self.rows()], &mut total);
            }
        }
        if is_sketched {
            total
        } else {
            weigh(&total)
        }
    }
}
