//! `check` on solutions and certificates.

use serde_json::json;

use crate::{Folder, KNAPSACK};

#[test]
fn our_own_files_pass() {
    let folder = Folder::with(KNAPSACK);
    folder.run("solve m.lp --solution best.sol --certificate proof.gz").exits(0);
    folder.run("check m.lp best.sol").exits(0).prints("feasible, with the objective 32");
    folder.run("check proof.gz m.lp").exits(2).complains("The model comes first");
    folder.run("check m.lp proof.gz").exits(0).prints("optimal objective is 32");
    folder.run("solve m.lp --vipr proof.vipr").exits(0);
    folder.run("check m.lp proof.vipr").exits(2).complains("viprchk");
    folder.run("check m.lp proof.gz --rounded 8").exits(2).complains("--rounded=8");
    assert!(std::fs::read(folder.0.join("proof.gz")).unwrap().starts_with(b"\x1f\x8b"));
}

#[test]
fn each_violation_has_its_exact_amount() {
    let folder = Folder::with(KNAPSACK);
    folder.write("near.sol", "=obj= 32\na -1\nb 6.857142\n");
    let expected = json!([
        { "kind": "bound", "name": "a", "amount": "-1" },
        { "kind": "integrality", "name": "b", "amount": "-71429/500000" },
        { "kind": "row", "name": "load", "amount": "-3/500000" },
        { "kind": "objective", "name": "", "amount": "171429/100000" },
    ]);
    assert_eq!(folder.run("check m.lp near.sol --json").exits(1).json()["violations"], expected);
    folder.run("check m.lp near.sol").exits(1).prints("row \"load\" is 3/500000 below");
}

#[test]
fn a_wrong_objective_or_a_bare_denial_is_rejected() {
    let folder = Folder::with(KNAPSACK);
    folder.write("wrong.sol", "=obj= 31\na 3\nb 4\n");
    folder.run("check m.lp wrong.sol").exits(1).prints("stated objective 31 is wrong by 1");
    folder.write("none.sol", "=infeas=\n");
    folder.run("check m.lp none.sol").exits(1).prints("certificate");
    folder.write("other.sol", "c 1\n");
    folder.run("check m.lp other.sol").exits(2).complains("other.sol, line 1");
}

#[test]
fn a_changed_or_cut_certificate_is_rejected() {
    let folder = Folder::with(KNAPSACK);
    folder.run("solve m.lp --certificate proof").exits(0);
    let proof = folder.read("proof");
    folder.write("false", &proof.replace("claim optimal 32", "claim optimal 33"));
    folder.run("check m.lp false").exits(1).prints("claim optimal 33");
    folder.write("cut", &proof[..proof.len() / 2]);
    folder.run("check m.lp cut").exits(1).prints("cut short");
}

#[test]
fn a_limit_is_named_and_exits_with_one() {
    let folder = Folder::with(KNAPSACK);
    let forms: String = (0..2000).map(|k| format!("form f{k} x0 1p10000\n")).collect();
    folder
        .write("proof", &format!("\u{feff}# notes\nipdual-certificate 1\n{forms}claim nothing\n"));
    folder.run("check m.lp proof").exits(0).prints("proves nothing");
    folder.run("check m.lp proof --memory-limit 1").exits(1).prints("memory limit of 1 MiB");
    assert_eq!(
        folder.run("check m.lp proof --time-limit 0 --json").exits(1).json()["limit"],
        "time"
    );
}

#[test]
fn vipr_is_written_or_refused_with_the_cause() {
    let folder = Folder::with(KNAPSACK);
    folder.run("solve m.lp --vipr proof.vipr").exits(0);
    assert!(folder.read("proof.vipr").contains("RTP range 32 32"));
    folder.run("solve m.lp --vipr other --method group").exits(2).complains("VIPR cannot state");
    folder.write("open.lp", "max x st x - y <= 0 end");
    folder
        .run("solve open.lp --vipr other")
        .exits(2)
        .prints("Unbounded")
        .complains("VIPR cannot state");
    assert!(!folder.files().contains(&"other".into()));
}
