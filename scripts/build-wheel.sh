#!/usr/bin/env bash
# Builds the wheel that is shipped into dist/, and has auditwheel confirm that it runs on glibc 2.17 and later.
# zig links against that old glibc, and brings a C++ library that goes inside the wheel.
# With --trial the same wheel is built without optimisation, in a fraction of the time, into target/trial-wheel/.
set -euo pipefail
cd "$(dirname "$0")/.."
PATH=$PWD/.venv/bin:$PATH

target=$(rustc --print host-tuple)
policy=manylinux_2_17_${target%%-*}
# maturin would otherwise give CMake a toolchain file of its own.
export "CMAKE_TOOLCHAIN_FILE_${target//-/_}=$PWD/.cargo/highs.cmake"

# zig would write debugging data, only for it to be stripped. And HiGHS may still be at work after Ctrl-C, when Python
# exits, so its globals must not be destroyed then.
export CFLAGS=-g0 CXXFLAGS="-g0 -fc++-static-destructors=thread-local"

checkout=$PWD
folder=dist
settings=()
if [ "${1:-}" = --trial ]; then
    folder=target/trial-wheel
    settings=(--config "$checkout/.cargo/trial.toml")
    # zig turns its checks for undefined behaviour on where it doesn't optimise.
    export SCDGEN_HIGHS_OPTIMISATION="-O0 -fno-sanitize=undefined"
fi

mkdir -p "$folder"
rm -f "$folder"/scdgen-*.whl
# From the project's own folder, zig would give bindgen relative paths to its headers in .venv, which bindgen can't find.
cd "$folder"
maturin build --manifest-path "$checkout/python/Cargo.toml" --release --locked --zig --target "$target" "${settings[@]}" \
    --compatibility manylinux2014 --out .

verdict=$(auditwheel show scdgen-*.whl | tr '\n' ' ')
echo "$verdict"
grep -q "is consistent with the following platform tag: *\"$policy\"" <<<"$verdict"
