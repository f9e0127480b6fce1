# shellcheck shell=sh disable=SC2154
# `set`, `bypass` and `status`.

# Takes names and values, as `reduction 24` or `reduction=24`. Nothing changes unless all are good.
set_controls() {
    need_config
    read_settings
    changed=
    while [ $# -gt 0 ]; do
        case $1 in
        *=*) name=${1%%=*} value=${1#*=} ;;
        *)
            name=$1 value=${2:-}
            [ $# -lt 2 ] || shift
            ;;
        esac
        shift
        case ${1:-} in [dD][bB]) shift ;; esac
        name=$(printf '%s' "${name#--}" | tr 'A-Z_ ' 'a-z--')
        case $name in output) name=gain ;; de-reverb) name=reverb ;; esac
        remember "$name" "$value"
        changed="$changed $name"
        # The first labels have the controls that come before Declip.
        case $(config_facts label).$name in
        kalmer_full_*) ;;
        kalmer_*.declip | kalmer_*.clicks | kalmer_*.pops | kalmer_*.gain)
            fail "the label in $config has no $name; run 'install', put kalmer_full_ for kalmer_ in that label if it is still there, and restart PipeWire"
            ;;
        esac
    done
    write_config
    write_settings
    if ! check_server >/dev/null || ! find_microphone; then
        echo "Remembered for when the microphone is there. 'kalmer-microphone status' says why it is not."
        return
    fi
    send_values
    for name in $changed; do confirm "$name"; done
    if is_bypassed; then
        echo "Bypass is on: the microphone is not cleaned."
    elif [ "${changed#*bypass}" != "$changed" ]; then
        echo "Bypass is off."
    fi
}

# Reads a value back from the running microphone.
confirm() {
    # Reduction speaks for all that a bypass changes.
    [ "$1" != bypass ] || { confirm reduction >/dev/null && return; }
    look_up "$1"
    pick "$wanted" "$port"
    value=$(number "$found") || value=
    pick "$running" "$port"
    [ "$found" = "$value" ] ||
        fail "$1 is remembered, but the running microphone does not take it; run 'install', and restart PipeWire"
    if is_bypassed && [ -n "$bypassed" ]; then echo "$1 waits for the end of the bypass"; else echo "$1 $(worded "$value")"; fi
}

toggle_bypass() {
    read_settings
    if is_bypassed; then set_controls bypass off; else set_controls bypass on; fi
}

show_status() {
    need_config
    read_settings
    reason=$(check_server) || fail "there is no microphone, because $reason"
    find_microphone || explain_absence
    source=$(timeout 10 pw-link --links 2>/dev/null | node=$node awk '
        /^[^ ]/ { is_ours = index($0, ENVIRON["node"] ":") == 1 }
        is_ours && sub(/^ *[|]<- /, "") { print; exit }')
    echo "The Kalmer microphone is there, and listens to ${source:-no microphone at present}."
    if is_bypassed; then echo "Bypass is on: it is not cleaned."; fi
    for name in $names; do
        look_up "$name"
        pick "$running" "$port"
        [ -z "$found" ] || printf '  %-15s %s\n' "$name" "$(worded "$found")"
    done
}
