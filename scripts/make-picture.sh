#!/usr/bin/env bash
# Takes the README's picture: make-picture.sh SCDGEN PICTURE.png
set -euo pipefail

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
"$1" init "$work/depots" --example depots --quiet
"$1" compare "$work/depots" --format html >"$work/report.html"

# The page is long, so its opening and its map stand side by side.
readonly WIDTH=900 HEIGHT=850 MAP_TOP=1275
cat >"$work/spread.html" <<HTML
<!DOCTYPE html>
<style>
  body { margin: 0; display: flex; }
  div { height: ${HEIGHT}px; overflow: hidden; }
  iframe { width: ${WIDTH}px; height: $((3 * HEIGHT))px; border: 0; display: block; }
</style>
<div><iframe src="report.html"></iframe></div>
<div><iframe src="report.html" style="margin-top: -${MAP_TOP}px"></iframe></div>
HTML

browser=(chromium --headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
    --disable-component-update --disable-sync --hide-scrollbars "--user-data-dir=$work/profile")
# Chromium's sandbox can't start as root.
[ "$(id -u)" -ne 0 ] || browser+=(--no-sandbox)
"${browser[@]}" --window-size=$((2 * WIDTH)),$HEIGHT --virtual-time-budget=5000 "--screenshot=$2" "file://$work/spread.html" \
    2>/dev/null
[ -s "$2" ]
