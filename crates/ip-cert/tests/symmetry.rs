//! The steps of symmetry: a proof for each, a forgery for each condition, and brute force.

use fastrand::Rng;
use ip_cert::{Claim, Rejection, Verified, check};
use ip_model::Model;

/// The columns are a, b, c, d, w and e. Any order of the first three will do.
const MODEL: &str = "min - a - b - c - d - w - 2 e
    st r0: a + b <= 3  r1: b + c <= 3  r2: a + c <= 3  r3: d + w + e <= 4
    bounds a <= 2  b <= 2  c <= 2  d <= 2  w <= 2  e <= 2  general a b c d e end";
const SWAPS: &str = "symmetry 0 x0 x1 x1 x0; symmetry 1 x1 x2 x2 x1";
/// Case 2 has `a <= 0`, and case 3 `a >= 1`.
const TREE: &str = "tree 1; case 1; branch x0 0 2 3";

fn run(model: &str, steps: &str) -> Result<Verified, Rejection> {
    let text = format!("ipdual-certificate 2\n{}\nclaim nothing\n", steps.replace(';', "\n"));
    check(&model.parse::<Model>().unwrap(), text.as_bytes())
}

#[track_caller]
fn holds(steps: &str) {
    run(MODEL, &format!("{SWAPS}; {steps}")).unwrap();
}

/// The last step, and no earlier one, must be rejected for `reason`.
#[track_caller]
fn fails(steps: &str, reason: &str) {
    let rejection = run(MODEL, &format!("{SWAPS}; {steps}")).unwrap_err();
    assert_eq!(rejection.line as usize, steps.split(';').count() + 3, "{rejection}");
    assert!(rejection.reason.contains(reason), "{rejection}");
}

#[test]
fn the_stored_proof_by_symmetry_holds() {
    let model = include_str!("data/version-2-symmetry.lp").parse().unwrap();
    let proof = include_str!("data/version-2-symmetry.cert");
    assert_eq!(check(&model, proof.as_bytes()).unwrap().claim, Claim::Optimal(1.into()));
}

#[test]
fn forged_symmetries() {
    holds("symmetry 2 x0 x1 x1 x2 x2 x0");
    fails("symmetry 2 x0 x1", "no permutation");
    fails("symmetry 2 x0 x1 x2 x1 x1 x0", "no permutation");
    fails("symmetry 2 x0 x1 x0 x2", "two images");
    fails("symmetry 2 x0 x3 x3 x0", "no row of the model");
    fails("symmetry 2 x3 x4 x4 x3", "differs");
    fails("symmetry 2 x3 x5 x5 x3", "differs");
    fails("symmetry 2 r0 r1 r1 r0", "only columns");
    let swap = "symmetry 0 x0 x1 x1 x0";
    let reason = |model| run(model, swap).unwrap_err().reason;
    assert!(reason("min a + b st a + b >= 1 bounds a <= 2 b <= 3 end").contains("differs"));
    assert!(reason("min a + b st a + c >= 1\n b + c >= 2 end").contains("no row"));
    assert!(reason("min a + b st a + c >= 1\n 2 b + c >= 1 end").contains("no row"));
    let logic = "min a + b st r: a = 1 -> c >= 1 binary a b end";
    assert!(reason(logic).contains("logic"));
}

#[test]
fn forged_images() {
    holds(&format!("{TREE}; case 2; either x2 0; or; image 0 1; join; combine; bound x2 <= 0"));
    fails(&format!("{TREE}; case 2; either x2 0; or; image 1 0"), "need not lie");
    fails(&format!("{TREE}; case 2; image 0"), "need not lie");
    fails(&format!("{TREE}; case 3; either x1 0; image 0"), "need not lie");
    fails(&format!("{TREE}; case 2; image 5"), "no such symmetry");
    fails("either x1 0; or; image 0", "the root");
    // A form is not moved with its columns.
    fails(
        "form f0 x0 1; tree 1; case 1; branch f0 0 2 3; case 2; either x1 0; or; image 0",
        "need not",
    );
}

#[test]
fn a_tree_with_images_gathers_nothing_but_the_objective() {
    let halved = "form f0 x0 -2 x1 -2 x2 -2 x3 -2 x4 -2 x5 -4; combine f0 1; bound f0 >= -28";
    let pruned = format!("{halved}; {TREE}; case 2; either x1 0; or; image 0; join");
    holds(&format!("{pruned}; combine f0 1 z -2; gather 1 f0 -28"));
    fails(&format!("{pruned}; combine f0 1; gather 1 f0 -28"), "tie the quantity");
    fails(&format!("{pruned}; combine; gather 1 x0 0"), "tie the quantity");
    holds(&format!("{TREE}; combine; gather 1 x0 0"));
}

#[test]
fn forged_orders() {
    let forms = "form f0 x0 1 x1 -1; form f1 x1 1 x2 -1; form f2 x1 1 x0 -1; form f3 x0 1 x2 -1";
    holds(&format!("{forms}; order f0 0; order f1 1; order f3 0 1; combine; bound f3 >= 0"));
    fails(&format!("{forms}; order f0 0; order f2 0"), "earlier leader");
    fails(&format!("{forms}; order f3 0"), "do not take");
    fails("form f0 x0 1 x1 -2; order f0 0", "one column less another");
    fails("form f0 x0 -1 x1 1; order f0 0", "one column less another");
    fails("form f0 r0 1 r1 -1; order f0 0", "do not take");
    fails(&format!("{forms}; {TREE}; case 2; order f0 0"), "root only");
    let pruned = format!("{TREE}; case 2; either x1 0; or; image 0; join");
    fails(&format!("{forms}; {pruned}; case 0; order f0 0"), "still open");
    holds(&format!("{forms}; {pruned}; drop 1; order f0 0"));
    fails(
        &format!("{forms}; order f0 0; {TREE}; case 2; either x1 0; or; image 0"),
        "cannot follow",
    );
}

#[test]
fn an_image_is_accepted_only_if_each_of_its_points_comes_earlier() {
    let mut accepted = 0;
    for seed in 0..1500 {
        let (mut rng, mut steps, mut case) = (Rng::with_seed(seed), format!("{SWAPS}; tree 1"), 1);
        let path: Vec<_> =
            (0..rng.usize(1..4)).map(|_| (rng.usize(..3), rng.i64(0..2), rng.bool())).collect();
        for &(column, value, is_upper) in &path {
            steps +=
                &format!("; case {case}; branch x{column} {value} {} {}", 2 * case, 2 * case + 1);
            case = 2 * case + usize::from(is_upper);
        }
        let (raised, floor) = (rng.usize(..3), rng.i64(0..2));
        let word: Vec<usize> = (0..rng.usize(1..4)).map(|_| rng.usize(..2)).collect();
        let names: String = word.iter().map(|number| format!(" {number}")).collect();
        steps += &format!("; case {case}; either x{raised} {floor}; or; image{names}; join");
        if run(MODEL, &steps).is_err() {
            continue;
        }
        let sides = |point: [i64; 3]| path.iter().map(move |&(j, value, _)| point[j] > value);
        let own = || path.iter().map(|branch| branch.2);
        let swap = |at: usize, &first: &usize| {
            [first + 1, first].get(at.wrapping_sub(first)).copied().unwrap_or(at)
        };
        let points = (0..27).map(|code| [1, 3, 9].map(|unit| code / unit % 3));
        for point in points.filter(|&point| sides(point).eq(own()) && point[raised] > floor) {
            let image = [0, 1, 2].map(|column| point[word.iter().fold(column, swap)]);
            assert!(sides(image).gt(own()), "seed {seed}");
            accepted += 1;
        }
    }
    assert!(accepted > 300, "{accepted}");
}
