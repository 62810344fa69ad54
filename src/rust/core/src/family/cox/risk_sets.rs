//! Who is at risk at each event time.
//!
//! Each risk set is its parent with some rows added, so that no sum over one needs
//! a subtraction. Under right censoring the sets form a chain, from the latest event
//! time to the earliest. Where rows also enter late, they form a binary tree whose
//! leaves are the event times.

use std::ops::Range;

pub struct RiskSet {
    /// It comes earlier in the list.
    pub parent: Option<usize>,
    /// The places in `RiskSets::rows` of what it adds. The deaths come last.
    pub places: Range<usize>,
    /// Zero for a set that only serves as a parent.
    pub deaths: usize,
    /// The total weight of the deaths.
    pub weight: f64,
}

impl RiskSet {
    /// The places of the rows that survive, and of those that die.
    pub fn split(&self) -> (Range<usize>, Range<usize>) {
        let middle = self.places.end - self.deaths;
        (self.places.start..middle, middle..self.places.end)
    }
}

#[derive(Default)]
pub struct RiskSets {
    pub rows: Vec<usize>,
    pub sets: Vec<RiskSet>,
}

/// The event times at which a row is at risk, numbered from its stratum's latest.
#[derive(Clone)]
struct Spell {
    row: usize,
    events: Range<usize>,
    /// It dies at the first of them.
    dies: bool,
}

impl RiskSets {
    /// `y` holds the times, the statuses, and any times of entry.
    pub fn new(y: &[f64], weights: &[f64], strata: Option<&[usize]>) -> Self {
        let (times, rest) = y.split_at(weights.len());
        let (status, entries) = rest.split_at(weights.len());
        let stratum = |row: usize| strata.map_or(0, |codes| codes[row]);
        let mut order: Vec<usize> = (0..weights.len())
            .filter(|&row| weights[row] > 0.0)
            .collect();
        order.sort_by(|&a, &b| {
            let by_time = times[b]
                .total_cmp(&times[a])
                .then(status[a].total_cmp(&status[b]));
            stratum(a).cmp(&stratum(b)).then(by_time)
        });
        let mut all = Self::default();
        for rows in order.chunk_by(|&a, &b| stratum(a) == stratum(b)) {
            let deaths = rows.iter().filter(|&&row| status[row] > 0.0);
            let mut events: Vec<f64> = deaths.map(|&row| times[row]).collect();
            events.dedup();
            let after = |time: &f64| events.partition_point(|event| event > time);
            let spell = |&row: &usize| Spell {
                row,
                events: after(&times[row])..entries.get(row).map_or(events.len(), after),
                dies: status[row] > 0.0,
            };
            let mut spells: Vec<Spell> = rows.iter().map(spell).collect();
            spells.retain(|spell| !spell.events.is_empty());
            if spells.iter().all(|spell| spell.events.end == events.len()) {
                all.add_chain(&spells, weights);
            } else {
                all.add_tree(None, 0..events.len(), spells, weights);
            }
        }
        all
    }

    fn add_chain(&mut self, spells: &[Spell], weights: &[f64]) {
        let mut parent = None;
        for added in spells.chunk_by(|a, b| a.events.start == b.events.start) {
            parent = self.add(parent, added[0].events.start, added, weights);
        }
    }

    /// `spells` are those that meet these event times, and are not in the parent.
    fn add_tree(
        &mut self,
        parent: Option<usize>,
        events: Range<usize>,
        spells: Vec<Spell>,
        weights: &[f64],
    ) {
        if events.len() == 1 {
            let mut spells = spells;
            spells.sort_by_key(|spell| spell.dies_at(events.start));
            self.add(parent, events.start, &spells, weights);
            return;
        }
        let survives_all = |spell: &Spell| {
            spell.events.start + usize::from(spell.dies) <= events.start
                && spell.events.end >= events.end
        };
        let (added, rest): (Vec<Spell>, Vec<Spell>) = spells.into_iter().partition(survives_all);
        let parent = self.add(parent, events.start, &added, weights);
        let middle = events.start + events.len() / 2;
        for half in [events.start..middle, middle..events.end] {
            let meets =
                |spell: &&Spell| spell.events.start < half.end && spell.events.end > half.start;
            let spells = rest.iter().filter(meets).cloned().collect();
            self.add_tree(parent, half, spells, weights);
        }
    }

    /// Returns the new set, or the parent if nothing is added.
    fn add(
        &mut self,
        parent: Option<usize>,
        event: usize,
        spells: &[Spell],
        weights: &[f64],
    ) -> Option<usize> {
        if spells.is_empty() {
            return parent;
        }
        let deaths = || spells.iter().filter(|spell| spell.dies_at(event));
        self.sets.push(RiskSet {
            parent,
            places: self.rows.len()..self.rows.len() + spells.len(),
            deaths: deaths().count(),
            weight: deaths().map(|spell| weights[spell.row]).sum(),
        });
        self.rows.extend(spells.iter().map(|spell| spell.row));
        Some(self.sets.len() - 1)
    }
}

impl Spell {
    fn dies_at(&self, event: usize) -> bool {
        self.dies && self.events.start == event
    }
}
