#!/usr/bin/env bash
# Installs what is missing for one job of the Makefile.
# Only the build tools and the runner are required. Without the others tests are skipped, unless CI is set.
set -euo pipefail
cd "$(dirname "$0")/.."
# shellcheck source=scripts/apt.sh
. scripts/apt.sh

readonly MATURIN='maturin>=1.9.4,<2' ZIG=ziglang==0.17.1 NEXTEST=0.9.143 BIOME=2.6.12

has() { command -v "$1" >/dev/null; }

has_libclang() {
    [ -n "${LIBCLANG_PATH:-}" ] || [ "$(uname)" = Darwin ] ||
        [ -n "$(find /usr/lib /usr/lib64 /usr/local/lib -maxdepth 3 -name 'libclang.so*' -print -quit 2>/dev/null)" ]
}

build_tools() {
    if has cmake && has c++ && has_libclang; then return; fi
    if has apt-get; then
        apt_install cmake g++ libclang-dev
    elif has dnf; then
        as_root dnf install -y cmake gcc-c++ clang-devel
    elif has pacman; then
        as_root pacman -S --needed --noconfirm cmake gcc clang
    elif has brew; then
        brew install cmake
    else
        echo "Install cmake, a C++ compiler and libclang, or build with --no-default-features." >&2
        return 1
    fi
}

python_tools() {
    [ -x .venv/bin/pip ] || python3 -m venv .venv || { apt_install python3-venv && python3 -m venv --clear .venv; }
    .venv/bin/pip install --quiet --disable-pip-version-check "$@"
}

test_runner() {
    if has cargo-nextest || [ -x .tools/bin/cargo-nextest ]; then return; fi
    cargo install --quiet --locked --debug --config profile.dev.debug=false --root .tools "cargo-nextest@$NEXTEST"
}

biome_linter() {
    has npm || apt_install nodejs npm
    [ "$(.tools/node_modules/.bin/biome --version 2>/dev/null)" != "Version: $BIOME" ] || return 0
    npm install --prefix .tools --no-save --no-audit --no-fund --ignore-scripts --loglevel error "@biomejs/biome@$BIOME"
}

optional() {
    "$@" || { echo "warning: couldn't install: ${*:2}" >&2 && [ -z "${CI:-}" ]; }
}

case ${1:-} in
build) build_tools ;;
runner) test_runner ;;
test)
    optional apt_install texlive-latex-base texlive-latex-recommended texlive-pictures bsdutils iproute2
    has chromium || optional apt_install chromium
    # The Slurm test needs root, so nobody else is given its daemons.
    [ "$(id -u)" -ne 0 ] || optional apt_install slurmctld slurmd slurm-client
    [ -x .venv/bin/snakemake ] || optional python_tools 'snakemake>=8,<10'
    ;;
python)
    python_tools "$MATURIN" pytest pandas polars nbclient ipykernel mypy
    [ -e /usr/share/i18n/locales/de_DE ] || optional apt_install locales
    ;;
lint)
    has shellcheck || apt_install shellcheck
    python_tools ruff mypy
    biome_linter
    ;;
wheel) python_tools "$MATURIN" "$ZIG" auditwheel ;;
picture) has chromium || apt_install chromium ;;
bench)
    python_tools numpy scipy pyomo linopy pyscipopt
    [ -x /usr/bin/time ] || apt_install time
    ;;
*)
    echo "usage: $0 build|runner|test|python|lint|wheel|picture|bench" >&2
    exit 2
    ;;
esac
