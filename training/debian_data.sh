#!/usr/bin/env bash
# Unpacks into the folder given the Debian 12 recordings that the shipped weights were trained on.
set -euo pipefail
mkdir -p "$1" && cd "$1"
apt-get download festvox-ru asterisk-core-sounds-{it,ru}-g722 sonic-pi-samples
for package in ./*.deb; do dpkg --extract "$package" packages; done
mv packages/usr/share/festival/voices/russian/*/wav festvox-ru
mv packages/usr/share/asterisk/sounds/it_* asterisk-it
mv packages/usr/share/asterisk/sounds/ru_* asterisk-ru
mv packages/usr/share/sonic-pi/samples sonic-pi
# These are not speech, and those are too like a voice to count as noise.
rm -r asterisk-*/{silence,*2tone*,beep*,tt-monkeys.*} sonic-pi/{ambi_choir,bass_voxy}*
rm -r packages ./*.deb
