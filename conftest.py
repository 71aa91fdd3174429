"""Fixtures for the Python tests. `cargo xtask test` sets JINK and JINK_ORT."""

import os
import subprocess

import pytest


@pytest.fixture
def jink(tmp_path):
    """Runs the built command in a scratch folder, where it can find ONNX Runtime."""

    def run(*arguments):
        environment = {**os.environ, "ORT_DYLIB_PATH": os.environ["JINK_ORT"]}
        command = [os.environ["JINK"], *map(str, arguments)]
        return subprocess.run(
            command, capture_output=True, text=True, cwd=tmp_path, env=environment
        )

    return run
