#!/usr/bin/env bash
# itk-style.sh ITK_SOURCE FILE...: every file has a licence header, and the ITK classes and their tests pass KWStyle
# with ITK's rules. Run by ./run lint.
set -euo pipefail

bare=$(grep -L 'Copyright The DomainInformedInterpolation maintainers' "${@:2}" || true)
if [[ -n $bare ]]; then
  printf 'These have no licence header:\n%s\n' "$bare" >&2
  exit 1
fi

tools/debian-source.sh insighttoolkit5 "$1"
printf '%s\n' "$PWD"/include/* "$PWD"/test/itk/* >build/kwstyle-files.txt
overwrite=$PWD/ITKKWStyleOverwrite.txt files=$PWD/build/kwstyle-files.txt
cd "$1"
KWStyle -xml Utilities/KWStyle/ITK.kws.xml -o "$overwrite" -D "$files" -gcc -v
