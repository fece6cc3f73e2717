use ip_model::number::{NumberError, from_f64, parse, snap, to_decimal, to_exact_decimal, to_f64};
use ip_model::{ColumnId, Model, Place, Rational, RowId};

use crate::exact;

#[test]
fn spellings() {
    for (text, fraction) in [
        ("+12", "12"),
        ("-.5", "-1/2"),
        ("5.", "5"),
        ("-0.0", "0"),
        ("1.5D2", "150"),
        ("25E-2", "1/4"),
        ("1.5/3", "1/2"),
        ("1e20", "100000000000000000000"),
    ] {
        assert_eq!(exact(text).to_string(), fraction);
    }
    for text in [
        "", "-", ".", "e5", "1e", "1e+", "1..2", "--1", "1_0", "0x1", "nan", "inf", "1/", "1/-2",
        "1 ",
    ] {
        assert_eq!(parse(text), Err(NumberError::Malformed), "{text}");
    }
    for text in ["1e1001", "1e-99999999999999999999999", &"1".repeat(10_001)] {
        assert_eq!(parse(text), Err(NumberError::TooLarge));
    }
}

#[test]
fn short_and_long_decimals_agree_with_the_standard_library() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..20_000 {
        let mut digits = || (0..rng.usize(1..14)).map(|_| rng.digit(10)).collect::<String>();
        let text = format!("{}.{}e{}", digits(), digits(), rng.i32(-25..25));
        let value = exact(&text);
        assert_eq!(to_f64(&value), text.parse::<f64>().unwrap(), "{text}");
        assert_eq!(value, exact(&format!("{}{text}", "0".repeat(20))));
        assert_eq!(value, exact(&to_exact_decimal(&value).unwrap()));
    }
}

#[test]
fn rendering() {
    for (value, digits, text) in [
        ("2/3", 4, "0.6667"),
        ("-1/8", 9, "-0.125"),
        ("9999/1000", 3, "10"),
        ("1000001/2", 3, "500001"),
        ("1/700", 2, "0.0014"),
    ] {
        assert_eq!(to_decimal(&exact(value), digits), text);
    }
    assert_eq!(to_exact_decimal(&exact("1/6")), None);
}

#[test]
fn snapping() {
    for (decimal, fraction) in [
        ("0.3333333333", "1/3"),
        ("-0.666666666666", "-2/3"),
        ("142.857142857", "1000/7"),
        ("0.33333333333333331", "1/3"),
        ("0.30000000000000004", "3/10"),
        ("3.33333333333e-7", "1/3000000"),
    ] {
        assert_eq!(snap(&exact(decimal)), Some(exact(fraction)), "{decimal}");
    }
    for kept in [
        "0.333333333",
        "3.14159265359",
        "1.0000000001",
        "0.9999999999",
        "12345678.33",
        "0.333333333335",
        "1/3",
        "1e-300",
        "1.0009765625",
        "1.00000000000000000001",
    ] {
        assert_eq!(snap(&exact(kept)), None, "{kept}");
    }
    for (p, q) in (1..60).flat_map(|p| (1..60).map(move |q| (p, q))) {
        assert_eq!(
            from_f64(f64::from(p) / f64::from(q)),
            Some(Rational::from(p) / Rational::from(q))
        );
    }
    assert_eq!(from_f64(1e23), Some(exact("1e23")));
    assert_eq!(from_f64(f64::NAN), None);
}

#[test]
fn a_model_is_snapped_everywhere() {
    let text = "min T x + T st c: T x = T bounds x <= T end";
    let mut model: Model = text.replace('T', "0.333333333333").parse().unwrap();
    let places: Vec<_> = model.snap().iter().map(|change| change.place).collect();
    let (x, c) = (ColumnId(0), RowId(0));
    assert_eq!(
        places,
        [
            Place::Offset,
            Place::Cost(x),
            Place::ColumnBound(x),
            Place::Coefficient(c, x),
            Place::RowBound(c)
        ]
    );
    assert_eq!(model, text.replace('T', "1/3").parse().unwrap());
}
