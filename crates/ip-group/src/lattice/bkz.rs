//! Block Korkine-Zolotarev reduction, after Schnorr and Euchner: each vector in turn becomes the
//! shortest of its block, as projected away from the vectors before it.

use super::AffineLattice;
use super::lll::{LOVASZ, Reducer};
use crate::error::{Error, Stop, poll};

/// Nearly all of the gain comes in the first few tours.
const TOURS: usize = 8;
/// On a block that floats could not reduce, the enumeration would otherwise not end.
const MOST_VISITS: u64 = 1 << 18;

pub(super) fn run(reducer: &mut Reducer, block_size: usize) -> Result<(), Error> {
    let rank = reducer.triangle.len();
    for _ in 0..TOURS {
        let mut improved = false;
        for first in 0..rank.saturating_sub(1) {
            let end = first.saturating_add(block_size).min(rank);
            let block: Vec<&[f64]> =
                reducer.triangle[first..end].iter().map(|row| &row[first..end]).collect();
            if let Some(coefficients) = shorter_vector(&block, reducer.stop)? {
                insert(reducer.lattice, first, coefficients);
                reducer.rebuild()?;
                reducer.run(first, LOVASZ)?;
                improved = true;
            }
        }
        if !improved {
            break;
        }
    }
    Ok(())
}

/// The coefficients of the block's shortest vector, if it is clearly shorter than the first.
fn shorter_vector(block: &[&[f64]], stop: Stop) -> Result<Option<Vec<i64>>, Error> {
    let size = block.len();
    let mut radius = LOVASZ * block[0][0] * block[0][0];
    let mut best = None;
    let (mut point, mut step) = (vec![0.0f64; size], vec![0.0f64; size]);
    let (mut centre, mut above) = (vec![0.0f64; size], vec![0.0f64; size]);
    point[0] = 1.0;
    let mut level = 0;
    for visited in 1..MOST_VISITS {
        if visited % 65536 == 0 {
            poll(stop)?;
        }
        let offset = (point[level] - centre[level]) * block[level][level];
        let length = above[level] + offset * offset;
        if length < radius && level > 0 {
            level -= 1;
            above[level] = length;
            let pull: f64 = (level + 1..size).map(|k| point[k] * block[k][level]).sum();
            centre[level] = -pull / block[level][level];
            point[level] = centre[level].round();
            step[level] = 1.0f64.copysign(centre[level] - point[level]);
            continue;
        }
        if length < radius {
            radius = length;
            best = Some(point.iter().map(|&coefficient| coefficient as i64).collect());
        }
        level += 1;
        if level == size {
            break;
        }
        if above[level] == 0.0 {
            // A vector and its negative are equally short, so the last coefficient stays positive.
            point[level] += 1.0;
        } else {
            point[level] += step[level];
            step[level] = -step[level] - step[level].signum();
        }
    }
    Ok(best)
}

/// Makes the given combination of vectors `first..` vector `first`, by Euclid's algorithm.
fn insert(lattice: &mut AffineLattice, first: usize, mut coefficients: Vec<i64>) {
    for k in (1..coefficients.len()).rev() {
        while coefficients[k] != 0 {
            let times = coefficients[k - 1] / coefficients[k];
            coefficients[k - 1] %= coefficients[k];
            lattice.subtract(first + k, &(-times).into(), first + k - 1);
            coefficients.swap(k - 1, k);
            lattice.swap(first + k - 1, first + k);
        }
    }
}
