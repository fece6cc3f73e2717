//! Chooses which of many cuts enter the LP: deep, sparse, and not parallel to each other.

use ip_model::number::to_f64;

use super::{Cut, LEAST_EFFICACY};

/// A cut's merit falls by this power of its length, since each term slows every pivot.
const DENSITY_PENALTY: f64 = 0.6;
/// Cuts of one round must differ by an angle of at most this cosine.
const MOST_PARALLEL: f64 = 0.7;

/// A cut in floats, scaled to length one.
pub(super) struct Plane {
    pub(super) normal: Vec<(usize, f64)>,
    offset: f64,
}

/// The LP's values of the columns, and their bounds at the root.
#[derive(Clone, Copy)]
pub(super) struct Point<'p> {
    pub(super) values: &'p [f64],
    pub(super) bounds: &'p [(f64, f64)],
}

/// The most cuts that one round may add, and the most entries.
pub(super) struct Room {
    pub(super) cuts: usize,
    pub(super) entries: usize,
}

impl Plane {
    pub(super) fn new(cut: &Cut) -> Self {
        let mut normal: Vec<_> =
            cut.terms.iter().map(|(column, value)| (*column, value.to_f64().value())).collect();
        let length = normal.iter().map(|term| term.1 * term.1).sum::<f64>().sqrt().max(1.0);
        normal.iter_mut().for_each(|term| term.1 /= length);
        Self { offset: to_f64(&cut.limit) / length, normal }
    }

    /// How much it promises at `point`; `None` unless it cuts that off.
    fn merit(&self, Point { values, bounds }: Point<'_>) -> Option<f64> {
        let activity: f64 = self.normal.iter().map(|&(column, value)| value * values[column]).sum();
        // A column that its bound holds where the cut wants it cannot help the point to escape.
        let is_free = |&&(column, entry): &&(usize, f64)| {
            let ((lower, upper), value) = (bounds[column], values[column]);
            1e-6 < if entry > 0.0 { value - lower } else { upper - value }
        };
        let efficacy = activity - self.offset;
        (efficacy > LEAST_EFFICACY / 10.0).then(|| {
            let free =
                self.normal.iter().filter(is_free).map(|term| term.1 * term.1).sum::<f64>().sqrt();
            efficacy / free.max(1e-3) / (self.normal.len() as f64).powf(DENSITY_PENALTY)
        })
    }
}

/// The places of the most promising `planes`, but for those nearly parallel to a better one; and the work.
pub(super) fn select<'p>(
    planes: impl Iterator<Item = &'p Plane>,
    point: Point<'_>,
    mut room: Room,
) -> (Vec<usize>, u64) {
    let mut work = 0;
    let rate = |(index, plane): (usize, &'p Plane)| {
        work += 10 + plane.normal.len();
        Some((plane.merit(point)?, index, &plane.normal))
    };
    let mut candidates: Vec<_> = planes.enumerate().filter_map(rate).collect();
    candidates.sort_by(|a, b| b.0.total_cmp(&a.0));
    let columns = if candidates.is_empty() { 0 } else { point.values.len() };
    let (mut chosen, mut by_column) = (Vec::new(), vec![Vec::<(usize, f64)>::new(); columns]);
    let mut cosines: Vec<f64> = Vec::new();
    for (_, index, normal) in candidates {
        work += 50 + 2 * normal.len();
        if normal.len() > room.entries || chosen.len() == room.cuts {
            continue;
        }
        cosines.fill(0.0);
        for &(column, value) in normal {
            by_column[column].iter().for_each(|&(other, entry)| cosines[other] += value * entry);
            work += 2 * by_column[column].len();
        }
        if cosines.iter().all(|&cosine| cosine < MOST_PARALLEL) {
            for &(column, value) in normal {
                by_column[column].push((chosen.len(), value));
            }
            room.entries -= normal.len();
            chosen.push(index);
            cosines.push(0.0);
        }
    }
    (chosen, (work + 4 * columns) as u64)
}
