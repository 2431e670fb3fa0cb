//! Gives the shared library the name that the Makefile installs it under.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux" || system.ends_with("bsd")) {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-soname,libyangtze.so.0");
    }
}
