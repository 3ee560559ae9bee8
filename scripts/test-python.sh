#!/usr/bin/env bash
# Runs pytest on a wheel: the one that is named first, or else a quick build for this machine.
# Any other arguments are pytest's.
set -euo pipefail
cd "$(dirname "$0")/.."

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
if [[ ${1:-} == *.whl ]]; then
    cp "$1" "$work"
    shift
else
    .venv/bin/maturin build --release --locked --quiet --config .cargo/quick.toml --compatibility linux --out "$work"
fi
# Not into .venv, where its command would stand before the one that the Rust tests have built.
.venv/bin/pip install --quiet --disable-pip-version-check --no-index --no-deps --target "$work/installed" "$work"/*.whl
PATH=$PWD/.venv/bin:$PATH PYTHONPATH=$work/installed .venv/bin/pytest --quiet -rs "$@"
