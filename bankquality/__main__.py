import sys

from bankquality.cli import main

sys.exit(main())
