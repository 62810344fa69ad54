//! A vector stored group by group, for some of the groups.

use std::ops::Range;

/// Groups are in increasing order. Within a block the responses of one column
/// are adjacent.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Blocks {
    groups: Vec<usize>,
    ends: Vec<usize>,
    pub values: Vec<f64>,
}

impl Blocks {
    pub fn zeros(groups: &[usize], length: impl Fn(usize) -> usize) -> Self {
        let mut end = 0;
        let ends = groups
            .iter()
            .map(|&group| {
                end += length(group);
                end
            })
            .collect();
        Self {
            groups: groups.to_vec(),
            ends,
            values: vec![0.0; end],
        }
    }

    /// Empty, but able to take all of these without growing.
    pub fn with_room_for(parts: &[&Self]) -> Self {
        let groups = parts.iter().map(|part| part.groups.len()).sum();
        let values = parts.iter().map(|part| part.values.len()).sum();
        Self {
            groups: Vec::with_capacity(groups),
            ends: Vec::with_capacity(groups),
            values: Vec::with_capacity(values),
        }
    }

    pub fn groups(&self) -> &[usize] {
        &self.groups
    }

    /// Where the block at `position` lies in `values`.
    pub fn range(&self, position: usize) -> Range<usize> {
        let start = if position == 0 {
            0
        } else {
            self.ends[position - 1]
        };
        start..self.ends[position]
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

    pub fn push(&mut self, group: usize, block: &[f64]) {
        debug_assert!(self.groups.last().is_none_or(|&last| last < group));
        self.groups.push(group);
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
        let mut position = 0;
        for (group, block) in source.iter() {
            while self.groups.get(position).is_some_and(|&own| own < group) {
                position += 1;
            }
            if self.groups.get(position) == Some(&group) {
                let range = self.range(position);
                self.values[range].copy_from_slice(block);
            }
        }
    }
}

pub fn is_nonzero(block: &[f64]) -> bool {
    block.iter().any(|&value| value != 0.0)
}

/// The members of `groups` that are not in `others`; both are sorted.
pub fn difference(groups: &[usize], others: &[usize]) -> Vec<usize> {
    let mut rest = others.iter().peekable();
    let is_absent = |group: &usize| {
        while rest.next_if(|&other| other < group).is_some() {}
        rest.peek() != Some(&group)
    };
    let mut absent = Vec::with_capacity(groups.len());
    absent.extend(groups.iter().copied().filter(is_absent));
    absent
}
