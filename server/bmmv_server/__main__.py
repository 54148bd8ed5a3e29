"""`python -m bmmv_server` is the `bmmv` command."""

from bmmv_server.cli import main

if __name__ == "__main__":
    main()
