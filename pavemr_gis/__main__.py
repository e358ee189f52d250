"""`python -m pavemr_gis` is the `pavemr` command."""

from .cli import main

if __name__ == "__main__":
    main()
