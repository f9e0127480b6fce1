#!/usr/bin/env bash
# Runs the library's and the engine's tests on NEON code, under QEMU on Debian 12. That is 200 times
# slower than a real processor, so the tests that play minutes of sound are left out. Arguments go to
# the test runner in place of that choice: `--all` needs an estimated five core-hours.
# First it checks that ARM, and x86-64 with no AVX, agree with this processor to 60 dB.
source "$(dirname "$0")/cross.sh"
install_packages gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user ffmpeg

export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER="qemu-aarch64 -cpu cortex-a72 -L /usr/aarch64-linux-gnu"
# Under emulation, all that the audio passes through must be optimised.
optimised=()
for crate in core alloc std compiler_builtins pulp realfft rustfft num-complex aligned-vec fastrand; do
    optimised+=(--config "profile.release.package.$crate.opt-level=3")
done

on_arm() { cross_cargo "$1" aarch64-unknown-linux-gnu "${optimised[@]}" --no-default-features --features cli "${@:2}"; }

# check_agreement FLAGS...
check_agreement() {
    local here=${CARGO_TARGET_DIR:-target}/release/kalmer other agreement_db
    local job=(denoise "$folder/noisy.wav" --force --quiet "$@" -o)
    "$here" "${job[@]}" "$folder/here.wav"
    $CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER "$cross_folder/aarch64-unknown-linux-gnu/release/kalmer" "${job[@]}" "$folder/neon.wav"
    qemu-x86_64 -cpu Nehalem "$here" "${job[@]}" "$folder/no-avx.wav"
    for other in neon no-avx; do
        agreement_db=$(ffmpeg -i "$folder/here.wav" -i "$folder/$other.wav" \
            -lavfi 'amerge,aformat=flt,pan=stereo|c0=c0|c1=c0-c1,astats' -f null - 2>&1 |
            awk '/RMS level/ { db[n++] = $NF } END { print db[1] == "-inf" ? 999 : int(db[0] - db[1]) }')
        echo "$other agrees to $agreement_db dB with $*"
        ((agreement_db >= 60))
    done
}

folder=$cross_folder/arm
mkdir -p "$folder"
cargo build --release --locked
on_arm build --bin kalmer --test engine
ffmpeg -v error -y -i assets/noisy-voice.wav -ar 48000 -c:a pcm_f32le "$folder/noisy.wav"
check_agreement --noise neural
check_agreement --noise adaptive
check_agreement --reverb 12 --pops 18 --clicks on --declip on

long_tests=(
    ::neural_live hum::a_ hum::every_rate hum::hum_ hum::speech hum::switched hum::the_display hum::tones_
    hum::with_tones hum_edited:: repair::any_input repair::each_fault stereo::a_silent stereo::two_
    noise::a_buzz_is noise::noise_ noise::reduction offset::an_offset_adds
    reverb::a_sung reverb::the_ stream::block_size stream::each_research stream::no_reduction
    stream::random_use stream::reset stream::the_filtered voice::a_clip voice::a_minute voice::a_sung
    voice::every_rate
)
case ${1:-} in
"") set -- "${long_tests[@]/#/--skip=}" ;;
--all) shift ;;
esac
on_arm test --no-fail-fast --lib --test engine -- "$@"
