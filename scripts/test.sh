#!/usr/bin/env bash
# Runs every test, and lists what was skipped, which the test runner would hide.
# With --quick, it leaves out the tests that take long or need other programs. Other arguments are cargo's.
set -euo pipefail
cd "$(dirname "$0")/.."

log=$(mktemp)
trap 'rm -f "$log"' EXIT
cargo=(cargo test --release --locked --no-fail-fast)
selection=()
if [ "${1:-}" = --quick ]; then
    shift
    cargo+=(--config .cargo/quick.toml --lib --test '*')
    mapfile -t selection < <(sed -n 's/^[a-z_].*/--skip=&/p' tests/slow.txt)
elif [ -f ../shared/expected/least-mean.csv ]; then
    # The public benchmarks are other people's files. Without them, the runner lists their test as ignored.
    selection=(--include-ignored --skip record_solution_files)
fi
"${cargo[@]}" "$@" -- --show-output "${selection[@]}" 2>&1 | tee "$log" |
    sed -n -e '/^successes:/,/^\(failures:\|test result:\)/{/^\(failures:\|test result:\)/!d}' -e p
grep -i 'skipp' "$log" | grep -v '^test \|^    ' | sort -u || true
