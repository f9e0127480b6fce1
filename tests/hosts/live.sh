#!/usr/bin/env bash
# Plays the built-in recording through kalmer-live on a JACK server with the dummy driver. It starts
# the program with no flags, chooses the microphone and turns Reduction up with the mouse, starts
# the program again, and checks the recordings. It leaves them and a screenshot in FOLDER.
#
#   cargo build --release --features standalone
#   xvfb-run -a -s "-screen 0 1280x800x24" tests/hosts/live.sh FOLDER
#
# Needs Debian's jackd2, sndfile-tools, openbox, xdotool and ffmpeg.
set -euo pipefail
folder=$(realpath "$1")
cd "$(dirname "$0")/../.."
export JACK_DEFAULT_SERVER=kalmer-test-$$ JACK_NO_START_SERVER=1 LIBGL_ALWAYS_SOFTWARE=1
# Places in the window. The player is the fifth entry of the menu, after None and the dummy's ports.
microphone_menu=(330 61) player_entry=(330 208) mono_switch=(575 61) reduction_knob=(318 381)
trap 'kill $(jobs -p) 2>/dev/null' EXIT

ffmpeg -v error -y -i assets/noisy-voice.wav -ar 48000 "$folder/noisy.wav"
openbox &
jackd --no-realtime -d dummy -r 48000 -p 4096 &
jack_wait --wait --timeout 10
sndfile-jackplay --loop=0 "$folder/noisy.wav" 2>/dev/null &
timeout 30 sh -c 'until jack_lsp | grep -q jackplay; do sleep 1; done'
rm -f "$folder/live.json"

start() {
    "${CARGO_TARGET_DIR:-target}/release/kalmer-live" --settings "$folder/live.json" &
    program=$!
    window=$(xdotool search --sync --onlyvisible --name '^Kalmer Live$')
    sleep 3
}

click() { xdotool mousemove --window "$window" "$@" sleep 1 click 1 sleep 2; }

# Records one loop, and prints how far the pauses of the output lie under those of the input.
noise_drop_db() {
    jack_rec -f "$folder/$1.wav" -d 9 -b 32 "$(jack_lsp | grep jackplay)" "$(jack_lsp | grep -i 'kalmer:.*out')" >&2
    ffmpeg -i "$folder/$1.wav" -af astats=length=0.2 -f null - 2>&1 |
        awk '/RMS trough/ { db[n++] = $NF } END { printf "%.0f", db[0] - db[1] }'
}

start
click "${microphone_menu[@]}"
click "${player_entry[@]}"
click "${mono_switch[@]}"
at_default=$(noise_drop_db default)
ffmpeg -v error -y -f x11grab -draw_mouse 0 -window_id "$window" -i "$DISPLAY" -frames:v 1 "$folder/editor.png"
# 54 points up is 12 dB, of which the quietest pause shows about half.
xdotool mousemove --window "$window" "${reduction_knob[@]}" sleep 1 mousedown 1 sleep 1 \
    mousemove_relative -- 0 -54 sleep 1 mouseup 1
turned_up=$(noise_drop_db turned-up)
kill $program
wait $program || true
start
remembered=$(noise_drop_db remembered)
echo "The noise fell by $at_default dB at the default, by $turned_up dB after the drag," \
    "and by $remembered dB after another start."
((at_default >= 16 && at_default <= 19 && turned_up >= at_default + 4 && remembered >= at_default + 4))
