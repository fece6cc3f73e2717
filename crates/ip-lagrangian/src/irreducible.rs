//! The irreducible points of (2.5): the finitely many routes among which a shortest is always found.

use ip_group::Stop;
use ip_model::Integer;

use crate::error::{Error, poll};
use crate::{Form, Point};

impl Form {
    /// Every route to `beta` with `prod (x_j + 1) <= D`, the group's order. For a dual feasible `u`,
    /// `L(u)` is the least `L(u, x)` among them: (2.5).
    ///
    /// An `x_j` with an upper bound may have a negative cost, so it takes its whole range and is
    /// left out of the product. This is for small forms: it fails once it has tried `most` points.
    ///
    /// ```
    /// let model = "Minimize\n 7 x + 5 y\nSubject To\n 5 x + 3 y >= 11\nGeneral\n x y\nEnd".parse()?;
    /// let form = ip_lagrangian::Form::optimal(&model, &|| false)?;
    /// // 3 y - surplus = 11 modulo 5: y = 2, or a surplus of 4.
    /// assert_eq!(form.irreducible_points(100, &|| false)?, [[(0, 2.into())], [(1, 4.into())]]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn irreducible_points(&self, most: usize, stop: Stop) -> Result<Vec<Point>, Error> {
        let (group, order) = (self.group(), self.group().order());
        let mut counts = vec![Integer::ZERO; self.non_basics.len()];
        let (mut end, mut product) = (group.zero(), Integer::ONE);
        let mut points = Vec::new();
        for _ in 0..most {
            poll(stop)?;
            if end == self.target {
                points.push(
                    counts
                        .iter()
                        .cloned()
                        .enumerate()
                        .filter(|(_, count)| !count.is_zero())
                        .collect(),
                );
            }
            // Counts on like an odometer: the first wheel with room turns, and those before it reset.
            let turned = counts.iter_mut().zip(&self.non_basics).any(|(count, x)| {
                let others =
                    if x.upper.is_some() { product.clone() } else { &product / (&*count + 1) };
                let room = x
                    .upper
                    .as_ref()
                    .map_or_else(|| &others * (&*count + 2) <= order, |upper| *count < *upper);
                let change = if room { Integer::ONE } else { -&*count };
                end = group.add_multiple(&end, &change, &x.element);
                *count += change;
                product = if x.upper.is_some() { others } else { others * (&*count + 1) };
                room
            });
            if !turned {
                return Ok(points);
            }
        }
        Err(Error::TooLarge("there are too many irreducible points to list"))
    }
}
