//! Rows that break a symmetry, for where branching cannot: among continuous columns.

use ip_cert::{Proof, Steps};
use ip_model::{ColumnId, Model};

use super::orbits::Orbits;
use super::{Symmetry, moves};

impl Symmetry {
    pub(crate) fn moves_continuous(&self, model: &Model) -> bool {
        let moved = self.generators.iter().flat_map(|images| moves(images));
        moved.filter_map(|[from, _]| self.columns[from]).any(|j| !model.columns()[j].is_integer())
    }

    /// Adds rows to `model` that some image of every solution obeys (Liberti and Ostrowski; Salvagnin),
    /// and their names to its `proof`.
    ///
    /// A leader is made the greatest of its orbit. The next is chosen under the symmetries that keep
    /// the earlier leaders in place, and so keep their rows. Wide columns go first: they tell most apart.
    pub(crate) fn add_ordering_rows(&self, model: &mut Model, mut proof: Option<&mut Proof<'_>>) {
        let width = |column: usize| {
            let (lower, upper) = model.columns()[column].bounds.to_f64();
            upper - lower
        };
        let placed = self.places.iter().enumerate().filter_map(|(j, place)| Some((j, (*place)?)));
        let mut leaders: Vec<(usize, usize)> = placed.collect();
        leaders.sort_by(|a, b| width(b.0).total_cmp(&width(a.0)));
        let (mut stabiliser, mut steps) =
            (Vec::from_iter(0..self.generators.len()), Steps::default());
        for (leader, place) in leaders {
            let keeps_leader = |&index: &usize| self.generators[index][place] as usize == place;
            if stabiliser.iter().all(keeps_leader) {
                continue;
            }
            let orbit = Orbits::new(self, &stabiliser, [place]);
            for member in orbit.images() {
                let Some(other) = self.columns[member.place] else { continue };
                let terms = [(leader, 1), (other, -1)];
                model
                    .add_row("", terms.map(|(column, sign)| (ColumnId(column), sign)), 0..)
                    .expect("symmetries are of this model's columns");
                if let Some(proof) = &mut proof {
                    let name = proof.new_form();
                    steps.form(name, terms.map(|(column, sign)| (proof.columns[column], sign)));
                    steps.order(name, orbit.word(member));
                    proof.rows.push(name);
                }
            }
            stabiliser.retain(keeps_leader);
        }
        proof.iter().for_each(|proof| proof.append(&mut steps));
    }
}

#[test]
fn ordering_rows_keep_an_image_of_every_point_and_drop_most_others() {
    let swaps = [[1, 0, 2, 3, 4], [0, 2, 1, 3, 4], [2, 1, 0, 3, 4], [0, 1, 2, 4, 3]];
    for generators in [&swaps[..], &[[1, 2, 3, 4, 0], [0, 4, 3, 2, 1]], &[[1, 0, 2, 4, 3]]] {
        let mut model = Model::default();
        (0..5).for_each(|_| _ = model.add_column(ip_model::Column::integer("")));
        let images = generators.iter().map(|images| images[..].into()).collect();
        let places: Vec<_> = (0..5).map(Some).collect();
        Symmetry { generators: images, columns: places.clone(), places }
            .add_ordering_rows(&mut model, None);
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
