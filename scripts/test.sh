#!/usr/bin/env bash
# Runs every test, and lists what was skipped, which the test runner would hide.
set -euo pipefail
cd "$(dirname "$0")/.."

log=$(mktemp)
trap 'rm -f "$log"' EXIT
# The public benchmarks are other people's files. Without them, the runner lists their test as ignored.
selection=()
if [ -f ../shared/expected/least-mean.csv ]; then
    selection=(--include-ignored --skip record_solution_files)
fi
cargo test --release --locked --no-fail-fast "$@" -- --show-output "${selection[@]}" 2>&1 | tee "$log" |
    sed -n -e '/^successes:/,/^\(failures:\|test result:\)/{/^\(failures:\|test result:\)/!d}' -e p
grep -i 'skipp' "$log" | grep -v '^test \|^    ' | sort -u || true
