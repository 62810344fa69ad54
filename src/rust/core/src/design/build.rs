//! Standardization: one pass over x that measures, checks and sketches each column.

use super::bounds::Loan;
use super::moments::{Moments, RowWeights};
use super::sketch::Sketch;
use super::storage::{Entries, Matrix};
use super::{Column, Design, Rotation, Storage, INTERCEPT};
use crate::error::{Error, Result};
use crate::memory;
use crate::monitor::Monitor;
use crate::numeric::{dot, multiply, symmetric};
use crate::parallel;
use std::ops::Range;
use std::sync::Arc;

/// A pass over a smaller matrix costs too little for a sketch to save anything.
const SKETCH_MIN_CELLS: usize = 1 << 15;

#[derive(Clone, Copy, PartialEq)]
pub enum Standardize {
    None,
    Columns,
    /// Orthonormal within each group.
    Group,
}

/// Which columns of x make up the design.
#[derive(Clone)]
pub struct Layout {
    /// Columns of x, group by group.
    pub columns: Vec<usize>,
    /// Where the matrix holds each column of x, if not in its own place. Groups that
    /// overlap have several numbers for one column, and a working set lacks most.
    pub places: Vec<usize>,
    pub overlaps: bool,
    /// Whether a NaN stands for its column's mean.
    pub imputes: bool,
    pub sizes: Vec<usize>,
    pub intercept: bool,
    pub standardize: Standardize,
}

#[derive(Default)]
struct Piece {
    columns: Vec<Column>,
    rotations: Vec<Option<Rotation>>,
    spreads: Vec<f64>,
    peak_shares: Vec<f32>,
    sketch: Option<Sketch>,
}

impl<'a> Design<'a> {
    /// `weights` must sum to one. If the likelihood absorbs an intercept, columns
    /// are centred but none is added. `whole` is any design of which this is a fold.
    pub fn new(
        matrix: Matrix<'a>,
        layout: &Layout,
        absorbs_intercept: bool,
        weights: Vec<f64>,
        whole: Option<&Arc<Self>>,
        monitor: &'a Monitor,
    ) -> Result<Self> {
        let has_intercept = layout.intercept && !absorbs_intercept;
        let lead = usize::from(has_intercept);
        let mut starts: Vec<usize> = (0..=lead).collect();
        starts.extend(layout.sizes.iter().scan(lead, |end, size| {
            *end += size;
            Some(*end)
        }));
        let mut design = Self {
            storage: Storage::new(matrix, layout, &weights),
            weights: RowWeights::new(weights),
            columns: vec![INTERCEPT; lead],
            starts,
            rotations: Vec::new(),
            spreads: vec![1.0; lead],
            peak_shares: vec![0.0; lead],
            pieces: Vec::new(),
            sketches: Vec::new(),
            loan: None,
            has_intercept,
            overlaps: layout.overlaps,
            is_centered: layout.intercept || absorbs_intercept,
            monitor,
        };
        design.pieces = design.cut_into_pieces();
        let lender = whole.filter(|whole| whole.can_lend(layout));
        // Genotypes are as small as their sketch would be.
        let is_sketched = design.column_cost() * layout.columns.len() >= SKETCH_MIN_CELLS
            && matches!(matrix, Matrix::Dense { .. })
            && lender.is_none();
        let pieces = parallel::pieces(design.pieces.clone(), |groups| {
            design.measure(layout, groups, is_sketched)
        });
        if layout.standardize == Standardize::Group {
            design.rotations.resize_with(lead, || None);
        }
        design.columns.reserve_exact(layout.columns.len());
        for piece in pieces {
            let piece = piece?;
            design.columns.extend(piece.columns);
            design.rotations.extend(piece.rotations);
            design.spreads.extend(piece.spreads);
            design.peak_shares.extend(piece.peak_shares);
            design.sketches.extend(piece.sketch);
        }
        design.loan = lender.and_then(|lender| Loan::new(lender, &design));
        Ok(design)
    }

    fn cut_into_pieces(&self) -> Vec<Range<usize>> {
        let per_piece = self.columns_per_piece();
        let mut pieces = Vec::new();
        let mut first = self.intercepts();
        for end in first + 1..=self.groups() {
            if self.starts[end] - self.starts[first] >= per_piece || end == self.groups() {
                pieces.push(first..end);
                first = end;
            }
        }
        pieces
    }

    fn measure(&self, layout: &Layout, groups: Range<usize>, is_sketched: bool) -> Result<Piece> {
        self.monitor.check()?;
        let lead = self.intercepts();
        let count = self.starts[groups.end] - self.starts[groups.start];
        let mut piece = Piece {
            columns: Vec::with_capacity(count),
            sketch: is_sketched.then(|| Sketch::with_capacity(self.rows(), count)),
            ..Piece::default()
        };
        for group in groups {
            let sources = &layout.columns[self.starts[group] - lead..][..self.size(group)];
            self.measure_group(layout, sources, &mut piece)?;
        }
        Ok(piece)
    }

    fn measure_group(&self, layout: &Layout, sources: &[usize], piece: &mut Piece) -> Result<()> {
        let is_rotated = layout.standardize == Standardize::Group && sources.len() > 1;
        let (mut squares, mut peak_share) = (0.0, 0f64);
        let mut room = Vec::new();
        for &source in sources {
            let entries = self.storage.entries(source, &mut room);
            let moments =
                Moments::of(entries, &self.weights).ok_or(Error::NonFinite { column: source })?;
            let (column, spread) =
                standardize(source, moments, self.is_centered, layout.standardize);
            squares += spread * spread;
            peak_share = peak_share.max((moments.peak / moments.deviation).powi(2));
            piece.columns.push(column);
            if let (Some(sketch), Entries::Dense(values), false) =
                (&mut piece.sketch, entries, is_rotated)
            {
                let known_peak = self.is_centered.then_some(moments.peak);
                sketch.push(
                    values,
                    column.center,
                    column.multiplier,
                    known_peak,
                    &self.weights.roots,
                );
            }
        }
        if is_rotated {
            let columns = &piece.columns[piece.columns.len() - sources.len()..];
            let rotation = self.orthonormalize(columns)?;
            if let Some(sketch) = &mut piece.sketch {
                self.sketch_rotated(columns, &rotation, sketch);
            }
            squares = dot(&rotation.whiten, &rotation.restore);
            piece.rotations.push(Some(rotation));
        } else if layout.standardize == Standardize::Group {
            piece.rotations.push(None);
        }
        piece.spreads.push(squares.sqrt());
        piece.peak_shares.push(peak_share as f32);
        Ok(())
    }

    pub(super) fn orthonormalize(&self, columns: &[Column]) -> Result<Rotation> {
        let size = columns.len();
        let _room = memory::expect_numbers(12 * size * size);
        let mut gram = vec![0.0; size * size];
        let mut weighted = vec![0.0; self.rows()];
        for (column, products) in columns.iter().zip(gram.chunks_exact_mut(size)) {
            self.monitor.check()?;
            self.storage.write(column, &mut weighted);
            multiply(&mut weighted, self.weights());
            self.storage
                .add_cross(columns.iter(), 0..self.rows(), &weighted, products);
        }
        let (restore, whiten) = symmetric::square_roots(&gram, size)?;
        Ok(Rotation { whiten, restore })
    }

    /// The sketch that these groups would have as doubles.
    pub(super) fn passing_sketch(&self, groups: Range<usize>) -> Sketch {
        let count = self.starts[groups.end] - self.starts[groups.start];
        let (mut sketch, mut room) = (Sketch::with_capacity(self.rows(), count), Vec::new());
        for group in groups {
            let columns = self.group_columns(group);
            if let Some(rotation) = self.rotation(group) {
                self.sketch_rotated(columns, rotation, &mut sketch);
                continue;
            }
            for column in columns {
                let values = self.storage.entries(column.source, &mut room).values();
                let roots = &self.weights.roots;
                sketch.push(values, column.center, column.multiplier, None, roots);
            }
        }
        sketch
    }

    fn sketch_rotated(&self, columns: &[Column], rotation: &Rotation, sketch: &mut Sketch) {
        let mut values = vec![0.0; self.rows()];
        for mixture in rotation.whiten.chunks_exact(columns.len()) {
            values.fill(0.0);
            self.storage
                .add_combination(columns.iter(), 0..self.rows(), mixture, &mut values);
            sketch.push(&values, 0.0, 1.0, None, &self.weights.roots);
        }
    }
}

/// The standardized column and its root mean square.
pub(super) fn standardize(
    source: usize,
    moments: Moments,
    is_centered: bool,
    how: Standardize,
) -> (Column, f64) {
    let deviation = if moments.is_constant() {
        0.0
    } else {
        moments.deviation
    };
    let (center, size) = if is_centered {
        (moments.mean, deviation)
    } else {
        (0.0, deviation.hypot(moments.mean))
    };
    let multiplier = match how {
        _ if size < 1e-300 => 0.0,
        Standardize::None => 1.0,
        // As in glmnet, the scale is the standard deviation even without centring.
        Standardize::Columns if deviation > 0.0 => 1.0 / deviation,
        _ => 1.0 / size,
    };
    (
        Column {
            source,
            center,
            multiplier,
        },
        size * multiplier,
    )
}
