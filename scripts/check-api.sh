#!/usr/bin/env bash
# Fails if a Rust program that was written against the first release may no longer compile.
set -euo pipefail
cd "$(dirname "$0")/.."
PATH=$PWD/.tools/bin:$PATH

readonly RELEASE=92f0505 # 0.1.0

if ! git cat-file -e "$RELEASE^{commit}" 2>/dev/null; then
    echo "skipped: this copy has no history, and so no release $RELEASE to compare with" >&2
    exit
fi
# Cargo would let 0.2 break 0.1, and we don't, so the step counts as a minor one.
# The API is the same without HiGHS, which then needn't be compiled.
cargo semver-checks --package scdgen --baseline-rev "$RELEASE" --release-type minor --only-explicit-features
