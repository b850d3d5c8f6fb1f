"""Lets `python -m distverify` stand for the command."""

import sys

from distverify._cli import main

if __name__ == "__main__":
    sys.exit(main())
