"""`python -m recipcoop` is the `recipcoop` command."""

from recipcoop.cli.main import main

if __name__ == "__main__":
    main()
