#!/usr/bin/env bash
# usage: get-debian.sh SUITE PACKAGE...
# Unpacks the programs of Debian packages into node_modules/.cache/debian/SUITE. Nothing is installed, so no service starts.
set -euo pipefail
suite=$1
shift
programs=$(cd "$(dirname "$0")/.." && pwd)/node_modules/.cache/debian/$suite
wanted=()
for package in "$@"; do [[ -e $programs/$package ]] || wanted+=("$package/$suite"); done
((${#wanted[@]})) || exit 0

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
mkdir -p lists/partial "$programs"

# The mirror is whichever one this machine takes its own release from.
release=$(. /etc/os-release && echo "${VERSION_CODENAME:-}")
mirror=$(apt-get indextargets --no-release-info --format '$(RELEASE) $(COMPONENT) $(REPO_URI)' |
  awk -v release="$release" '$1 == release && $2 == "main" && !found++ { print $3 }')
echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] ${mirror:?apt has no Debian source} $suite main" >sources.list

apt=(apt-get -qq -o Dir::Etc::SourceList="$scratch/sources.list" -o Dir::Etc::SourceParts=-
  -o Dir::State::Lists="$scratch/lists" -o Dir::Cache="$scratch")
"${apt[@]}" update
"${apt[@]}" download "${wanted[@]}"
for package in *.deb; do dpkg-deb -x "$package" unpacked; done
find unpacked/usr -path '*bin/*' -type f -exec mv {} "$programs" \;
