//! The worked example of the manual is checked as printed.

use ip_cert::{Claim, check};

#[test]
fn the_example_in_the_manual_holds() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/certificates.md");
    let manual = std::fs::read_to_string(path).unwrap();
    let block = |tag| manual.split("```").find_map(|part| part.strip_prefix(tag)).unwrap().trim();
    let verified = check(&block("lp").parse().unwrap(), block("certificate").as_bytes());
    assert_eq!(verified.unwrap().claim, Claim::Optimal(32.into()));
}
