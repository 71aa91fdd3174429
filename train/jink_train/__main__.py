"""Trains one of Jink's networks. `cargo xtask train` sets up and runs this."""

import argparse
import subprocess
import sys

from .errors import InputError
from .tennis import command as tennis
from .yopo import command as yopo


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="cargo xtask train",
        description="Trains a network on generated images. Run the same command again to resume.",
    )
    parser.add_argument("--jink", default="jink", help=argparse.SUPPRESS)
    models = parser.add_subparsers(dest="model", required=True, title="what to train")
    tennis.add_to(models.add_parser)
    yopo.add_to(models.add_parser)
    for model in models.choices.values():
        model.add_argument("--jink", default=argparse.SUPPRESS, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    try:
        arguments.run(arguments)
    except (InputError, OSError, subprocess.CalledProcessError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("stopped; run the same command again to resume", file=sys.stderr)
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
