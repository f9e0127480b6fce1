# shellcheck shell=sh disable=SC2154
# The running PipeWire, and the reasons why it may have no microphone.

stand_in=$own_folder/stand-in
service=$config_home/systemd/user/pipewire.service.d/kalmer-microphone.conf

ask() { timeout 10 pw-cli "$@" 2>/dev/null; }

# Fails with the reason on the standard output.
check_server() {
    if ! command -v pw-cli >/dev/null; then
        echo "PipeWire's pw-cli is not installed (Debian has it in pipewire-bin, Fedora in pipewire-utils)"
    elif ! ask info 0 >/dev/null; then
        echo "PipeWire is not running for this user"
    else
        return 0
    fi
    return 1
}

# Prints "PORT|VALUE" for each control of the node $1, with Kalmer's own name in the graph first.
node_values() {
    ask enum-params "$1" Props | awk '
        port != "" { value[port] = $2 == "true" ? 1 : $2 + 0; port = "" }
        $1 == "String" && split($0, quoted, "\"") == 3 {
            port = quoted[2]
            if (port ~ /:CMSE threshold \(dB\)$/) own = substr(port, 1, index(port, ":"))
        }
        END {
            if (own == "") exit 1
            print own
            for (port in value) if (index(port, own) == 1) print substr(port, length(own) + 1) "|" value[port]
        }'
}

# Sets `node`, and `running` to its values. The user may have renamed it.
find_microphone() {
    while IFS= read -r node; do
        [ -n "$node" ] && running=$(node_values "$node") && return
    done <<NODES
$(config_facts node)
NODES
    running=
    return 1
}

# Gives the microphone that was found each `wanted` value that it has a port for.
send_values() {
    own_name=${running%%"$newline"*} wanted=$(wanted_values)
    values=$(printf '%s\n' "$wanted" | while IFS='|' read -r each value; do
        pick "$running" "$each"
        [ -z "$found" ] || printf '"%s%s" %s ' "$own_name" "$each" "$value"
    done)
    ask set-param "$node" Props "{ params = [ $values ] }" >/dev/null || true
    running=$(node_values "$node") || running=
}

# PipeWire 1.6.3 to 1.6.5 load a plugin only from a folder of LADSPA_PATH.
refuses_our_folder() { pipewire --version 2>/dev/null | grep -q 'Linked with libpipewire 1\.6\.[345]$'; }
search_path() {
    echo "$own_folder:${LADSPA_PATH:-/usr/lib64/ladspa:/usr/lib/ladspa:/usr/lib64:/usr/lib:/usr/lib/$(uname -m)-linux-gnu}"
}

allow_our_folder() {
    quoted=$(search_path | sed -e 's/[\\"]/\\&/g' -e 's/%/%%/g')
    printf '[Service]\nEnvironment="LADSPA_PATH=%s"\n' "$quoted" | replace "$service"
    echo "This PipeWire loads plugins only from LADSPA_PATH, so $service adds Kalmer's folder to that."
    echo "systemd reads it when you next log in, or after 'systemctl --user daemon-reload'."
}

stand_in_runs() {
    [ -f "$stand_in/pid" ] && grep -qs kalmer-stand-in "/proc/$(cat "$stand_in/pid")/environ"
}

stop_stand_in() {
    if stand_in_runs; then kill "$(cat "$stand_in/pid")"; fi
    rm -rf "$stand_in"
}

# Loads the configuration in a client, which needs no restart. Of PipeWire's tools, pw-metadata is
# the one that ends with the server in every version tried. With the argument "widely" it searches
# our folder. On failure `complaint` holds PipeWire's words, which `nofail` hides in the server.
start_stand_in() {
    stop_stand_in
    mkdir -p "$stand_in/pipewire/kalmer-stand-in.conf.d"
    cp "$parts/stand-in.conf" "$stand_in/pipewire/kalmer-stand-in.conf"
    sed '/flags/s/"\{0,1\}nofail"\{0,1\}//' "$config" >"$stand_in/pipewire/kalmer-stand-in.conf.d/microphone.conf"
    (
        [ "${1:-}" != widely ] || LADSPA_PATH=$(search_path)
        export LADSPA_PATH XDG_CONFIG_HOME="$stand_in" PIPEWIRE_CONFIG_NAME=kalmer-stand-in.conf PIPEWIRE_DEBUG=2
        cd /
        exec setsid pw-metadata --monitor </dev/null >/dev/null 2>"$stand_in/log"
    ) &
    started=$!
    echo $started >"$stand_in/pid"
    for _ in $(seq 25); do
        sleep 0.2
        find_microphone && return
        kill -0 $started 2>/dev/null || break
    done
    complaint=$(sed 's/^\[.*()\] */  /' "$stand_in/log" | head -n 6)
    [ -n "$complaint" ] || complaint="  nothing, but it finds no filter of Kalmer's in $config"
    stop_stand_in
    return 1
}

# Fails with why a running server has no microphone.
explain_absence() {
    if start_stand_in; then
        reason="PipeWire was started before it was installed or mended; run 'install', or restart PipeWire"
    elif ! start_stand_in widely; then
        reason="PipeWire says
$complaint"
    elif [ -f "$service" ]; then
        reason="PipeWire was started without LADSPA_PATH=$(search_path); run 'install', or restart it with that"
    else
        reason="this PipeWire loads plugins only from LADSPA_PATH; run 'install', which adds Kalmer's folder to that"
    fi
    stop_stand_in
    fail "there is no microphone, because $reason"
}
