"""Build the kernels; those that use vector instructions are built once for each level.

DISTVERIFY_DEBUG=1      turns bounds checks back on
DISTVERIFY_BUILD=a,b    builds only the modules whose paths contain a or b
"""

import os
import sys
import sysconfig
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

DEBUG = os.environ.get("DISTVERIFY_DEBUG") == "1"
VARIANTS = Path("build/variants")
# Cython's own support code, compiled once instead of into every kernel.
SHARED = "distverify._base.cython_support"
HEADERS = sorted(path.as_posix() for path in Path("csrc").glob("*.h"))
# A kernel whose source holds this line is built for every vector level.
VECTOR_MARK = "# distverify: every vector level"

AVX2 = ["-mavx2", "-mbmi", "-mbmi2", "-mpopcnt"]
AVX512 = [*AVX2, "-mavx512f", "-mavx512bw", "-mavx512dq", "-mavx512vl"]
LEVEL_FLAGS = {
    "baseline": {"unix": [], "msvc": []},
    "avx2": {"unix": AVX2, "msvc": ["/arch:AVX2"]},
    "avx512": {"unix": AVX512, "msvc": ["/arch:AVX512"]},
}


def levels():
    """NEON is part of every 64-bit ARM, so there the baseline build already uses it."""
    target = os.environ.get("ARCHFLAGS") or sysconfig.get_platform()
    is_x86 = ("x86_64" in target or "amd64" in target) and "arm64" not in target
    return list(LEVEL_FLAGS) if is_x86 else ["baseline"]


def variant_source(source, level):
    """Write a one-line module that includes the kernel, since a module's name is its file's."""
    variant = VARIANTS / f"{source.stem}_{level}.pyx"
    text = f'include "{source.as_posix()}"\n'
    VARIANTS.mkdir(parents=True, exist_ok=True)
    if not variant.exists() or variant.read_text() != text:
        variant.write_text(text)
    return variant


def extensions():
    """Each kernel becomes a module in the package where its source lies."""
    wanted = os.environ.get("DISTVERIFY_BUILD", "").split(",")
    yield Extension(SHARED, [(VARIANTS / "cython_support.c").as_posix()])
    for source in sorted(Path("distverify").rglob("*.pyx")):
        if any(part in source.as_posix() for part in wanted):
            is_vectorised = VECTOR_MARK in source.read_text(encoding="utf-8")
            variants = [variant_source(source, level) for level in levels() if is_vectorised]
            beside = [path.as_posix() for path in source.parent.glob("*.[ch]")]
            folders = ["csrc", source.parent.as_posix()]
            for file in variants or [source]:
                name = ".".join([*source.parent.parts, file.stem])
                yield Extension(
                    name, [file.as_posix()], include_dirs=folders, depends=HEADERS + beside
                )


class BuildKernels(build_ext):
    def finalize_options(self):
        super().finalize_options()
        self.parallel = self.parallel or os.cpu_count()

    def build_extensions(self):
        # GCC for Windows misaligns vectors on the stack (its bug 54412), so it gets no AVX.
        if sys.platform in ("win32", "cygwin", "msys") and self.compiler.compiler_type != "msvc":
            wide = tuple(f"_{level}" for level in LEVEL_FLAGS if level != "baseline")
            self.extensions[:] = [each for each in self.extensions if not each.name.endswith(wide)]
        super().build_extensions()

    def build_extension(self, extension):
        family = "msvc" if self.compiler.compiler_type == "msvc" else "unix"
        level = extension.name.rpartition("_")[2]
        optimise = "-O1" if DEBUG else "-O3"
        # Fused multiply-adds would make sampled plans of work differ between vector levels.
        common = ["/O2"] if family == "msvc" else [optimise, "-g0", "-ffp-contract=off"]
        extension.extra_compile_args = common + LEVEL_FLAGS.get(level, {}).get(family, [])
        super().build_extension(extension)


setup(
    cmdclass={"build_ext": BuildKernels},
    ext_modules=cythonize(
        list(extensions()),
        build_dir="build/debug" if DEBUG else "build/cython",
        include_path=["."],
        # Other platforms spawn workers, which would run this script again.
        nthreads=os.cpu_count() if sys.platform == "linux" and sys.version_info < (3, 14) else 0,
        shared_utility_qualified_name=SHARED,
        compiler_directives={
            "language_level": 3,
            "boundscheck": DEBUG,
            "initializedcheck": DEBUG,
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
            "binding": False,
            "show_performance_hints": False,
        },
    ),
)
