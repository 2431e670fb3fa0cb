//! What a user of the library has to build.

use std::process::Command;

fn dependencies(features: &str) -> Vec<String> {
    let arguments = ["tree", "--package", "yangtze", "--edges", "no-dev", "--prefix", "none", features];
    let tree = Command::new(env!("CARGO")).args(arguments).output().unwrap();
    assert!(tree.status.success(), "{}", String::from_utf8_lossy(&tree.stderr));
    String::from_utf8(tree.stdout).unwrap().lines().flat_map(|line| line.split(' ').next()).map(String::from).collect()
}

#[test]
fn nothing_of_the_command_comes_along_and_the_features_can_be_left_out() {
    let (most, least) = (dependencies("--all-features"), dependencies("--no-default-features"));
    for name in ["clap", "indicatif", "tokio", "pyo3"].map(String::from) {
        assert!(!most.contains(&name), "{name}");
    }
    for name in ["rayon", "flate2", "zstd"].map(String::from) {
        assert!(most.contains(&name) && !least.contains(&name), "{name}");
    }
}
