#!/usr/bin/env bash
# Builds the wheel that is shipped into dist/, and has auditwheel confirm that it runs on glibc 2.17 and later.
# zig links against that old glibc, and brings a C++ library that goes inside the wheel.
set -euo pipefail
cd "$(dirname "$0")/.."
PATH=$PWD/.venv/bin:$PATH

target=$(rustc --print host-tuple)
policy=manylinux_2_17_${target%%-*}
# maturin would otherwise give CMake a toolchain file of its own.
export "CMAKE_TOOLCHAIN_FILE_${target//-/_}=$PWD/.cargo/highs.cmake"

rm -f dist/scdgen-*.whl
maturin build --release --locked --zig --target "$target" --compatibility manylinux2014 --out dist

verdict=$(auditwheel show dist/scdgen-*.whl | tr '\n' ' ')
echo "$verdict"
grep -q "is consistent with the following platform tag: *\"$policy\"" <<<"$verdict"
