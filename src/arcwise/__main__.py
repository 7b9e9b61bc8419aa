"""`python -m arcwise` is the `arcwise` command."""

from arcwise.cli.main import main

if __name__ == "__main__":
    main()
