"""These test the installed package. `cargo xtask test-python` installs it and sets JINK_WHEEL."""

import json
from pathlib import Path

import pytest


@pytest.fixture
def command(jink):
    """What the `jink` command prints with --json: a list with an item for each line."""

    def run(*arguments):
        result = jink(*arguments, "--json")
        assert result.returncode == 0, result.stderr
        return [json.loads(line) for line in result.stdout.splitlines()]

    return run


@pytest.fixture
def checkout():
    return Path(__file__).parents[2]


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    """The same one that the command runs in."""
    monkeypatch.chdir(tmp_path)
