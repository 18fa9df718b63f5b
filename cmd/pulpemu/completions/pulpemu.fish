# fish completion for pulpemu. With no candidates, fish offers file names.
function __pulpemu_candidates
    set -l words (commandline -opc)
    set -l current (commandline -ct)
    $words[1] __complete $words[2..] "$current" 2>/dev/null
end
complete -c pulpemu -f -n 'count (__pulpemu_candidates) >/dev/null' -a '(__pulpemu_candidates)'
