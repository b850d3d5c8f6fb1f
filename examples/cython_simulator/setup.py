"""Build with `python setup.py build_ext --inplace`, then try `python run.py`."""

from Cython.Build import cythonize
from setuptools import setup

import distverify

setup(ext_modules=cythonize("simulator.pyx", include_path=[distverify.get_include()]))
