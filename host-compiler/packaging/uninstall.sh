#!/bin/sh
# Usage: uninstall.sh PREFIX
# Removes the files that install.sh recorded, and Casita's own folders unless they hold others.
set -eu
record=lib/casita/installed-files

if [ ! -f "$1/$record" ]; then
    echo "error: \`make install\` put nothing in $1; give the PREFIX that it was given" >&2
    exit 1
fi
cd "$1"
xargs -d '\n' rm -f -- <"$record"
rm "$record"
for folder in lib/casita share/casita share/doc/casita; do
    [ ! -d "$folder" ] || find "$folder" -type d -empty -delete
done
