"""``python -m tests.releases.call DOTTED.FUNCTION PATH...`` sets Django up and calls the function."""

import sys
from pathlib import Path

import django
from django.utils.module_loading import import_string

if __name__ == "__main__":
    django.setup()
    import_string(sys.argv[1])(*map(Path, sys.argv[2:]))
