# What the scripts here share. Debian's Rust comes with the standard library's source, so it can
# build for any system without a download of that system's toolchain.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."
cross_folder=$PWD/target/cross

as_root() { if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi; }

# Installs Debian's Rust and the given packages, unless all are there.
install_packages() {
    local packages=(build-essential ca-certificates cargo-web rustc-web rust-web-src "$@")
    local found
    found=$(dpkg-query --show --showformat '${db:Status-Status}\n' "${packages[@]}" 2>&1 || true)
    if [ "$(sort -u <<<"$found")" != installed ]; then
        as_root apt-get update -qq
        as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
            -o DPkg::Lock::Timeout=600 "${packages[@]}"
    fi
}

# cross_cargo COMMAND TARGET [ARGUMENTS]. Kalmer is optimised as in a release. The crates that it
# uses are not, which halves the build.
cross_cargo() {
    PATH=/usr/bin:$PATH RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 CARGO_TARGET_DIR=$cross_folder \
        /usr/bin/cargo "$1" -Zbuild-std --release --locked --target "$2" \
        --config 'profile.release.package."*".opt-level=0' "${@:3}"
}
