#!/usr/bin/env bash
# usage: get-debian.sh SUITE PACKAGE...
# Puts the programs of Debian packages into node_modules/.cache/debian/SUITE.
set -euo pipefail
suite=$1
shift
root=$(cd "$(dirname "$0")/.." && pwd)
programs=$root/node_modules/.cache/debian/$suite
wanted=()
for package in "$@"; do [[ -e $programs/$package ]] || wanted+=("$package"); done
((${#wanted[@]})) || exit 0

unpacked=$(mktemp -d)
trap 'rm -rf "$unpacked"' EXIT
"$root/test/unpack-debian.sh" "$suite" "$unpacked" "${wanted[@]}"
mkdir -p "$programs"
find "$unpacked/usr" -path '*bin/*' -type f -exec mv {} "$programs" \;
