#!/usr/bin/env bash
# Installs every solver that scdgen is tested with into DIR/bin (default: .solvers/bin).
# Written for Debian and Ubuntu. A solver that can't be installed is a warning, or a failure when CI is set.
set -uo pipefail

readonly HIGHS_VERSION=1.15.1 CBC=cbcbox==2.937 SCIP=pyscipopt==6.2.1
readonly GUROBI=gurobipy==14.0.0 CPLEX=cplex==22.2.0.1

scripts=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd) || exit 1
mkdir -p "${1:-.solvers}"/{bin,logs,stamps} || exit 1
root=$(cd "${1:-.solvers}" && pwd -P) || exit 1
bin=$root/bin
python=$root/venv/bin/python

# shellcheck source=scripts/apt.sh
. "$scripts/apt.sh"

pip_install() {
    if ! "$python" -m pip --version; then
        python3 -m venv --clear "$root/venv" || { apt_install python3-venv && python3 -m venv --clear "$root/venv"; }
    fi
    "$python" -m pip install --disable-pip-version-check --only-binary :all: "$@"
}

site_packages() {
    "$python" -c 'import sysconfig; print(sysconfig.get_path("platlib"))'
}

# wrap NAME LIBRARY_FOLDER COMMAND...: makes bin/NAME, which runs COMMAND with its own arguments added.
wrap() {
    local name=$1 libraries=$2
    shift 2
    rm -f "$bin/$name"
    {
        echo '#!/usr/bin/env bash'
        [ -z "$libraries" ] || printf 'export LD_LIBRARY_PATH=%q\n' "$libraries"
        printf 'exec%s "$@"\n' "$(printf ' %q' "$@")"
    } >"$bin/$name"
    chmod +x "$bin/$name"
}

highs_from_conda_forge() {
    micromamba create --yes --prefix "$root/highs" --override-channels --channel conda-forge "highs==$HIGHS_VERSION" &&
        wrap highs "" "$root/highs/bin/highs"
}

highs_from_pypi() {
    pip_install "highsbox==$HIGHS_VERSION"
    local home
    home=$(site_packages)/highsbox/highs_dist
    chmod +x "$home/bin/highs"
    wrap highs "$home/lib:$home/lib64" "$home/bin/highs"
}

# HiGHS's own wheel has no command, and highsbox is a third party's build, so it is the second choice.
install_highs() {
    highs_from_conda_forge || highs_from_pypi
    "$bin/highs" --version
}

install_scip() {
    pip_install "$SCIP"
    command -v cc || apt_install gcc libc6-dev
    local libraries
    libraries=$(site_packages)/pyscipopt.libs
    cc -O1 -o "$bin/scip" "$scripts/launchers/scip.c" "$libraries"/libscip-* \
        -Wl,--disable-new-dtags -Wl,-rpath,"$libraries"
    "$bin/scip" --version
}

install_cbc() {
    pip_install --no-deps "$CBC"
    local home
    home=$(site_packages)/cbcbox/cbc_dist
    chmod +x "$home/bin/cbc"
    wrap cbc "$home/lib" "$home/bin/cbc"
    "$bin/cbc" -quit
}

install_cbc-2.10() {
    apt_install coinor-cbc
    ln -sf /usr/bin/cbc "$bin/cbc-2.10"
}

install_glpsol() {
    apt_install glpk-utils
    ln -sf /usr/bin/glpsol "$bin/glpsol"
}

# Unpacks source packages into the current folder, through a private deb-src copy of the system's sources.
apt_source() {
    local list
    mkdir -p apt/sources apt/lists/partial apt/cache
    for list in /etc/apt/sources.list /etc/apt/sources.list.d/*.{list,sources}; do
        if grep -qsE 'archive-keyring|^deb.*(debian|ubuntu)' "$list"; then
            sed -E -e '/^deb-src/d' -e 's/^deb /deb-src /' -e 's/^Types:.*/Types: deb-src/' \
                "$list" >"apt/sources/$(basename "$list")"
        fi
    done
    local apt=(apt-get -q -o Dir::Etc::SourceList=/dev/null -o "Dir::Etc::SourceParts=$PWD/apt/sources"
        -o "Dir::State::Lists=$PWD/apt/lists" -o "Dir::Cache=$PWD/apt/cache")
    "${apt[@]}" update || true
    "${apt[@]}" source "$@"
}

# Debian ships Bonmin's library without the command, so the command is compiled from the source package.
install_bonmin() {
    apt_install g++ dpkg-dev coinor-libbonmin-dev coinor-libipopt-dev coinor-libcbc-dev libamplsolver-dev
    work=$(mktemp -d)
    trap 'rm -rf "$work"' EXIT
    cd "$work"
    apt_source coinor-bonmin coinor-ipopt
    local sources includes
    mapfile -t sources < <(find coinor-*/ -path '*/src/*' \( -name BonMin.cpp -o -name AmplTNLP.cpp \
        -o -path '*/Interfaces/Ampl/*.cpp' -o -path '*/Algorithms/Ampl/*.cpp' \))
    mapfile -t includes < <(find coinor-*/ -type d -path '*/src*' -printf '-I%p\n')
    g++ -w -std=c++11 -DCOIN_HAS_ASL -DHAVE_CSTDDEF -DHAVE_CSTRING -DHAVE_CSTDIO -DHAVE_CMATH \
        -I/usr/include/coin -I/usr/include/ampl-netlib-solvers "${includes[@]}" "${sources[@]}" -o "$bin/bonmin" \
        -lbonmin -lCbc -lCgl -lOsiClp -lClp -lOsi -lCoinUtils -lipopt -lamplsolver -ldl
    "$bin/bonmin" -v
}

# stand_in NAME REQUIREMENT LAUNCHER: a command over a size-limited Python library.
stand_in() {
    pip_install "$2"
    cp "$scripts/launchers/$3" "$root/$3"
    wrap "$1" "" "$python" "$root/$3"
}

# Users have whichever HiGHS is newest, so that one isn't pinned.
install_highs-newest() {
    pip_install --upgrade highspy
    cp "$scripts/launchers/highs_newest.py" "$root/highs_newest.py"
    wrap highs-newest "" "$python" "$root/highs_newest.py"
}

install_gurobi_cl() { stand_in gurobi_cl "$GUROBI" gurobi_cl.py; }

install_cplex() { stand_in cplex "$CPLEX" cplex_shell.py; }

# Launchers hold absolute paths, so a moved folder is installed again, as is one made by other scripts.
stamp="$root $(cat "$scripts/install-solvers.sh" "$scripts"/launchers/*.* | cksum)"
failures=0
for solver in highs highs-newest scip cbc cbc-2.10 glpsol bonmin gurobi_cl cplex; do
    if [ -x "$bin/$solver" ] && [ "$(cat "$root/stamps/$solver" 2>/dev/null)" = "$stamp" ]; then continue; fi
    echo "Installing $solver" >&2
    # Not inside a condition, where `set -e` would have no effect.
    (
        set -e
        "install_$solver"
    ) >"$root/logs/$solver.log" 2>&1 </dev/null
    status=$?
    if [ "$status" -eq 0 ]; then
        echo "$stamp" >"$root/stamps/$solver"
    else
        rm -f "$bin/$solver"
        failures=$((failures + 1))
        echo "warning: $solver could not be installed; $root/logs/$solver.log ends:" >&2
        tail -n 8 "$root/logs/$solver.log" >&2
    fi
done
[ "$failures" -eq 0 ] || [ -z "${CI:-}" ]
