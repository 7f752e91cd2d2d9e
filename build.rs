//! Rebuilds the programs when a bundled rule or property file changes.

fn main() {
    println!("cargo::rerun-if-changed=rules");
    println!("cargo::rerun-if-changed=properties");
}
