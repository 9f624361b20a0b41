"""``python -m crossbreed`` is the ``crossbreed`` command."""

import sys

from crossbreed.cli import main

sys.exit(main())
