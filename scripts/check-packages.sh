#!/usr/bin/env bash
# Installs scdgen in each way that it is shipped, and has each copy do the main job with no source in reach.
# `build-wheel.sh --trial` must have run.
set -euo pipefail
cd "$(dirname "$0")/.."
checkout=$PWD
PATH=$checkout/.solvers/bin:$PATH
# What is tried here is that each package is whole, so scdgen itself needn't be optimised.
# With a setting of its own, a package's build script isn't taken for the checkout's, which would then be built again.
unoptimised=(
    --config profile.release.package.scdgen.opt-level=0
    --config profile.release.package.scdgen.codegen-units=64
)

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
# The installs share HiGHS and the other libraries with the checkout, but keep their slow binaries to themselves.
export CARGO_BUILD_BUILD_DIR=$checkout/target CARGO_TARGET_DIR=$work/target

# main_job NAME BINARY [OPTION...]
main_job() {
    mkdir "$work/try-$1"
    (
        cd "$work/try-$1"
        "$2" init wine --example wine --quiet
        "$2" run wine --goal 2 --goal 29 --format latex "${@:3}" >table.tex
        grep -q '2,086,941\|2{,}086{,}941' table.tex
        "$2" build wine --goal 2 --format nl >/dev/null
    )
    echo "$1: ok"
}

# python_job NAME PIP_ARGUMENT...: the same in an environment that has nothing else, and then through `import scdgen`.
python_job() {
    python3 -m venv "$work/venv-$1"
    "$work/venv-$1/bin/pip" install --quiet --disable-pip-version-check "${@:2}"
    (cd "$work" && "venv-$1/bin/python" -c '
import scdgen
assert round(scdgen.solve(scdgen.Case.example("wine"), minimize="mean", method="extensive").row().mean) == 1853385')
    main_job "$1" "$work/venv-$1/bin/scdgen"
}

cargo package --locked --allow-dirty --no-verify --quiet
version=$(cargo pkgid --package scdgen | sed 's/.*[#@]//')
# With the old dates that the files have in the package, cargo would reuse what it built last time.
tar --touch -xzf "$work/target/package/scdgen-$version.crate" -C "$work"
cargo install "${unoptimised[@]}" --locked --quiet --path "$work/scdgen-$version" --root "$work/from-package"
rm -r "$work/scdgen-$version"
main_job package "$work/from-package/bin/scdgen"

git clone --quiet --bare . "$work/repository.git"
# From git, and without C++: the main job then goes through an installed solver.
cargo install "${unoptimised[@]}" --locked --quiet --no-default-features --git "file://$work/repository.git" \
    --root "$work/from-git" scdgen
main_job git "$work/from-git/bin/scdgen" --solver highs

MATURIN_PEP517_ARGS="--locked --config .cargo/quick.toml ${unoptimised[*]}" \
    python_job pip-from-git "git+file://$work/repository.git"

python_job wheel --no-index --find-links target/trial-wheel "scdgen==$version"
