//! A vector stored group by group, for some of the groups.

use std::ops::Range;

/// Groups are in increasing order. Within a block the responses of one column
/// are adjacent.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Blocks {
    groups: Vec<usize>,
    /// Where each block ends. Empty while every block is one value, as most are.
    ends: Vec<usize>,
    pub values: Vec<f64>,
}

impl Blocks {
    /// `length` gives the number of values in a group.
    pub fn new(groups: &[usize], values: Vec<f64>, length: impl Fn(usize) -> usize) -> Self {
        let mut ends = Vec::new();
        if values.len() > groups.len() {
            let mut end = 0;
            ends.extend(groups.iter().map(|&group| {
                end += length(group);
                end
            }));
        }
        Self {
            groups: groups.to_vec(),
            ends,
            values,
        }
    }

    /// Empty, but able to take all of these without growing.
    pub fn with_room_for(parts: &[&Self]) -> Self {
        let groups = parts.iter().map(|part| part.groups.len()).sum();
        let values = parts.iter().map(|part| part.values.len()).sum();
        Self {
            groups: Vec::with_capacity(groups),
            ends: Vec::new(),
            values: Vec::with_capacity(values),
        }
    }

    pub fn groups(&self) -> &[usize] {
        &self.groups
    }

    /// Where the block at `position` lies in `values`.
    #[inline]
    pub fn range(&self, position: usize) -> Range<usize> {
        match (&self.ends[..], position) {
            ([], _) => position..position + 1,
            (ends, 0) => 0..ends[0],
            (ends, _) => ends[position - 1]..ends[position],
        }
    }

    /// Empty if the group is absent.
    pub fn block(&self, group: usize) -> &[f64] {
        let position = self.groups.binary_search(&group);
        position.map_or(&[], |position| &self.values[self.range(position)])
    }

    pub fn ranges(&self) -> impl Iterator<Item = (usize, Range<usize>)> + '_ {
        let groups = self.groups.iter().enumerate();
        groups.map(|(position, &group)| (group, self.range(position)))
    }

    pub fn iter(&self) -> impl Iterator<Item = (usize, &[f64])> {
        self.ranges()
            .map(|(group, range)| (group, &self.values[range]))
    }

    #[inline]
    pub fn push(&mut self, group: usize, block: &[f64]) {
        debug_assert!(self.groups.last().is_none_or(|&last| last < group));
        self.groups.push(group);
        if let (&[value], true) = (block, self.ends.is_empty()) {
            return self.values.push(value);
        }
        self.ends.extend(self.ends.len() + 1..self.groups.len());
        self.values.extend_from_slice(block);
        self.ends.push(self.values.len());
    }

    /// The same groups with other values.
    pub fn with_values(&self, values: Vec<f64>) -> Self {
        debug_assert_eq!(values.len(), self.values.len());
        Self {
            groups: self.groups.clone(),
            ends: self.ends.clone(),
            values,
        }
    }

    /// For each value, its group's number.
    pub fn spread_out(&self, per_group: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut numbers = vec![0.0; self.values.len()];
        self.ranges()
            .for_each(|(group, range)| numbers[range].fill(per_group(group)));
        numbers
    }

    pub fn filter(&self, mut keep: impl FnMut(usize, &[f64]) -> bool) -> Self {
        let mut kept = Self::with_room_for(&[self]);
        for (group, block) in self.iter().filter(|&(group, block)| keep(group, block)) {
            kept.push(group, block);
        }
        kept
    }

    /// The blocks of both, which must have no group in common.
    pub fn merged(&self, other: &Self) -> Self {
        let mut merged = Self::with_room_for(&[self, other]);
        let mut rest = other.iter().peekable();
        for (group, block) in self.iter() {
            while let Some((earlier, values)) = rest.next_if(|next| next.0 < group) {
                merged.push(earlier, values);
            }
            merged.push(group, block);
        }
        rest.for_each(|(group, block)| merged.push(group, block));
        merged
    }

    /// Overwrites the blocks that `source` also has.
    pub fn copy_shared(&mut self, source: &Self) {
        let mut theirs = 0;
        for position in 0..self.groups.len() {
            let (group, range) = (self.groups[position], self.range(position));
            if source
                .groups
                .get(theirs)
                .is_some_and(|&other| other < group)
            {
                theirs += source.groups[theirs..].partition_point(|&other| other < group);
            }
            if source.groups.get(theirs) == Some(&group) {
                let values = self.values[range]
                    .iter_mut()
                    .zip(&source.values[source.range(theirs)]);
                values.for_each(|(own, value)| *own = *value);
                theirs += 1;
            }
        }
    }
}

/// The `count` groups with the highest scores, in their given order. Ties go to the earlier one.
pub fn best(scores: &[(usize, f64)], count: usize) -> Vec<usize> {
    let mut values: Vec<f64> = scores.iter().map(|entry| entry.1).collect();
    let (mut cut, mut ties) = (f64::NEG_INFINITY, count);
    if count < values.len() {
        let (above, &mut first_out, _) =
            values.select_nth_unstable_by(count, |a, b| b.total_cmp(a));
        (cut, ties) = (
            first_out,
            above.iter().filter(|&&value| value == first_out).count(),
        );
    }
    let mut is_kept = |score: f64| {
        let is_tied = score == cut && ties > 0;
        ties -= usize::from(is_tied);
        score > cut || is_tied
    };
    let kept = scores.iter().filter(|entry| is_kept(entry.1));
    kept.map(|entry| entry.0).collect()
}

pub fn is_nonzero(block: &[f64]) -> bool {
    block.iter().any(|&value| value != 0.0)
}

/// The members of `groups` that are not in `others`; both are sorted.
pub fn difference(groups: &[usize], others: &[usize]) -> Vec<usize> {
    let (mut absent, mut place) = (Vec::with_capacity(groups.len()), 0);
    for &group in groups {
        while others.get(place).is_some_and(|&other| other < group) {
            place += 1;
        }
        if others.get(place) != Some(&group) {
            absent.push(group);
        }
    }
    absent
}
