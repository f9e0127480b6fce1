# shellcheck shell=sh disable=SC2154
# What `set` and `bypass` remember. docs/stored-formats.md describes the file. PipeWire cannot read
# it, so its values are copied into the configuration, on lines that end with a mark.

format=kalmer-microphone-settings
version=1
mark='# by kalmer-microphone'

newline='
'
names=$(sed -e '/^#/d' -e 's/|.*//' "$parts/controls.txt" | xargs)

# Sets `found` to the value of the last line "$2|VALUE" in $1, or to nothing. It starts no process,
# which keeps a change quick.
pick() {
    found=$newline$1
    case $found in
    *"$newline$2|"*) found=${found##*"$newline$2|"} && found=${found%%"$newline"*} ;;
    *) found= ;;
    esac
}

# Sets kind, least, most, default, bypassed and port. $2 starts a complaint.
look_up() {
    kind=switch least=0 most=1 default=0 bypassed='' port=''
    [ "$1" != bypass ] || return 0
    while IFS='|' read -r known kind least most default bypassed port; do
        [ "$known" != "$1" ] || return 0
    done <"$parts/controls.txt"
    fail "${2:-}there is no control \"$1\"; there are $names"
}

# Prints a value of the control that was looked up, as people type it, as a plain number.
number() {
    value=$1 awk -v kind="$kind" -v least="$least" -v most="$most" 'BEGIN {
        value = tolower(ENVIRON["value"])
        if (kind == "switch") { sub(/^(on|true|yes)$/, 1, value); sub(/^(off|false|no)$/, 0, value) }
        if (kind == "dB") { sub(/ *db$/, "", value); sub(/,/, ".", value) }
        if (value !~ /^[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)$/) exit 1
        value += 0
        if (value < least || value > most || (kind != "dB" && value != int(value))) exit 1
        print value
    }'
}

range() {
    case $kind in
    switch) echo "on or off" ;;
    count) echo "a whole number from $least to $most" ;;
    dB) echo "from $least to $most dB" ;;
    esac
}

# A plain number, in the words that `set` takes.
worded() {
    case $kind.$1 in
    switch.0) echo off ;;
    switch.*) echo on ;;
    *) echo "$1" ;;
    esac
}

# Sets `remembered` to lines "NAME|NUMBER", or fails.
read_settings() {
    remembered=
    [ -e "$settings" ] || return 0
    text=$(sed -e "1s/^$(printf '\357\273\277')//" -e 's/#.*//' "$settings" | awk '{ sub(/\r$/, ""); $1 = $1 } NF')
    case $(echo "$text" | head -n 1) in
    "$format $version") ;;
    "$format "[1-9]*) fail "$settings comes from a newer Kalmer; use that one, or move the file away" ;;
    *) fail "$settings does not start with \"$format $version\"; mend it, or move it away" ;;
    esac
    while read -r name value; do
        [ -z "$name" ] || remember "$name" "$value" "in $settings, "
    done <<LINES
$(printf '%s\n' "$text" | tail -n +2)
LINES
}

# The value "default" forgets. $3 starts a complaint.
remember() {
    look_up "$1" "${3:-}"
    remembered=$(printf '%s\n' "$remembered" | grep -v -e "^$1|" -e '^$' || true)
    [ "$2" != default ] || return 0
    plain=$(number "$2") || fail "${3:-}$1 is \"$2\", but must be $(range)"
    remembered="${remembered:+$remembered$newline}$1|$plain"
}

is_bypassed() { pick "$remembered" bypass && [ "$found" = 1 ]; }

without_marked_lines() { grep -v "${mark}[[:space:]]*\$" "$config" || true; }
config_facts() { without_marked_lines | awk -f "$parts/config.awk" | sed -n "s/^$1|//p"; }

# Prints "PORT|VALUE" for each control that this script has a say in.
chosen_values() {
    for name in $names; do
        look_up "$name"
        if is_bypassed && [ -n "$bypassed" ]; then found=$bypassed; else pick "$remembered" "$name"; fi
        [ -z "$found" ] || echo "$port|$found"
    done
}

# The same for every control: as chosen, or as the user's configuration has it, or the default.
wanted_values() {
    given=$(config_facts control && chosen_values)
    for name in $names; do
        look_up "$name"
        pick "$given" "$port"
        echo "$port|${found:-$default}"
    done
}

# Replaces a file at one stroke with the standard input. A link into a folder of dotfiles stays a link.
replace() {
    mkdir -p "$(dirname "$1")"
    target=$(readlink -f "$1")
    cat >"$target.new-$$" && mv -f "$target.new-$$" "$target" && return
    fail "cannot write $1"
}

write_settings() {
    printf '%s\n' "$remembered" | {
        echo "$format $version"
        while IFS='|' read -r name value; do
            if [ -n "$name" ]; then look_up "$name" && echo "$name $(worded "$value")"; fi
        done
    } | replace "$settings"
}

write_config() {
    lines=$(chosen_values | sed 's/\(.*\)|/"\1" = /')
    [ -n "$lines" ] || grep -q "$mark" "$config" || return 0
    text=$(without_marked_lines | lines=$lines awk -v mark="$mark" -f "$parts/config.awk") ||
        fail "$config has no node with a label of Kalmer's; mend it, or run 'remove' and 'install'"
    printf '%s\n' "$text" | replace "$config"
}
