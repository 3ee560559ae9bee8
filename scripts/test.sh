#!/usr/bin/env bash
# Runs the Rust tests, and lists what they skipped for want of a program, which the test runner would hide.
# With --quick, it leaves out the tests that .config/nextest.toml calls slow. Other arguments are nextest's.
set -euo pipefail
cd "$(dirname "$0")/.."
PATH=$PWD/.tools/bin:$PATH

nextest=(cargo nextest run --release --locked)
unoptimised=(--config .cargo/quick.toml)

if [ "${1:-}" = --quick ]; then
    # What is compiled stays in target/, but the slow binary doesn't take the place of the fast one.
    export CARGO_BUILD_BUILD_DIR=$PWD/target
    exec "${nextest[@]}" "${unoptimised[@]}" --target-dir target/quick --profile quick "${@:2}"
fi

status=0
run() {
    "${nextest[@]}" "$@" || status=1
    grep -hoi 'skipp[a-z]*: [^<]*' target/nextest/default/junit.xml | sort -u || true
}

# The unit tests are a second build of the whole crate, and optimising it would take longer than it saves.
run --lib "${unoptimised[@]}" "$@"
# The public benchmarks are other people's files. Without them, the runner counts their tests as skipped.
if [ -f ../shared/expected/least-mean.csv ]; then set -- --run-ignored all "$@"; fi
run --test '*' "$@"
cargo test --release --locked --doc || status=1
exit "$status"
