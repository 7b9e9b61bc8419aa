#!/bin/sh
# Runs the kernel's tests under AddressSanitizer and UBSan, on two copies of it: one as GCC builds
# it, and one with the plain C that MSVC compiles. Needs GCC.
# PYTHON names the interpreter and CC the compiler. Arguments are passed to pytest.
set -eu

root=$(cd "$(dirname "$0")/.." && pwd)
python=${PYTHON:-python3}
compiler=${CC:-gcc}
copy=$(mktemp -d)
trap 'rm -rf "$copy"' EXIT

# Only the sources that the driver imports: no other compiled module can stand in for them.
package=$copy/arcwise
mkdir -p "$package/base" "$package/consistency"
touch "$package/__init__.py" "$package/consistency/__init__.py"
cp "$root"/src/arcwise/base/*.py "$package/base"
cp "$root/src/arcwise/consistency/bit_matrix.py" "$package/consistency"
cp "$root/tests/consistency/test_kernel.py" "$copy"

include=$("$python" -c 'import sysconfig; print(sysconfig.get_path("include"))')
for variant in -UARCWISE_NO_BUILTINS "-DARCWISE_NO_BUILTINS -std=c11 -pedantic"; do
    # shellcheck disable=SC2086  # a variant is several flags
    "$compiler" $variant -O1 -g -Wall -Wextra -fPIC -shared -fno-omit-frame-pointer \
        -fsanitize=address,undefined -fno-sanitize-recover=all \
        -I"$include" -I"$root/tests/support" \
        "$root"/src/arcwise/consistency/kernel/*.c -o "$package/consistency/_kernel.so"

    # The interpreter leaks at exit by design, and one test asks for more memory than there is.
    # --capture=sys lets a sanitizer's report through when it ends the process.
    LD_PRELOAD=$("$compiler" -print-file-name=libasan.so) \
        ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 UBSAN_OPTIONS=print_stacktrace=1 \
        PYTHONMALLOC=malloc PYTHONPATH=$copy OPENBLAS_NUM_THREADS=1 \
        "$python" -P -m pytest -q -o markers=long --capture=sys -p no:cacheprovider \
        "$copy/test_kernel.py" "$@"
done
