//! Built together with the bundles, this plugin shares their build of `kalmer`, which saves a second
//! build of the engine. With the VST3 and CLAP entry points hidden, the linker drops all that only
//! they reach, the window among it. It could not drop one that was marked `#[used]`.

fn main() {
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux") {
        println!("cargo::rustc-cdylib-link-arg=-Wl,--exclude-libs,ALL,--strip-all");
    }
    println!("cargo::rerun-if-changed=build.rs");
}
