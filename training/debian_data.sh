#!/usr/bin/env bash
# Unpacks into the folder given the Debian 12 recordings that the shipped weights were trained on.
# The ensembles need `fluidsynth`, and the Python of requirements.txt.
set -euo pipefail
here=$(realpath "$(dirname "$0")")
folder=$(realpath --canonicalize-missing "${1:?name a folder to make}")
if [ -e "$folder" ]; then
    echo "$folder is already there: remove it, or name another" >&2
    exit 1
fi
# What is missing shows now, and not after the downloads.
fluidsynth --version > /dev/null
(cd "$here" && python -c "import ensembles")
# The folder appears whole or not at all, so a run that fails can be repeated.
mkdir -p "$(dirname "$folder")"
unfinished=$(mktemp --directory "$folder.XXXX")
trap 'rm -rf "$unfinished"' EXIT
cd "$unfinished"
apt-get download festvox-ru asterisk-core-sounds-{it,ru}-g722 sonic-pi-samples naev-data \
    fluidr3mono-gm-soundfont
for package in ./*.deb; do dpkg --extract "$package" packages; done
mv packages/usr/share/festival/voices/russian/*/wav festvox-ru
mv packages/usr/share/asterisk/sounds/it_* asterisk-it
mv packages/usr/share/asterisk/sounds/ru_* asterisk-ru
mv packages/usr/share/sonic-pi/samples sonic-pi
# The other tracks are under the GPL or CC BY-SA alone.
mkdir naev
for track in ambient{1,2,2_5,3} automat battlesomething{1,2} collective{1,2} empire{1,2} flf_battle1 \
    intrigue intro landing_sinister nebu_battle{1,2} sirius1 tension upbeat zalek{1,2} ambiphonic void_sensor; do
    mv "$(find packages -path "*/snd/music/$track.ogg")" naev
done
python "$here/ensembles.py" packages/usr/share/sounds/sf3/FluidR3Mono_GM.sf3 ensembles
# These are not speech, and those are too like a voice to count as noise.
rm -r asterisk-*/{silence,*2tone*,beep*,tt-monkeys.*} sonic-pi/{ambi_choir,bass_voxy}*
rm -r packages ./*.deb
chmod a+rx "$unfinished"
mv "$unfinished" "$folder"
