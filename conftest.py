"""Fixtures for the Python tests. `cargo xtask test` sets JINK and JINK_ORT."""

import functools
import os
import subprocess

import pytest


@pytest.fixture(scope="session")
def jink_in():
    """For a folder, gives a function that runs the built command there, with ONNX Runtime."""

    def run(folder, *arguments):
        environment = {**os.environ, "ORT_DYLIB_PATH": os.environ["JINK_ORT"]}
        command = [os.environ["JINK"], *map(str, arguments)]
        return subprocess.run(command, capture_output=True, text=True, cwd=folder, env=environment)

    return lambda folder: functools.partial(run, folder)


@pytest.fixture
def jink(jink_in, tmp_path):
    """Runs the built command in a scratch folder."""
    return jink_in(tmp_path)
