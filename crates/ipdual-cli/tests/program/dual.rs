//! `bound` and `sweep`.

use serde_json::json;

use crate::Folder;

const COVER: &str = "min 7 x + 5 y st need: 5 x + 3 y >= 4 \n general x y \n end";

#[test]
fn bound_gives_the_four_numbers_by_each_method() {
    let folder = Folder::with(COVER);
    for method in ["primal-dual", "ascent", "generalized"] {
        let result = folder.json(&format!("bound m.lp --method {method} --plot p.svg --dot n.dot"));
        let numbers =
            ["group_order", "lp_bound", "group_bound", "dual_bound"].map(|key| &result[key]);
        assert_eq!(numbers, ["5", "28/5", "7", "7"]);
        assert_eq!(
            (&result["invariant_factors"], &result["trace"][0]),
            (&json!(["5"]), &json!("7"))
        );
        assert!(result["multipliers"]["x"].is_string());
    }
    assert!(
        folder.read("p.svg").contains("shortest routes")
            && folder.read("n.dot").contains("color=red")
    );
    folder.run("bound m.lp").prints("Z/5").prints("need");
}

#[test]
fn bound_tells_verdicts_from_bad_input() {
    let folder = Folder::with("min x st x <= -1 \n general x \n end");
    let infeasible = folder.json("bound m.lp");
    assert_eq!(infeasible["status"], "infeasible");
    folder.write("m.lp", COVER);
    let keys = |result: &serde_json::Value| {
        result.as_object().unwrap().keys().cloned().collect::<Vec<_>>()
    };
    assert_eq!(keys(&infeasible), keys(&folder.json("bound m.lp")));
    folder.write("m.lp", "min x st 2 x >= 1 \n end");
    folder.run("bound m.lp").exits(2).complains("continuous");
}

#[test]
fn sweep_lists_each_right_hand_side() {
    let folder = Folder::with(COVER);
    let result = folder.json("sweep m.lp --row need --from -1 --to 11 --step 4 --plot p.svg");
    let column = |key: &str| {
        result["points"].as_array().unwrap().iter().map(|it| it[key].clone()).collect::<Vec<_>>()
    };
    assert_eq!(column("rhs"), ["-1", "3", "7", "11"]);
    assert_eq!(column("lp_bound"), ["0", "21/5", "49/5", "77/5"]);
    assert_eq!(column("objective"), ["0", "5", "12", "17"]);
    assert!(folder.read("p.svg").contains("integer v(b)"));
    folder.run("sweep m.lp --row other --from 0 --to 1").exits(2).complains("need");
    folder.run("sweep m.lp --row need --from 0 --to 1e30").exits(2).complains("--step");
}
