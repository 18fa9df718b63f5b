# bash completion for pulpemu. With no candidates, bash offers file names.
_pulpemu() {
    local IFS=$'\n'
    # shellcheck disable=SC2207 # the bash of macOS has no mapfile
    COMPREPLY=($("$1" __complete "${COMP_WORDS[@]:1:COMP_CWORD}" 2>/dev/null))
}
complete -o default -F _pulpemu pulpemu
