#!/bin/sh
# Installs the last commit outside the checkout, as a user would, and runs the main job and each
# extra. Arguments choose among wheel, sdist and git; each compiles the whole package once.
# PYTHON names the interpreter. KEEP names a new folder in which to leave the environments.
set -eu

root=$(cd "$(dirname "$0")/.." && pwd)
python=${PYTHON:-python3}
[ $# -gt 0 ] || set -- wheel sdist git
if [ -n "${KEEP:-}" ]; then
    mkdir "$KEEP"
    cd "$KEEP"
else
    scratch=$(mktemp -d)
    trap 'rm -rf "$scratch"' EXIT
    cd "$scratch"
fi
unset PYTHONPATH

git clone -q "$root" clone
cp -R clone/examples clone/tests/support/installed.py .
"$python" -m venv tools
tools/bin/pip install -q build

for route; do
    case $route in
    wheel)
        tools/bin/python -m build -q --wheel --outdir dist clone
        source=$(echo dist/*.whl)
        ;;
    sdist)
        tools/bin/python -m build -q --sdist --outdir dist clone
        source=$(echo dist/*.tar.gz)
        ;;
    git) source=git+file://$PWD/clone ;;
    *)
        echo "usage: $0 [wheel] [sdist] [git]" >&2
        exit 2
        ;;
    esac
    "$python" -m venv "$route"
    "$route/bin/pip" install -q --no-compile "$source"
    "$route/bin/python" installed.py main
    echo "$route: the main job runs"
    # The lightest first, so that another's packages are least likely to stand in for its own.
    for extra in excel web plot cpmpy dask; do
        "$route/bin/pip" install -q --no-compile "arcwise[$extra]"
        "$route/bin/python" installed.py "$extra"
        echo "$route: the extra $extra runs"
    done
done
