#!/usr/bin/env bash
# Takes the README's picture: make-picture.sh SCDGEN PICTURE.png
set -euo pipefail

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
"$1" init "$work/depots" --example depots --quiet
"$1" frontier "$work/depots" --spread cvar --format html >"$work/report.html"

browser=(chromium --headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
    --disable-component-update --disable-sync --hide-scrollbars "--user-data-dir=$work/profile")
# Chromium's sandbox can't start as root.
[ "$(id -u)" -ne 0 ] || browser+=(--no-sandbox)
"${browser[@]}" --window-size=1280,1500 --virtual-time-budget=5000 "--screenshot=$2" "file://$work/report.html" 2>/dev/null
[ -s "$2" ]
