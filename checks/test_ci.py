"""What `.ci/run` runs, skips and refuses. A stand-in for cargo notes each task that it is given."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(os.name != "posix", reason="`.ci/run` is a Bash script")

SCRIPT = Path(__file__).parents[1] / ".ci/run"
ALWAYS = {
    "test",
    "test-training train/tests/test_yopo.py",
    "compatibility",
    "deny licenses bans sources",
}
SKIPPED = "the checks against real data"
STAND_INS = {
    "cargo": 'shift; echo "$*" >>tasks; echo "$JINK_TOOLCHAIN" >toolchain; [ "$1" != "$FAILING" ]',
    "git": "echo false",
}


@pytest.fixture
def checkout(tmp_path):
    folder = tmp_path / "checkout"
    (folder / ".ci").mkdir(parents=True)
    shutil.copy(SCRIPT, folder / ".ci")
    for name, command in STAND_INS.items():
        (folder / name).write_text(f"#!/bin/sh\n{command}\n")
        (folder / name).chmod(0o755)
    (folder / "tasks").touch()
    return folder


def run(checkout, **variables):
    """Gives the script's result, and the tasks that it ran."""
    environment = {"PATH": f"{checkout}:{os.environ['PATH']}", **variables}
    result = subprocess.run(checkout / ".ci/run", env=environment, capture_output=True, text=True)
    return result, set((checkout / "tasks").read_text().splitlines())


@pytest.mark.parametrize("variables", [{}, {"JINK_DATA": ""}])
def test_with_no_real_data_it_runs_the_rest_and_says_what_it_skipped(checkout, variables):
    result, tasks = run(checkout, **variables)
    assert (result.returncode, tasks) == (0, ALWAYS)
    assert SKIPPED in result.stderr


@pytest.mark.parametrize(
    ("data", "variables"), [("../shared/data", {}), ("../my data", {"JINK_DATA": "../my data"})]
)
def test_real_data_that_is_there_is_used(checkout, data, variables):
    (checkout / data / "throws").mkdir(parents=True)
    result, tasks = run(checkout, **variables)
    assert (result.returncode, tasks) == (0, ALWAYS | {f"real-data {data}"})
    assert SKIPPED not in result.stderr


@pytest.mark.parametrize(
    ("folder", "variables"),
    [
        ("../shared", {}),
        ("../shared/data", {}),
        ("../empty", {"JINK_DATA": "../empty"}),
        ("../shared/data/throws", {"JINK_DATA": "../absent"}),
    ],
)
def test_real_data_that_should_be_there_and_is_not_fails_at_once(checkout, folder, variables):
    (checkout / folder).mkdir(parents=True)
    result, tasks = run(checkout, **variables)
    assert (result.returncode, tasks) == (1, set())
    assert f"missing from {variables.get('JINK_DATA', '../shared/data')}" in result.stderr


@pytest.mark.parametrize("task", ["test", "test-training", "compatibility", "real-data", "deny"])
def test_any_task_that_fails_fails_the_run(checkout, task):
    (checkout / "../shared/data/throws").mkdir(parents=True)
    assert run(checkout, FAILING=task)[0].returncode == 1


def test_a_toolchain_that_was_chosen_is_kept(checkout):
    run(checkout, JINK_TOOLCHAIN="rustup")
    assert (checkout / "toolchain").read_text() == "rustup\n"
