# Completion of the casita command for bash. The build appends _casita_tables, which fills in the
# locals of _casita from the command's own tables.

# Usage: _casita_offer KIND WORD
# KIND is `files`, `folders`, `nothing`, or `words` and then the words.
_casita_offer() {
    case $1 in
    files) mapfile -t COMPREPLY < <(compgen -f -- "$2") ;;
    folders) mapfile -t COMPREPLY < <(compgen -d -- "$2") ;;
    words*) mapfile -t COMPREPLY < <(compgen -W "${1#words}" -- "$2") ;;
    *) COMPREPLY=() ;;
    esac
    case $1 in files | folders) compopt -o filenames 2>/dev/null || true ;; esac
}

_casita() {
    local commands
    local -A flags operands values
    _casita_tables

    local word=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD - 1]}
    # Bash splits --flag=value into three words.
    if [[ $word == = ]]; then
        word=
    elif [[ $before == = ]]; then
        before=${COMP_WORDS[COMP_CWORD - 2]}
    fi

    if ((COMP_CWORD == 1)); then
        _casita_offer "words $commands --help --version" "$word"
    elif [[ ${values[$before]-} ]]; then
        _casita_offer "${values[$before]}" "$word"
    elif [[ $word == -* || ! ${operands[${COMP_WORDS[1]}]-} ]]; then
        _casita_offer "words ${flags[${COMP_WORDS[1]}]-} --help" "$word"
    else
        _casita_offer "${operands[${COMP_WORDS[1]}]}" "$word"
    fi
}

complete -F _casita casita

