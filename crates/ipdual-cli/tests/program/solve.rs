//! Each status of `solve`, its flags, and bad input.

use std::fs::File;

use serde_json::{Value, json};

use crate::{Folder, KNAPSACK, Ran, THIRDS, sample};

#[test]
fn an_optimum_has_every_key() {
    let folder = Folder::with(KNAPSACK);
    for flags in [
        "",
        "--method group",
        "--method tree --threads 2",
        "--no-cuts group,gomory,rounding,cover,clique",
    ] {
        let result = folder.json(&format!("solve m.lp {flags}"));
        assert_eq!(
            [&result["status"], &result["objective"], &result["bound"]],
            ["optimal", "32", "32"]
        );
        assert_eq!(result["values"], json!({ "a": "3", "b": "4" }));
        assert!(
            result["nodes"].is_u64() && result["seconds"].is_f64() && result.get("limit").is_none()
        );
    }
    folder
        .run("solve m.lp")
        .exits(0)
        .prints("Optimal: objective 32\nProved by ")
        .prints("  b  4\n");
}

#[test]
fn the_other_verdicts_exit_with_zero() {
    for (side, status) in [(1, "infeasible"), (2, "unbounded")] {
        let folder = Folder::with(&format!("max x st 2 x - 2 y = {side} \n general x y \n end"));
        let result = folder.json("solve m.lp --certificate proof");
        assert_eq!(
            (&result["status"], &result["objective"], &result["bound"]),
            (&json!(status), &Value::Null, &Value::Null)
        );
        assert_eq!(folder.json("check m.lp proof")["status"], status);
    }
}

#[test]
fn every_sample_is_proved() {
    for name in ["change.lp", "cases.lp", "cutting-stock.lp", "bakery.lp", "shifts.lp"] {
        let folder = Folder::with(&sample(name));
        let (solved, checked) =
            (folder.json("solve m.lp --certificate proof.gz"), folder.json("check m.lp proof.gz"));
        assert_eq!(solved["status"], if name == "shifts.lp" { "infeasible" } else { "optimal" });
        assert_eq!(
            (&solved["status"], &solved["objective"]),
            (&checked["status"], &checked["objective"])
        );
    }
}

#[test]
fn a_conflict_is_named() {
    let folder = Folder::with(&sample("shifts.lp"));
    let conflict = &folder.json("solve m.lp --explain")["conflict"];
    let names: Vec<_> =
        conflict["members"].as_array().unwrap().iter().map(|member| &member["name"]).collect();
    assert_eq!(names[..2], ["sunday_cover", "sunday_seats"]);
    assert_eq!((names.len(), &conflict["minimal"]), (4, &json!(true)));
    folder.run("solve m.lp --explain").prints("sunday_seats  <= 7");
}

#[test]
fn rounded_thirds_get_a_hint_and_snap() {
    let folder = Folder::with(THIRDS);
    folder.run("solve m.lp").exits(0).prints("Infeasible").prints("--snap");
    folder.run("solve m.lp --snap --certificate proof").prints("Optimal").complains("becomes 1/3");
    assert_eq!(folder.run("solve m.lp --snap --quiet").errors, "");
    folder.run("check m.lp proof --snap").exits(0);
    folder.run("check m.lp proof").exits(1);
}

#[test]
fn a_dash_is_standard_input() {
    let folder = Folder::with(KNAPSACK);
    let output =
        folder.ipdual("solve -").stdin(File::open(folder.0.join("m.lp")).unwrap()).output();
    Ran::from(output.unwrap()).exits(0).prints("objective 32");
}

#[test]
fn a_start_and_a_known_optimum_must_be_solutions() {
    let folder = Folder::with(KNAPSACK);
    folder.write("good.sol", "a 3\nb 4\n");
    folder.write("bad.sol", "a 3\nb 5\n");
    assert_eq!(folder.json("solve m.lp --start good.sol --time-limit 0")["objective"], "32");
    assert_eq!(folder.json("solve m.lp --known-optimum good.sol")["status"], "optimal");
    folder
        .run("solve m.lp --start bad.sol")
        .exits(2)
        .complains("bad.sol")
        .complains("\"load\" is 7 above");
}

#[test]
fn bad_input_and_usage_exit_with_two() {
    let folder = Folder::with("min x\nst\n c: x >= 1,5\nend\n");
    assert_eq!(folder.run("solve m.lp").exits(2).complains("m.lp, line 3").out, "");
    folder.run("solve absent.lp").exits(2).complains("absent.lp");
    folder.write("m.lp", &sample("bakery.lp"));
    folder.run("solve m.lp --gap 5").exits(0).complains("over 100%");
    folder.run("solve m.lp --method group").exits(2).complains("continuous");
    for flag in [
        "--threads 0",
        "--gap -1",
        "--gap 1%",
        "--memory-limit 2G",
        "--plot p.png",
        "--time-limit -1",
        "--time-limit nan",
        "--method best",
        "--unheard-of",
    ] {
        folder
            .run(&format!("solve m.lp {flag}"))
            .exits(2)
            .complains(flag.split(' ').next().unwrap());
    }
}

#[test]
fn help_has_examples_and_shells_have_completions() {
    let folder = Folder::with("");
    folder.run("--help").exits(0).prints("Examples:");
    folder.run("completions bash").exits(0).prints("--certificate");
}
