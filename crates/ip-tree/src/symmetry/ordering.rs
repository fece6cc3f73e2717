//! Rows that break a symmetry, for where branching cannot: among continuous columns.

use ip_model::{ColumnId, Model};

use super::{Permutation, Symmetry};

impl Symmetry {
    pub(crate) fn moves_continuous(&self, model: &Model) -> bool {
        let is_moved = |j: usize| self.generators.iter().any(|images| images[j] as usize != j);
        model.columns().iter().enumerate().any(|(j, column)| !column.is_integer() && is_moved(j))
    }

    /// Adds rows to `model` that some image of every solution obeys (Liberti and Ostrowski; Salvagnin).
    ///
    /// A leader is made the greatest of its orbit. The next is chosen under the symmetries that keep
    /// the earlier leaders in place, and so keep their rows. Wide columns go first: they tell most apart.
    pub(crate) fn add_ordering_rows(&self, model: &mut Model) {
        let width = |column: usize| {
            let (lower, upper) = model.columns()[column].bounds.to_f64();
            upper - lower
        };
        let mut leaders: Vec<usize> = (0..model.columns().len()).collect();
        leaders.sort_by(|&a, &b| width(b).total_cmp(&width(a)));
        let mut generators: Vec<&Permutation> = self.generators.iter().collect();
        for leader in leaders {
            let (mut orbit, mut next) = (vec![leader], 0);
            while let Some(&column) = orbit.get(next) {
                for image in generators.iter().map(|images| images[column] as usize) {
                    if !orbit.contains(&image) {
                        orbit.push(image);
                    }
                }
                next += 1;
            }
            for &other in &orbit[1..] {
                let terms = [(ColumnId(leader), 1), (ColumnId(other), -1)];
                model.add_row("", terms, 0..).expect("symmetries are of this model's columns");
            }
            generators.retain(|images| images[leader] as usize == leader);
        }
    }
}

#[test]
fn ordering_rows_keep_an_image_of_every_point_and_drop_most_others() {
    let swaps = [[1, 0, 2, 3, 4], [0, 2, 1, 3, 4], [2, 1, 0, 3, 4], [0, 1, 2, 4, 3]];
    for generators in [&swaps[..], &[[1, 2, 3, 4, 0], [0, 4, 3, 2, 1]], &[[1, 0, 2, 4, 3]]] {
        let mut model = Model::default();
        (0..5).for_each(|_| _ = model.add_column(ip_model::Column::integer("")));
        let images = generators.iter().map(|images| Permutation::from(&images[..])).collect();
        Symmetry { generators: images, places: Vec::new(), columns: Vec::new() }
            .add_ordering_rows(&mut model);
        let is_kept = |point: &[u32; 5]| model.is_feasible(&point.map(Into::into));
        let points = (0..243).map(|code: u32| [1, 3, 9, 27, 81].map(|unit| code / unit % 3));
        assert!(points.clone().filter(is_kept).count() <= 162);
        for point in points {
            let mut orbit = std::collections::BTreeSet::from([point]);
            for _ in 0..6 {
                let moved =
                    |point: [u32; 5]| generators.iter().map(move |g| g.map(|j| point[j as usize]));
                orbit.extend(orbit.clone().into_iter().flat_map(moved));
            }
            assert!(orbit.iter().any(is_kept), "{point:?}");
        }
    }
}
