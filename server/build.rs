//! Rebuilds the command when the page that it embeds has changed.

fn main() {
    println!("cargo::rerun-if-changed=../web/dist");
}
