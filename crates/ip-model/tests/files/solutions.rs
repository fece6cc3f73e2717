use ip_model::{Column, ColumnId, Model, Rational, StatedSolution};

use crate::exact;
use crate::round_trip::NAMES;

fn model() -> Model {
    let mut model: Model = "min x + 2 y st x: x + y >= 1 d: x <= 5 end".parse().unwrap();
    model.add_column(Column::integer("1 z"));
    model
}

fn read(text: &str) -> Option<StatedSolution> {
    model().read_solution(text.as_bytes(), "test").unwrap()
}

#[test]
fn any_name_and_value_comes_back() {
    let mut model = Model::default();
    for name in NAMES {
        model.add_column(Column::continuous(name).with_cost(1));
    }
    let values: Vec<_> = (0..NAMES.len()).map(|k| exact(&format!("-{}/7", k + 1))).collect();
    let mut file = Vec::new();
    model.write_solution(Some(&values), &mut file).unwrap();
    assert!(
        file.starts_with(
            b"=obj= -351/7\nx -1/7\ny -2/7\n\"\" -3/7\n\"%20a%20b%20\" -4/7\na b -5/7\n"
        )
    );
    let point = model.read_solution(&file, "test").unwrap().unwrap();
    assert_eq!((point.values, point.objective), (values, Some(exact("-351/7"))));

    file.clear();
    model.write_solution(None, &mut file).unwrap();
    assert_eq!((&*file, model.read_solution(&file, "test")), (&b"=infeas=\n"[..], Ok(None)));
}

#[test]
fn other_layouts() {
    for (text, stated) in [
        ("=obj= 1.5\nx 1.5e0\n1 z\t4\n", true),
        ("# by hand\n1 z 4\r\nx 3/2", false),
        ("solution status: optimal\nobjective value: 1.5\nx 1.5 \t(obj:1)\n1 z 4 (obj:0)", true),
        ("Optimal - objective value 1.5\n 0 x 1.5 0\n** 2 1 z 4 0\n", true),
        (
            "Stopped on time - objective value 1.5\n 0 x 9 1\n 1 d 9 0\n 0 x 1.5 0\n 2 1 z 4 0\n",
            true,
        ),
        ("0 x 1.5\n1 1 z 4\n", false),
    ] {
        let point = read(text).unwrap();
        assert_eq!(point.values, [exact("3/2"), Rational::ZERO, exact("4")], "{text}");
        assert_eq!(point.listed, [ColumnId(0), ColumnId(2)]);
        assert_eq!(point.objective, stated.then(|| exact("3/2")));
    }
    assert_eq!(read("Integer infeasible - objective value 0\n 0 x 1 0"), None);
}

#[test]
fn faults() {
    for (text, message) in [
        ("=obj= 1\nw 1", "line 2: expected a column of the model, found \"w\""),
        (
            "Optimal - objective value 1\n0 w 1 0",
            "line 2: expected a column of the model, found \"w\"",
        ),
        ("x 1\nx 1", "line 2: the column \"x\" is listed twice"),
        ("x 1,5", "decimal point"),
        ("=obj= many", "expected a number"),
        ("x", "a column and its value"),
        ("=infeas=\nx 1", "nothing after"),
        ("\n", "found nothing"),
    ] {
        let error = model().read_solution(text.as_bytes(), "test").unwrap_err();
        assert!(error.to_string().contains(message), "{error}");
    }
    let mut twins = model();
    twins.add_column(Column::integer("y"));
    assert!(twins.read_solution(b"y 1", "test").unwrap_err().message.contains("only one column"));
    assert!(twins.write_solution(Some(&[]), Vec::new()).is_err());
}

/// This text stands for the files that users have stored, so it is never edited.
#[test]
fn a_stored_solution_is_read_whole() {
    let mut model = Model::default();
    for name in ["chairs", "oak planks", "#\u{e9}\t", "unused"] {
        model.add_column(Column::continuous(name));
    }
    let stored =
        "=obj= 27004/27\nchairs -3\noak planks 1/3\n\"#%C3%A9%09\" 100000000000000000001\n";
    let stated = model.read_solution(stored.as_bytes(), "stored").unwrap().unwrap();
    let values: Vec<_> =
        stated.values.iter().chain(&stated.objective).map(ToString::to_string).collect();
    assert_eq!(values, ["-3", "1/3", "100000000000000000001", "0", "27004/27"]);
    assert_eq!(model.read_solution(b"=infeas=\n", "stored"), Ok(None));
}
