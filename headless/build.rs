//! Rebuilds this crate when the examples that it embeds have changed.

fn main() {
    println!("cargo::rerun-if-changed=../examples");
}
