"""`python -m cirq_zxz` is the `cirq-zxz` command."""

import sys

from cirq_zxz._cli.main import main

if __name__ == "__main__":
    sys.exit(main())
