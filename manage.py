#!/usr/bin/env python
"""The same as the ``bankquality`` command."""

import sys

from bankquality.cli import main

if __name__ == "__main__":
    sys.exit(main())
