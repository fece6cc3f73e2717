//! Output files and streams that fail, and names that look like markup.

use crate::{Folder, KNAPSACK, Ran};

#[test]
fn a_bad_path_is_refused_before_the_solve() {
    let folder = Folder::with_endless_model();
    for flag in ["--solution", "--certificate", "--plot"] {
        for path in ["absent/file", ".", "m.lp"] {
            let ran = folder.run(&format!("solve m.lp --time-limit 60 {flag} {path}"));
            assert_eq!(ran.exits(2).complains(&format!("cannot write {path}")).out, "");
        }
    }
    folder
        .run("solve m.lp --time-limit 60 --solution same --plot same")
        .exits(2)
        .complains("already uses");
    assert_eq!(folder.files(), ["m.lp"]);
}

#[test]
fn a_failed_solve_leaves_old_files_alone() {
    let folder = Folder::with(&crate::sample("bakery.lp"));
    folder.write("proof", "old");
    folder.run("solve m.lp --method group --certificate proof --solution new").exits(2);
    assert_eq!(
        (folder.files(), folder.read("proof")),
        (vec!["m.lp".into(), "proof".into()], "old".into())
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_still_gives_the_result() {
    let folder = Folder::with(KNAPSACK);
    for flag in ["--solution", "--certificate", "--plot"] {
        folder
            .run(&format!("solve m.lp {flag} /dev/full"))
            .exits(2)
            .prints("objective 32")
            .complains("/dev/full");
    }
    let full = std::fs::OpenOptions::new().write(true).open("/dev/full").unwrap();
    let output = folder.ipdual("solve m.lp --solution best").stdout(full).output().unwrap();
    Ran::from(output).exits(2).complains("standard output");
    assert!(folder.read("best").starts_with("=obj= 32"));
}

#[test]
fn a_closed_pipe_is_no_error() {
    let folder = Folder::with(KNAPSACK);
    for arguments in ["solve m.lp", "bound m.lp --json", "completions zsh"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let ran = Ran::from(folder.ipdual(arguments).stdout(writer).output().unwrap());
        assert_eq!(ran.exits(0).errors, "");
    }
}

#[test]
fn names_stay_text() {
    let (name, folder) = ("<b>&\"\\\x1b[2J", Folder::with(""));
    let mut model: ipdual::Model = KNAPSACK.parse().unwrap();
    model.columns_mut().iter_mut().for_each(|column| column.name += name);
    model.rows_mut().for_each(|row| *row.name = name.into());
    folder.write("m.lp", &ipdual_tests::random::lp_text(&model));
    assert_eq!(
        folder.json("solve m.lp --solution s --certificate c")["values"][format!("a{name}")],
        "3"
    );
    for arguments in ["solve m.lp", "bound m.lp --dot n.dot", "check m.lp s", "check m.lp c"] {
        assert!(!folder.run(arguments).exits(0).out.contains('\x1b'), "{arguments}");
    }
    assert!(
        folder.read("n.dot").contains("<b>&\\\"\\\\") && !folder.read("n.dot").contains('\x1b')
    );
    let swept = folder
        .ipdual("sweep m.lp --from 40 --to 43 --plot p.svg --row")
        .arg(name)
        .output()
        .unwrap();
    assert!(!Ran::from(swept).exits(0).out.contains('\x1b'));
    assert!(
        folder.read("p.svg").contains("&lt;b&gt;&amp;") && !folder.read("p.svg").contains('\x1b')
    );
}
