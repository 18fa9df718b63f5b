#compdef pulpemu
_pulpemu() {
    local -a candidates
    candidates=(${(f)"$(${words[1]} __complete "${(@)words[2,CURRENT]}" 2>/dev/null)"})
    if (( ${#candidates} )); then
        compadd -a candidates
    else
        compset -P '--*='
        _files
    fi
}
if [[ ${funcstack[1]} == _pulpemu ]]; then
    _pulpemu "$@"
else
    compdef _pulpemu pulpemu
fi
