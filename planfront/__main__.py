"""`python -m planfront`, and the `planfront` command."""

from .runners.cli.commands import app


def main() -> None:
    app(prog_name="planfront")


if __name__ == "__main__":
    main()
