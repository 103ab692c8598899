#!/bin/sh
# Follows the link of a board's firmware with an extension, whose messages are in link.log. If there
# was no room, this builds leaner firmware in its place, or says what to do.
#
#   fit_extension.sh FOLDER LEVELS MAY_FALL_BACK MAKE...
#
# FOLDER is the board's, LEVELS has the values of LEAN that would make more room, and MAY_FALL_BACK
# is yes or no.
set -eu

folder=$1 levels=$2 may_fall_back=$3
shift 3
board=${folder##*/}
log=$folder/link.log

shortage=$(sed -n -e "s/.*region .FIRMWARE. overflowed by \([0-9]* bytes*\).*/\1 of flash/p" \
    -e "s/.*region .RAM. overflowed by \([0-9]* bytes*\).*/\1 of RAM/p" "$log" |
    awk '{ printf "%s%s", (NR > 1 ? " and " : ""), $0 }')

if [ -z "$shortage" ]; then
    cat "$log" >&2
    [ -e "$folder/firmware.elf" ]
    exit
fi

if [ -z "$levels" ] || [ "$may_fall_back" = no ]; then
    echo "error: $board lacks $shortage for the extension. Make that smaller," \
        "${levels:+make room with LEAN=${levels%% *}, }or name only the boards that you need with" \
        'BOARDS="...". See docs/embedding.md.' >&2
    exit 1
fi

lean=$folder/lean
for level in $levels; do
    "$@" --silent --no-print-directory BUILD="$lean" LEAN="$level" FOR_LIBRARIES= \
        "$lean/$board/firmware.elf" 2>"$log" || continue
    cp "$lean/$board/firmware.elf" "$lean/$board/firmware.map" "$folder"
    cat "$log" >&2
    speed="On an F4 it is also slower."
    [ "$level" = 1 ] || speed="Most scripts are a little slower, and some take up to 5 times as long."
    cat >&2 <<END
note: $board lacked $shortage for the extension, so its firmware is lean (LEAN=$level).
  It has all that release 1.0 had, but no tasks, f32, machine code, debugger, USB console, pulse
  trains, LED strips, counted or timed edges, or changes of PWM frequency, and refuses a script that
  needs one. $speed
  LEAN=0 forbids this. See docs/embedding.md.
END
    exit 0
done
cat "$log" >&2
exit 1
