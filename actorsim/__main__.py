"""`python -m actorsim` is the `actorsim` command."""

import sys

from actorsim.cli import main

if __name__ == "__main__":
    sys.exit(main())
