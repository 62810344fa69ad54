//! Who is at risk at each event time.

use std::ops::Range;

/// The rows that join the risk set at one event time, going back in time.
pub struct Arrival {
    /// Places in `RiskSets::order`. The deaths come last.
    places: Range<usize>,
    pub deaths: usize,
    /// The total weight of the deaths.
    pub weight: f64,
    /// It is its stratum's latest, so its risk set starts empty.
    pub opens_stratum: bool,
}

pub struct RiskSets {
    /// Rows of positive weight: by stratum, latest time first.
    order: Vec<usize>,
    pub arrivals: Vec<Arrival>,
}

impl RiskSets {
    pub fn new(times: &[f64], status: &[f64], weights: &[f64], strata: Option<&[usize]>) -> Self {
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
        let (mut arrivals, mut end) = (Vec::new(), 0);
        for rows in order.chunk_by(|&a, &b| stratum(a) == stratum(b)) {
            let (first, mut start) = (end, end);
            for tied in rows.chunk_by(|&a, &b| times[a] == times[b]) {
                end += tied.len();
                let deaths = || tied.iter().filter(|&&row| status[row] > 0.0);
                if deaths().next().is_some() {
                    let weight = deaths().map(|&row| weights[row]).sum();
                    arrivals.push(Arrival {
                        places: start..end,
                        deaths: deaths().count(),
                        weight,
                        opens_stratum: start == first,
                    });
                    start = end;
                }
            }
        }
        Self { order, arrivals }
    }

    pub fn rows(&self, arrival: &Arrival) -> &[usize] {
        &self.order[arrival.places.clone()]
    }

    /// The censored rows and the deaths.
    pub fn split(&self, arrival: &Arrival) -> (&[usize], &[usize]) {
        self.rows(arrival)
            .split_at(arrival.places.len() - arrival.deaths)
    }
}
