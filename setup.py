"""Compiles the hot packages with mypyc and the bit-matrix kernel with the C compiler."""

import hashlib
import os
import re
import sys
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
# Link-time optimisation inlines across modules. Turning it off makes rebuilds quicker.
QUICK = bool(os.environ.get("ARCWISE_QUICK_BUILD"))


class ParallelBuild(build_ext):
    """Compiles each C file on its own, on all cores, and only if it or a header changed."""

    def build_extensions(self):
        compile_files = self.compiler.compile

        def compile_changed(sources, **options):
            headers = b"".join(Path(each).read_bytes() for each in sorted(options["depends"] or []))
            settings = repr((self.compiler.compiler_so, options["extra_postargs"])).encode()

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

        self.compiler.compile = compile_changed
        self.parallel = True
        try:
            super().build_extensions()
        except (CCompilerError, ExecError, PlatformError) as error:
            sys.exit(
                f"arcwise could not be compiled: {error}\n"
                "It needs a C compiler (GCC or Clang) and Python's development headers."
            )


def without_vec_leaks(source):
    """A C file from mypyc, or a mended copy of it.

    mypyc 2.5 takes a `vec` from Python, as an argument or for an attribute, as a borrowed
    reference, but librt gives it a new one, so the buffer would never be freed. The copy gives that
    reference back. The caller's own keeps the buffer alive.
    """
    text = Path(source).read_text(encoding="utf-8")
    if re.search(r"VEC_\w+_DECREF\((arg_|tmp\b)", text):  # a mypyc that does so itself
        return source
    mended = re.sub(
        r"\b(arg_\w+|tmp) = Vec(\w+)Api\.unbox\(.*\);",
        lambda m: f"{m[0]} if (!VEC_IS_ERROR({m[1]})) VEC_{m[2].upper()}_DECREF({m[1]});",
        text,
    )
    if mended == text:
        return source
    copy = Path(source).with_suffix(".mended.c")
    if not copy.exists() or copy.read_text(encoding="utf-8") != mended:
        copy.write_text(mended, encoding="utf-8")
    return str(copy)


def extensions():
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
    for extension in compiled:
        extension.sources = [without_vec_leaks(source) for source in extension.sources]
        extension.include_dirs.append("build/arcwise")
        extension.extra_compile_args = [f for f in extension.extra_compile_args if f != "-Werror"]
        if len(extension.sources) > 1 and not QUICK:
            extension.extra_compile_args.append("-flto")
            extension.extra_link_args = [
                f"-flto={os.cpu_count()}" if sys.platform == "linux" else "-flto"
            ]
    kernel = Extension(
        "arcwise.consistency._kernel",
        sources=[str(path) for path in sorted(KERNEL.glob("*.c"))],
        depends=[str(path) for path in sorted(KERNEL.glob("*.h"))],
        extra_compile_args=["-O3", "-pthread"],
        extra_link_args=["-pthread"],
    )
    return [*compiled, kernel]


setup(ext_modules=extensions(), cmdclass={"build_ext": ParallelBuild})
