"""Compiles the hot packages with mypyc and the bit-matrix kernel with the C compiler."""

import hashlib
import os
import re
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from mypyc.build import mypycify
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CCompilerError, ExecError, PlatformError

PACKAGE = Path("src/arcwise")
HOT_PACKAGES = "base engine propagators consistency search relaxation presolve counting".split()
# What every variable and every rule passes through on its way to the engine.
HOT_MODULES = {
    "model": "blocks bounds clause constraint expression linear_form resolving structure totality",
    "flat": "form terms",
    "lowering": "aims encoding signatures",
    "lowering/flatten": (
        "acyclic batches builder bytecode flattener opacity sums tabulator unary whole"
    ),
    "lowering/flatten/constraints": "all_different",
    "lowering/post": "all_different linear poster tables",
    "levels/binary": "given",
    "formats/xcsp": "elements",
}
# budget.py is where compiled code notices Ctrl-C. The others gain nothing from compiling.
PLAIN = {
    "__init__.py",
    "arguments.py",
    "branch_and_cut.py",
    "budget.py",
    "pacing.py",
    "collector.py",
    "errors.py",
    "limits.py",
    "packed_table.py",
    "presolver.py",
    "registry.py",
    "rewriting.py",
    "simplex.py",
    "slots.py",
    "stopping.py",
    "thresholds.py",
    "user_domains.py",
    "bit_matrix.py",
}
KERNEL = PACKAGE / "consistency" / "kernel"
KERNEL_MODULE = "arcwise.consistency._kernel"
# Link-time optimisation inlines across modules. Turning it off makes rebuilds quicker.
QUICK = bool(os.environ.get("ARCWISE_QUICK_BUILD"))
# pip runs these before it builds. They compile nothing, and so need not wait for mypyc.
DESCRIBING_COMMANDS = {"dist_info", "egg_info", "sdist"}

# Where mypyc's C takes a `vec` out of a Python object, and the names that it gives the result.
UNBOXING = re.compile(r"\b(?P<name>\w+) = Vec(?P<kind>\w+)Api\.unbox\(.*\);")
LEAKED = {"argument": r"arg_\w+", "attribute": r"tmp"}
OWNED = r"cpy_r_\w+|__tmp\d+"

# Where mypyc's run-time library multiplies long integers, and what it should do there.
PRODUCT = "PyNumber_Multiply(left_obj, right_obj)"
PATIENT_PRODUCT = """#include <Python.h>
static int raise_later(void *error) {
    PyErr_SetObject((PyObject *)Py_TYPE((PyObject *)error), error);
    Py_DECREF((PyObject *)error);
    return -1;
}
static PyObject *patient_product(PyObject *left, PyObject *right) {
    PyObject *product, *type, *error, *traceback;
    while (!(product = PyNumber_Multiply(left, right))) {
        if (PyErr_ExceptionMatches(PyExc_MemoryError)) break;
        PyErr_Fetch(&type, &error, &traceback);
        PyErr_NormalizeException(&type, &error, &traceback);
        Py_XDECREF(type);
        Py_XDECREF(traceback);
        if (Py_AddPendingCall(raise_later, error) < 0) Py_DECREF(error);
    }
    return product;
}
"""


class ParallelBuild(build_ext):
    """Compiles each C file on its own, on all cores, and only if it or a header changed."""

    def build_extensions(self):
        try:
            self.choose_flags()
            self.compiler.compile = self.only_changed(self.compiler.compile)
            self.parallel = True
            super().build_extensions()
        except (CCompilerError, ExecError, PlatformError) as error:
            sys.exit(
                f"arcwise could not be compiled: {error}\n"
                "It needs a C compiler (GCC, Clang or MSVC) and Python's development headers."
            )

    def choose_flags(self):
        """mypyc has chosen most of those for its own modules."""
        if self.compiler.compiler_type == "msvc":
            if not self.compiler.initialized:  # or else each thread would try to
                self.compiler.initialize()
            kernel_flags, link_time = ["/std:c11"], None
        else:
            kernel_flags = ["-O3", "-fvisibility=hidden"]
            link_time = None if QUICK else next(filter(self.links, ["-flto=auto", "-flto"]), None)
        for extension in self.extensions:
            flags = [flag for flag in extension.extra_compile_args if flag != "-Werror"]
            if extension.name == KERNEL_MODULE:
                flags += kernel_flags
            elif link_time and len(extension.sources) > 1:
                flags.append("-flto")
                extension.extra_link_args = [link_time]
            extension.extra_compile_args = flags

    def links(self, flag):
        """Whether the tools take a flag. Clang's link-time optimisation needs a linker's help."""
        with tempfile.TemporaryDirectory() as folder:
            source = Path(folder, "probe.c")
            source.write_text("int probe(void) { return 0; }\n")
            try:
                objects = self.compiler.compile([str(source)], folder, extra_postargs=[flag])
                self.compiler.link_shared_object(objects, "probe.so", folder, extra_postargs=[flag])
            except CCompilerError:
                self.warn(f"building without {flag}")
                return False
        return True

    def only_changed(self, compile_files):
        """The compiler's `compile`, made parallel and incremental."""
        tools = sys.version, *map(os.environ.get, ["CC", "CFLAGS", "CPPFLAGS", "CL"])

        def compile_changed(sources, **options):
            headers = b"".join(Path(each).read_bytes() for each in sorted(options["depends"] or []))
            settings = repr((tools, options["macros"], options["extra_postargs"])).encode()

            def compile_one(source):
                (target,) = self.compiler.object_filenames([source], output_dir=self.build_temp)
                digest = hashlib.sha256(settings + headers + Path(source).read_bytes()).hexdigest()
                stamp = Path(target + ".sha256")
                if not (Path(target).exists() and stamp.exists() and stamp.read_text() == digest):
                    stamp.unlink(missing_ok=True)
                    compile_files([source], **options)
                    stamp.write_text(digest)
                return target

            with ThreadPoolExecutor(os.cpu_count()) as pool:
                return list(pool.map(compile_one, sources))

        return compile_changed


def mismatch(what):
    sys.exit(f"setup.py cannot mend this mypyc's C: {what}. Build with the pinned mypy.")


def without_vec_leaks(texts):
    """Mends the C files from mypyc, given and returned as texts by path.

    mypyc 2.5 takes a `vec` from Python, as an argument or for an attribute, as a borrowed
    reference, but librt gives it a new one, so the buffer would never be freed. The mended text
    gives that reference back. The caller's own keeps the buffer alive. C of any other shape ends
    the build, since it might leak or be freed twice.
    """
    unseen = set(LEAKED)

    def mend(unboxing):
        name, kind = unboxing["name"], unboxing["kind"].upper()
        for place, pattern in LEAKED.items():
            if re.fullmatch(pattern, name):
                unseen.discard(place)
                return f"{unboxing[0]} if (!VEC_IS_ERROR({name})) VEC_{kind}_DECREF({name});"
        if not re.fullmatch(OWNED, name):
            mismatch(f"a vec is unboxed into the unknown name {name}")
        return unboxing[0]

    mended = {}
    for path, text in texts.items():
        if re.search(rf"VEC_\w+_DECREF\(({'|'.join(LEAKED.values())})\)", text):
            mismatch(f"{path} already releases a borrowed vec")
        mended[path], count = UNBOXING.subn(mend, text)
        if count != text.count(".unbox("):
            mismatch(f"{path} unboxes a vec in an unknown way")
    if unseen:
        mismatch(f"no vec is unboxed for an {' or an '.join(sorted(unseen))}")
    return mended


def without_aborts_on_signals(texts):
    """Mends the C file that multiplies Python's integers.

    CPython runs signal handlers within a long product. If one raises, as that of Ctrl-C does, mypyc
    2.5 aborts the process. The mended text multiplies again, and raises in the next Python code.
    """
    paths = [path for path in texts if Path(path).name == "int_ops.c"]
    if len(paths) != 1 or texts[paths[0]].count(PRODUCT) != 1:
        mismatch("long integers are multiplied in an unknown way")
    mended = texts[paths[0]].replace(PRODUCT, "patient_product(left_obj, right_obj)")
    return {**texts, paths[0]: PATIENT_PRODUCT + mended}


def use_mended_sources(compiled):
    """mypyc's own files stay as they are, or it would write them again for each build."""
    texts = {path: Path(path).read_text("utf-8") for each in compiled for path in each.sources}
    copies = {}
    for path, mended in without_aborts_on_signals(without_vec_leaks(texts)).items():
        if mended != texts[path]:
            copy = Path(path).with_suffix(".mended.c")
            if not copy.exists() or copy.read_text("utf-8") != mended:
                copy.write_text(mended, "utf-8")
            copies[path] = str(copy)
    for extension in compiled:
        extension.sources = [copies.get(path, path) for path in extension.sources]


def compiled_python():
    modules = [
        str(path)
        for package in HOT_PACKAGES
        for path in sorted((PACKAGE / package).rglob("*.py"))
        if path.name not in PLAIN
    ]
    modules += [
        str(PACKAGE / package / f"{name}.py")
        for package, names in HOT_MODULES.items()
        for name in names.split()
    ]
    # The plain modules import packages that a build environment does not have.
    modules.append("--follow-imports=silent")
    compiled = mypycify(
        modules, opt_level="2", debug_level="0", multi_file=True, group_name="arcwise._native"
    )
    use_mended_sources(compiled)
    for extension in compiled:
        extension.include_dirs.append("build/arcwise")
    return compiled


def kernel():
    return Extension(
        KERNEL_MODULE,
        sources=[str(path) for path in sorted(KERNEL.glob("*.c"))],
        depends=[str(path) for path in sorted(KERNEL.glob("*.h"))],
    )


if __name__ == "__main__":
    compiled = compiled_python() if DESCRIBING_COMMANDS.isdisjoint(sys.argv) else []
    setup(ext_modules=[*compiled, kernel()], cmdclass={"build_ext": ParallelBuild})
