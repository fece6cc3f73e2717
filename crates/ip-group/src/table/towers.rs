//! Cuts a table into strips that a generator carries rigidly through memory.
//!
//! A table is rows of the group's largest factor, `Z_q`. A generator permutes the rows in cycles,
//! and once round a cycle it has rotated the row by some `a`. Euclid's algorithm on `(a, q)` keeps
//! `p a = x` and `r a = -y` modulo `q`, with `x r + y p = q`. So the interval `[0, y)`, moved `p`
//! times, and the interval `[y, y + x)`, moved `r` times, tile the row: these are the two towers of
//! the three-distance theorem. Walking up a tower touches each cell once, in contiguous runs, and
//! the run just written is the source of the next and still in the first-level cache.
//!
//! Where the largest factor is short, a row is several factors, and it moves by a permutation.

use dashu_base::ExtendedGcd;

use crate::Packing;

/// A shorter run would not fill the vector registers.
const LEAST_WIDTH: usize = 32;
/// A row of several factors is at least this long, if the group is.
const PERMUTED_ROW: usize = 128;
/// The cells of a permuted row that are moved at once.
pub(super) const MOVED: usize = 8;
/// Long enough for the prefetcher, and short enough for the first-level cache.
const STRIP_BYTES: usize = 8192;
/// A table that no cache holds takes strips for the second level, since each run starts with misses.
const UNCACHED_BYTES: usize = 16 << 20;
const LONG_STRIP_BYTES: usize = 128 << 10;
/// Small tables take narrower strips, so as to have about this many steps in a tower.
const WANTED_HEIGHT: usize = 6;

/// The cells `start..start + width` of a cycle's first row, and the `height` steps that bring them
/// back among the strips of that row.
#[derive(Clone, Copy, Debug)]
pub(super) struct Strip {
    pub(super) start: usize,
    pub(super) width: usize,
    pub(super) height: usize,
}

#[derive(Debug)]
pub(super) struct Towers {
    pub(super) row_length: usize,
    /// The row to which the generator takes each row.
    pub(super) next_row: Vec<usize>,
    /// How far it rotates a row.
    pub(super) rotation: usize,
    /// Unless empty, how a row is permuted: pairs of a cell and the cell of the row before from
    /// which it is reached. The cells up to the next pair, at most [`MOVED`], follow it.
    pub(super) sources: Vec<(u32, u32)>,
    /// The number of rows in a cycle.
    pub(super) cycle: usize,
    /// They lie side by side from the start of the row.
    pub(super) strips: Vec<Strip>,
}

impl Towers {
    /// The towers of the generator `code`, with at least about `shares` strips.
    pub(super) fn new(packing: &Packing, code: u64, lane_bytes: usize, shares: usize) -> Self {
        let digits: Vec<_> = packing
            .digits(code)
            .map(|(digit, modulus)| (digit as usize, modulus as usize))
            .collect();
        let (mut inner, mut row_length) = (0, 1);
        while inner < digits.len()
            && row_length < if inner == 1 { LEAST_WIDTH } else { PERMUTED_ROW }
        {
            row_length *= digits[inner].1;
            inner += 1;
        }
        let next_row = translation(digits[inner..].iter().copied());
        let cycle =
            std::iter::successors(Some(next_row[0]), |&row| (row != 0).then(|| next_row[row]))
                .count();
        let mut towers = Self {
            row_length,
            next_row,
            rotation: 0,
            sources: Vec::new(),
            cycle,
            strips: Vec::new(),
        };
        if inner == 1 {
            towers.rotation = digits[0].0;
            let is_cached = packing.order() as usize * lane_bytes < UNCACHED_BYTES;
            let bytes = if is_cached { STRIP_BYTES } else { LONG_STRIP_BYTES };
            let widest =
                (row_length * cycle / WANTED_HEIGHT).clamp(4 * LEAST_WIDTH, bytes / lane_bytes);
            towers.cut(widest, shares);
        } else {
            if digits[..inner].iter().any(|(digit, _)| *digit != 0) {
                let back = digits[..inner].iter().map(|&(digit, q)| ((q - digit) % q, q));
                for (to, from) in (0..).zip(translation(back).into_iter().map(|from| from as u32)) {
                    let follows =
                        |&(a, b): &(u32, u32)| to - a < MOVED as u32 && from == b + (to - a);
                    if !towers.sources.last().is_some_and(follows) {
                        towers.sources.push((to, from));
                    }
                }
            }
            towers.strips.push(Strip { start: 0, width: row_length, height: cycle });
        }
        towers
    }

    /// How far once round a cycle rotates a row.
    fn turn(&self) -> usize {
        (self.rotation as u128 * self.cycle as u128 % self.row_length as u128) as usize
    }

    /// Each cell of the first row's base that the generator reaches from zero, with its steps.
    pub(super) fn steps_to_base(&self) -> impl Iterator<Item = (usize, u64)> {
        let (turn, length) = (self.turn() as u64, self.row_length as u64);
        let (divisor, inverse, _) = turn.gcd_ext(length);
        let (cycle, period) = (self.cycle as u64, (length / divisor) as i64);
        let (rise, order) = (inverse.rem_euclid(period) as u64 * cycle, period as u64 * cycle);
        let next = move |steps: &u64| Some((steps + rise).min((steps + rise).wrapping_sub(order)));
        (0..self.base()).step_by(divisor as usize).zip(std::iter::successors(Some(0), next))
    }

    fn cut(&mut self, widest: usize, shares: usize) {
        let (mut widths, mut heights) = ([self.row_length, self.turn()], [self.cycle, 0]);
        loop {
            let wide = usize::from(widths[1] > widths[0]);
            let (excess, narrow) = (widths[wide].saturating_sub(widest * shares), widths[1 - wide]);
            if narrow < LEAST_WIDTH {
                break;
            }
            let times = excess.div_ceil(narrow).min((widths[wide] - LEAST_WIDTH) / narrow);
            if times == 0 {
                break;
            }
            widths[wide] -= times * narrow;
            heights[1 - wide] += times * heights[wide];
        }
        let mut start = 0;
        for (mut rest, height) in widths.into_iter().zip(heights).filter(|(_, height)| *height > 0)
        {
            for pieces in (1..=rest.div_ceil(widest)).rev() {
                let width = rest / pieces;
                self.strips.push(Strip { start, width, height });
                start += width;
                rest -= width;
            }
        }
    }

    /// The number of cells at the start of a row that the strips cover.
    pub(super) fn base(&self) -> usize {
        self.strips.last().map_or(0, |strip| strip.start + strip.width)
    }

    /// One row of each cycle.
    pub(super) fn leaders(&self) -> Vec<usize> {
        let mut seen = vec![false; self.next_row.len()];
        let mut leaders = Vec::new();
        for leader in 0..seen.len() {
            if !seen[leader] {
                leaders.push(leader);
            }
            let mut row = leader;
            while !std::mem::replace(&mut seen[row], true) {
                row = self.next_row[row];
            }
        }
        leaders
    }

    /// Moves a strip's row and column one step on. Returns the cells it then covers: a second
    /// range if it wraps round the end of the row.
    #[inline(always)]
    pub(super) fn advance(
        &self,
        (row, column): &mut (usize, usize),
        width: usize,
    ) -> [std::ops::Range<usize>; 2] {
        *row = self.next_row[*row];
        *column += self.rotation;
        if *column >= self.row_length {
            *column -= self.row_length;
        }
        let (first, fitting) = (*row * self.row_length, width.min(self.row_length - *column));
        [first + *column..first + *column + fitting, first..first + width - fitting]
    }
}

/// Where adding the digits takes each index of a mixed-radix table, the fastest digit first.
fn translation(digits: impl Iterator<Item = (usize, usize)>) -> Vec<usize> {
    let mut images = vec![0];
    for (digit, modulus) in digits {
        let stride = images.len();
        let mut wider = Vec::with_capacity(stride * modulus);
        for moved in (digit..modulus).chain(0..digit) {
            wider.extend(images.iter().map(|low| low + moved * stride));
        }
        images = wider;
    }
    images
}
