# Finds Kalmer's node in a configuration of PipeWire, however the user has laid it out.
#
# With no `lines` in the environment it prints "label|LABEL", "node|NAME" for each node.name, and
# "control|PORT|VALUE" for each control. With `lines` it prints the configuration, with those at the
# end of the controls, where they win. It fails if there is no such node.

{ text = text $0 "\n" }

END {
    for (at = 1; at <= length(text); at += size) {
        rest = substr(text, at)
        first = substr(rest, 1, 1)
        size = 1
        if (match(rest, /^([ \t\r\n=:,]+|#[^\n]*)/)) {
            size = RLENGTH
        } else if (first == "{" || first == "[") {
            depth++
            is_list[depth] = (first == "[")
            key[depth] = label[depth] = pairs[depth] = controls[depth] = controls_end[depth] = ""
        } else if (first == "}" || first == "]") {
            leave()
        } else if (match(rest, /^"([^"\\]|\\.)*"/)) {
            size = RLENGTH
            take(substr(rest, 2, size - 2))
        } else if (match(rest, /^[^]} \t\r\n=:,#]+/)) {
            size = RLENGTH
            take(substr(rest, 1, size))
        }
    }
    if (!end) exit 1
    if ("lines" in ENVIRON) insert(ENVIRON["lines"])
    else printf "%s", facts
}

function take(word) {
    if (is_list[depth]) return
    if (key[depth] == "") {
        key[depth] = word
        return
    }
    if (key[depth] == "label") label[depth] = word
    if (key[depth] == "node.name") facts = facts "node|" word "\n"
    pairs[depth] = pairs[depth] "control|" key[depth] "|" word "\n"
    key[depth] = ""
}

function leave() {
    if (label[depth] ~ /^kalmer_/ && !end) {
        has_controls = controls_end[depth] != ""
        end = has_controls ? controls_end[depth] : at
        facts = facts "label|" label[depth] "\n" controls[depth]
    }
    depth--
    if (key[depth] == "control") {
        controls[depth] = pairs[depth + 1]
        controls_end[depth] = at
    }
    key[depth] = ""
}

function insert(lines,    head, indent, count, line, each) {
    head = substr(text, 1, end - 1)
    if (lines != "") {
        if (match(head, /\n[ \t]*$/)) indent = substr(head, RSTART + 1)
        else head = head "\n"
        count = split(has_controls ? lines : "control = {\n" lines "\n}", line, "\n")
        for (each = 1; each <= count; each++) head = head "    " line[each] "  " mark "\n" indent
    }
    printf "%s%s", head, substr(text, end)
}
