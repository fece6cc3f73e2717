use fastrand::Rng;
use ip_model::{Bounds, Column, ColumnId, Kind, Model, Rational, Sense};

use crate::{exact, reads};

pub(crate) const NAMES: [&str; 26] = [
    "x", "y", "", " a b ", "a b", "end", "RHS", "OBJ", "C1", "R2", "R1_upper", "1", "e1", "free",
    "inf", "$x", "*", "x[1]", "é\u{a0}", "a\nb", "\"%41\"", "'MARKER'", "subject", "to", "=obj=",
    "#",
];

fn texts(model: &Model) -> [String; 2] {
    let (mut mps, mut lp) = (Vec::new(), Vec::new());
    model.write_mps(&mut mps).unwrap();
    model.write_lp(&mut lp).unwrap();
    [mps, lp].map(|bytes| String::from_utf8(bytes).unwrap())
}

pub(crate) fn both_ways(model: &Model) {
    for text in texts(model) {
        assert_eq!(text.parse::<Model>().as_ref(), Ok(model), "{text}");
    }
}

fn number(rng: &mut Rng) -> Rational {
    let near_third = "1000000000000000000000000000001/3000000000000000000000000000000";
    let sizes = [
        "0",
        "1",
        "7",
        "0.125",
        "1/3",
        near_third,
        "0.333333333333333333333",
        "1e20",
        "1e30",
        "1e40/7",
        "1e-40",
    ];
    exact(sizes[rng.usize(..sizes.len())]) * Rational::from(if rng.bool() { 1 } else { -1 })
}

#[test]
fn random_models_come_back_exactly() {
    let rng = &mut Rng::with_seed(1);
    let name = |rng: &mut Rng| NAMES[rng.usize(..NAMES.len())];
    let bounds = |rng: &mut Rng| Bounds {
        lower: rng.bool().then(|| number(rng)),
        upper: rng.bool().then(|| number(rng)),
    };
    for _ in 0..3000 {
        let mut model = Model::new(if rng.bool() { Sense::Minimize } else { Sense::Maximize });
        (model.name, model.objective_name, model.offset) =
            (name(rng).into(), name(rng).into(), number(rng));
        for _ in 0..rng.usize(..7) {
            let column =
                Column::new(name(rng), if rng.bool() { Kind::Integer } else { Kind::Continuous });
            model.add_column(column.with_bounds(bounds(rng)).with_cost(number(rng)));
        }
        for _ in 0..rng.usize(..5) {
            let term = |column| rng.bool().then(|| (ColumnId(column), number(rng)));
            let terms: Vec<_> = (0..model.columns().len()).filter_map(term).collect();
            model.add_row(name(rng), terms, bounds(rng)).unwrap();
        }
        both_ways(&model);
    }
}

#[test]
fn without_its_notes_a_file_is_the_same_model_to_21_digits() {
    let [_, lp] = texts(&"min obj: x[1] st c: 1 <= 1/3 x[1] <= 2 end".parse().unwrap());
    let third = "333333333333333333333/1000000000000000000000";
    reads(
        &lp.replace("ipdual:", ""),
        &format!("c: {third} C1 [1,]; R1_upper: {third} C1 [,2]"),
        &[],
    );
}

#[test]
fn a_note_cannot_change_the_model() {
    let text = "\\ ipdual: number 2 3\n\\ ipdual: upper-half d\nmin x st c: x >= 2 d: 5 x <= 7 end";
    reads(text, "c: 1 x [2,]; d: 5 x [,7]", &[]);
}

#[test]
fn a_number_too_long_to_read_is_not_written() {
    let mut model = Model::default();
    model.offset = Rational::from(10).pow(10_000);
    assert!(model.write_lp(Vec::new()).unwrap_err().to_string().contains("digits"));
}
