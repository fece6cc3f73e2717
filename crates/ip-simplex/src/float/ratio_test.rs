//! The bound-flipping ratio test, with Harris's tolerance.
//!
//! Along the dual edge the objective rises at the rate of the leaving variable's infeasibility.
//! Each reduced cost that changes sign flips its variable, which lowers that rate; the step ends
//! where the rate would turn negative, at the steadiest pivot nearby.

use super::{DUAL_TOLERANCE, PRIMAL_TOLERANCE};

const LONGEST_GROUPED_RUN: usize = 48;

/// A non-basic variable whose reduced cost falls to zero along the edge.
#[derive(Clone, Copy, Debug)]
pub(super) struct Breakpoint {
    pub(super) variable: u32,
    /// How fast it falls; positive.
    pub(super) rate: f64,
    /// How far it has to fall; at worst slightly negative.
    pub(super) distance: f64,
    /// The distance between the variable's bounds.
    pub(super) width: f64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct RatioTest {
    pub(super) breakpoints: Vec<Breakpoint>,
    group_ends: Vec<usize>,
}

fn harris_step(points: &[Breakpoint]) -> f64 {
    let mut step = f64::INFINITY;
    for point in points {
        if point.distance + DUAL_TOLERANCE < step * point.rate {
            step = (point.distance + DUAL_TOLERANCE).max(0.0) / point.rate;
        }
    }
    step
}

/// Moves the points reached within `step` to the front; returns their count and the slope lost.
fn pass(points: &mut [Breakpoint], step: f64) -> (usize, f64) {
    let (mut count, mut loss) = (0, 0.0);
    for index in 0..points.len() {
        let point = points[index];
        if point.distance <= step * point.rate * (1.0 + 1e-14) {
            loss += point.rate * point.width;
            points.swap(count, index);
            count += 1;
        }
    }
    (count, loss)
}

impl RatioTest {
    /// The entering variable and those that flip, or `None` if the objective rises for ever.
    pub(super) fn choose(&mut self, infeasibility: f64) -> Option<(Breakpoint, &[Breakpoint])> {
        // A few coarse passes set aside the points that are far beyond the end of the step.
        let (mut near, mut slope) = (0, infeasibility);
        let mut step = harris_step(&self.breakpoints);
        while near < self.breakpoints.len() && slope > 0.0 {
            step = 8.0 * step + 1e-9;
            let (count, loss) = pass(&mut self.breakpoints[near..], step);
            if !step.is_finite() && count == 0 {
                break;
            }
            (near, slope) = (near + count, slope - loss);
        }
        if near == 0 || slope > PRIMAL_TOLERANCE {
            return None;
        }
        let points = &mut self.breakpoints[..near];
        let (mut passed, mut slope) = (0, infeasibility);
        self.group_ends.clear();
        self.group_ends.push(0);
        // Grouping is quadratic, so a long run of flips is first found by halving.
        let mut end = near;
        while end - passed > LONGEST_GROUPED_RUN {
            let (middle, ratio) =
                ((end - passed) / 2, |point: &Breakpoint| point.distance / point.rate);
            points[passed..end]
                .select_nth_unstable_by(middle, |a, b| ratio(a).total_cmp(&ratio(b)));
            let loss: f64 =
                points[passed..passed + middle].iter().map(|point| point.rate * point.width).sum();
            if loss < slope {
                (passed, slope) = (passed + middle, slope - loss);
                self.group_ends.push(passed);
            } else {
                end = passed + middle;
            }
        }
        let halved = self.group_ends.len() - 1;
        while passed < near && slope > 0.0 {
            let step = harris_step(&points[passed..]);
            let (count, loss) = pass(&mut points[passed..], step);
            (passed, slope) = (passed + count.max(1), slope - loss);
            self.group_ends.push(passed);
        }
        let grouped = &points[self.group_ends[halved]..passed];
        let steady = (0.1 * grouped.iter().map(|point| point.rate).fold(0.0, f64::max)).min(1.0);
        self.group_ends[halved..].windows(2).rev().find_map(|group| {
            let best = self.breakpoints[group[0]..group[1]]
                .iter()
                .max_by(|a, b| a.rate.total_cmp(&b.rate))?;
            (best.rate >= steady).then_some((*best, &self.breakpoints[..group[0]]))
        })
    }
}
