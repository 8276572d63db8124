"""`python -m rkgrasp_core` is `rkgrasp`."""

from rkgrasp_core.cli import main

if __name__ == "__main__":
    main()
