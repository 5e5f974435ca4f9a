"""``python -m lmstats``."""

import sys

from lmstats.cli import main

if __name__ == "__main__":
    sys.exit(main())
