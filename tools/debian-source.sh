#!/usr/bin/env bash
# debian-source.sh PACKAGE FOLDER: unpacks a Debian source package as FOLDER, unless that exists.
# A private source list and state folder leave the machine's apt configuration as it is.
set -euo pipefail

[ ! -d "$2" ] || exit 0
apt=$(realpath -m "$2.partial")
rm -rf "$apt"
mkdir -p "$apt"/{lists/partial,cache/archives/partial,parts,download}
# shellcheck disable=SC2016 # apt expands these fields
apt-get indextargets --format 'deb-src $(REPO_URI) $(RELEASE) main' \
  'Identifier: Packages' 'Origin: Debian' 'Component: main' | sort -u >"$apt/sources.list"
cat >"$apt/apt.conf" <<CONF
Dir::Etc::sourcelist "$apt/sources.list";
Dir::Etc::sourceparts "$apt/parts";
Dir::State::lists "$apt/lists";
Dir::Cache "$apt/cache";
APT::Sandbox::User "$(id -un)";
CONF
apt-get -qq -c "$apt/apt.conf" update
(cd "$apt/download" && apt-get -qq -c "$apt/apt.conf" source "$1")
mv "$apt/download/$1"-*/ "$2"
rm -rf "$apt"
