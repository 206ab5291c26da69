//! How long the randomised tests run. The integration tests include this file too.

/// `usual` times the environment's `NOGOOD_TEST_ROUNDS`, if that is set.
pub fn rounds(usual: u64) -> u64 {
    let factor = std::env::var("NOGOOD_TEST_ROUNDS").map(|text| text.parse::<f64>());
    (usual as f64 * factor.unwrap_or(Ok(1.0)).expect("NOGOOD_TEST_ROUNDS is a number")).ceil() as u64
}
