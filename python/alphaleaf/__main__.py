"""`python -m alphaleaf` is the `alphaleaf` command."""

import os
import sys

from ._executable import executable

os.execv(executable(), ["alphaleaf", *sys.argv[1:]])
