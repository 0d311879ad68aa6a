#!/usr/bin/env bash
# usage: unpack-debian.sh SUITE FOLDER PACKAGE...
# Unpacks Debian packages of any suite into FOLDER, an absolute path. Nothing is installed, so no service starts.
set -euo pipefail
suite=$1
folder=$2
shift 2

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
mkdir -p lists/partial "$folder"

# The mirror is whichever one this machine takes its own release from.
release=$(. /etc/os-release && echo "${VERSION_CODENAME:-}")
mirror=$(apt-get indextargets --no-release-info --format '$(RELEASE) $(COMPONENT) $(REPO_URI)' |
  awk -v release="$release" '$1 == release && $2 == "main" && !found++ { print $3 }')
echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] ${mirror:?apt has no Debian source} $suite main" >sources.list

apt=(apt-get -qq -o Dir::Etc::SourceList="$scratch/sources.list" -o Dir::Etc::SourceParts=-
  -o Dir::State::Lists="$scratch/lists" -o Dir::Cache="$scratch")
"${apt[@]}" update
"${apt[@]}" download "${@/%//$suite}"
for package in *.deb; do dpkg-deb -x "$package" "$folder"; done
