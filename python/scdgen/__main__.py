"""The `scdgen` command, which the wheel runs from the same library as `import scdgen`."""

import sys

from . import _native
from ._options import own_command


def main() -> None:
    sys.exit(_native.run_command(own_command(), ["scdgen", *sys.argv[1:]]))


if __name__ == "__main__":
    main()
