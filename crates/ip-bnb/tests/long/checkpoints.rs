//! Stopping, and going on from a file.

use std::fs;
use std::time::Duration;

use ip_bnb::{Checkpoint, CheckpointError, Error, LongRun, Options, Report, solve, solve_long};
use ip_cert::Writer;
use ip_model::{ColumnId, Model};

use crate::{Case, cases};

/// Runs from `file`, if there is one, and returns each checkpoint that was taken.
fn run(
    model: &Model,
    options: &Options,
    file: Option<&[u8]>,
    proof: Option<&mut Vec<u8>>,
) -> Result<(Report, Vec<Vec<u8>>), Error> {
    let (checkpoint, mut files) =
        (file.map(|file| Checkpoint::from_bytes(file).unwrap()), Vec::new());
    let writer = proof.map(|proof| match checkpoint.as_ref().and_then(Checkpoint::certificate) {
        Some(position) => {
            assert!(position.is_reached_by(&proof[..]).unwrap());
            proof.truncate(position.bytes() as usize);
            Writer::continuing(proof, position)
        }
        None => Writer::new(proof),
    });
    let (mut long, mut save) = (LongRun::default(), |it: &Checkpoint| files.push(it.to_bytes()));
    (long.resume, long.every) = (checkpoint.as_ref(), Duration::ZERO);
    long.save = Some(&mut save);
    let report = solve_long(model, options, writer.as_ref(), long)?;
    writer.into_iter().for_each(|writer| writer.finish(&report.outcome.claim()).unwrap());
    Ok((report, files))
}

/// Stops each time after a sixth of `nodes`. Returns the last report, the runs, and all their nodes.
fn in_stages(
    case: &Case,
    nodes: u64,
    threads: usize,
    mut proof: Option<&mut Vec<u8>>,
) -> (Report, usize, u64) {
    let (mut options, mut file, mut total) = (case.options(), None, 0);
    options.node_limit = Some(nodes / 6);
    for stage in 1..40 {
        options.threads = (1 + stage % threads).try_into().unwrap();
        let (report, mut files) =
            run(&case.model, &options, file.as_deref(), proof.as_deref_mut()).unwrap();
        proof.iter().for_each(|proof| case.assert_certified(proof, report.outcome.claim()));
        (file, total) = (files.pop(), total + report.nodes);
        if report.proved_by.is_some() {
            return (report, stage, total);
        }
    }
    panic!("{} gets no further", case.name);
}

#[test]
fn each_search_goes_on_where_it_stopped() {
    for case in cases() {
        let whole = solve(&case.model, &case.options(), None).unwrap();
        for threads in [1, 2] {
            let (report, stages, nodes) = in_stages(&case, whole.nodes, threads, None);
            assert_eq!(report.outcome.claim(), whole.outcome.claim(), "{}", case.name);
            assert!((case.is_own_proof)(&report.proved_by.unwrap()), "{}", case.name);
            // Two threads take another course each time.
            let most = whole.nodes * if threads == 1 { 12 } else { 20 } / 10;
            assert!(stages > 2 && nodes < most, "{}: {stages}, {nodes}, {whole:?}", case.name);
        }
    }
}

#[test]
fn the_stages_make_one_certificate() {
    // The lattice enumeration writes no proof.
    for case in cases().into_iter().filter(|case| case.name != "lattice") {
        let whole = run(&case.model, &case.options(), None, Some(&mut Vec::new())).unwrap().0;
        let (report, stages, _) = in_stages(&case, whole.nodes * 2, 2, Some(&mut Vec::new()));
        assert!(stages > 1 && report.outcome.claim() == whole.outcome.claim(), "{}", case.name);
    }
}

#[test]
fn a_solve_that_is_killed_goes_on_from_an_earlier_checkpoint() {
    let ([case, ..], mut proof) = (cases(), Vec::new());
    let (whole, files) = run(&case.model, &case.options(), None, Some(&mut proof)).unwrap();
    let file = &files[files.len() * 2 / 3];
    let (report, _) = run(&case.model, &case.options(), Some(file), Some(&mut proof)).unwrap();
    assert!(report.nodes < whole.nodes);
    case.assert_certified(&proof, whole.outcome.claim());
}

/// The stored files were taken in the middle of each search, and are never edited.
#[test]
fn the_stored_files_of_version_1_go_on_to_the_optimum() {
    let stored = |name: &str| {
        fs::read(format!("{}/tests/data/version-1-{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
    };
    for case in cases() {
        let (model, name) =
            (String::from_utf8(stored(&format!("{}.mps", case.name))).unwrap(), case.name);
        let case = Case { model: model.parse().unwrap(), ..case };
        let (file, options) = (stored(&format!("{name}.checkpoint")), case.options());
        let (report, _) = run(&case.model, &options, Some(&file), None).unwrap();
        assert_eq!(
            report.outcome.claim(),
            solve(&case.model, &options, None).unwrap().outcome.claim()
        );
        assert!(report.nodes > 0 && (case.is_own_proof)(&report.proved_by.unwrap()), "{name}");
        if name == "tree" {
            let (file, mut proof) = (stored("certified.checkpoint"), stored("certified.cert"));
            run(&case.model, &options, Some(&file), Some(&mut proof)).unwrap();
            case.assert_certified(&proof, report.outcome.claim());
        }
    }
    for name in ["symmetric", "basis"] {
        let text = String::from_utf8(stored(&format!("{name}.lp"))).unwrap();
        let (model, options) = (text.parse().unwrap(), Options::default());
        let (file, whole) =
            (stored(&format!("{name}.checkpoint")), solve(&model, &options, None).unwrap());
        let (report, _) = run(&model, &options, Some(&file), None).unwrap();
        assert!(report.nodes > 0 && report.outcome.claim() == whole.outcome.claim(), "{name}");
    }
}

#[test]
fn a_file_that_does_not_fit_is_refused_with_the_reason() {
    let [Case { mut model, .. }, ..] = cases();
    let mut options = Options::default();
    options.node_limit = Some(20);
    let file = run(&model, &options, None, None).unwrap().1.pop().unwrap();
    let refusal = |bytes: &[u8]| Checkpoint::from_bytes(bytes).unwrap_err();
    for place in (20..file.len()).step_by(97) {
        let mut changed = file.clone();
        changed[place] ^= 4;
        assert_eq!(
            [refusal(&changed), refusal(&file[..place])],
            [const { CheckpointError::Damaged }; 2]
        );
    }
    assert_eq!(refusal(b"Minimize"), CheckpointError::NotACheckpoint);
    assert_eq!(refusal(b"ipdual-checkpoint 7\n"), CheckpointError::LaterVersion(7));
    let reason = |result: Result<_, Error>| result.unwrap_err().to_string();
    assert!(
        reason(run(&model, &options, Some(&file), Some(&mut Vec::new())))
            .contains("without a certificate")
    );
    model[ColumnId(0)].cost += ip_model::Rational::ONE;
    assert!(reason(run(&model, &options, Some(&file), None)).contains("another model"));
}
