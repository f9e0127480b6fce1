#!/usr/bin/env bash
# Builds for Windows on Debian 12. Under Wine it runs the command line's tests, checks the CLAP's
# sound against Linux, and works the editor. It leaves a screenshot in target/cross/windows.
source "$(dirname "$0")/cross.sh"
install_packages gcc-mingw-w64-x86-64 wine wine64 ffmpeg xvfb xauth libgl1 libgl1-mesa-dri \
    x11-apps x11-utils
if [ "${1:-}" != --on-own-screen ]; then
    exec xvfb-run -a -s "-screen 0 1000x640x24" tests/platforms/windows.sh --on-own-screen
fi

system=x86_64-pc-windows-gnu
built=$cross_folder/$system/release
folder=$cross_folder/windows
export WINEPREFIX=$folder/wine WINEDEBUG=-all WINEDLLOVERRIDES="mscoree,mshtml,winemenubuilder.exe="
export CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER=wine LIBGL_ALWAYS_SOFTWARE=1
mkdir -p "$folder"

# Wine 8 lacks the library from which Rust takes random numbers.
prepare_wine() {
    wineboot --init
    x86_64-w64-mingw32-gcc -shared -x c - -ladvapi32 \
        -o "$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll" <<'C'
#include <windows.h>
#include <ntsecapi.h>
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE bytes, SIZE_T count) {
    return RtlGenRandom(bytes, (ULONG)count);
}
C
}

# Every library that a program names must be a part of Windows, as Wine has it.
check_libraries() {
    local library
    for library in $(x86_64-w64-mingw32-objdump -p "$@" | awk '/DLL Name/ { print tolower($3) }'); do
        if [[ $library != api-ms-win-* && ! -e $WINEPREFIX/drive_c/windows/system32/$library ]]; then
            echo "error: $library is needed, and is no part of Windows" >&2
            return 1
        fi
    done
}

# Wine 8 draws a child's OpenGL in a hidden X window, and the host's window stays black.
take_screenshot() {
    local hidden
    hidden=$(xwininfo -root -tree | awk '/has no name.* 1000x640/ { print $1 }')
    xwd -id "$hidden" -out editor.xwd
    ffmpeg -v error -y -i editor.xwd editor.png
    # A blank picture packs into a few kilobytes.
    if (($(stat --format %s editor.png) < 30000)); then
        echo "error: the editor is blank" >&2
        return 1
    fi
}

work_plugin() {
    wine "$built/examples/windows-host.exe" Kalmer.clap noisy.wav cleaned.wav cleaned-live.wav |
        while read -r line; do
            echo "$line"
            if [[ $line == "The editor is open"* ]]; then
                take_screenshot </dev/null
            fi
        done
}

cross_cargo build $system --features standalone --lib --bins --test cli --example windows-host
[ -e "$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll" ] || prepare_wine
check_libraries "$built"/{kalmer.exe,kalmer-live.exe,kalmer.dll}
wine "$built/kalmer-live.exe" --list-devices

cargo build --release --locked
ffmpeg -v error -y -i assets/noisy-voice.wav -c:a pcm_f32le "$folder/noisy.wav"
on_linux=("${CARGO_TARGET_DIR:-target}/release/kalmer" denoise "$folder/noisy.wav" --force --quiet)
"${on_linux[@]}" -o "$folder/cleaned.wav"
"${on_linux[@]}" -o "$folder/cleaned-live.wav" --low-latency
cp "$built/kalmer.dll" "$folder/Kalmer.clap"
(cd "$folder" && work_plugin)

# With tests side by side, Wine now and then fails to start a process.
cross_cargo test $system --features standalone --no-fail-fast --bin kalmer --test cli -- --test-threads 1
cross_cargo test $system --package kalmer-media --lib
wineserver --wait
echo "All is well under Wine. The editor looks like $folder/editor.png"
