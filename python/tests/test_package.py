"""The wheel, its types, and the code that the manual and the notebook show."""

import os
import re
import subprocess
import sys
import venv
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat

import jink


def output_of(*command, **options):
    result = subprocess.run(command, capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def test_the_wheel_installs_and_flies_in_an_empty_environment(command):
    venv.create("empty")
    python = Path("empty", "Scripts/python.exe" if os.name == "nt" else "bin/python").absolute()
    alone = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    install = ["-m", "pip", "--python", python, "install", "--no-compile", os.environ["JINK_WHEEL"]]
    output_of(sys.executable, *install, env=alone)
    digest = output_of(python, "-Ic", "import jink; print(jink.run('four-balls').digest)")
    assert digest.strip() == command("run", "four-balls")[0]["digest"]


def test_the_stub_matches_the_compiled_module():
    Path("allowed.txt").write_text("jink._native.__all__\n")
    output_of(sys.executable, "-m", "mypy.stubtest", "jink._native", "--allowlist=allowed.txt")


def test_the_manuals_examples_run(checkout):
    blocks = re.findall(
        r"```python\n(.*?)```", (checkout / "docs/guides/python.md").read_text("utf-8"), re.S
    )
    names = {}
    for block in blocks:
        exec(block, names)
    assert len(blocks) >= 7 and names["flight"].method == "sidestep"


def test_the_notebook_runs_to_its_plot(checkout):
    notebook = nbformat.read(checkout / "python/compare.ipynb", as_version=4)
    nbformat.validate(notebook)
    install, *cells = (cell.source for cell in notebook.cells if cell.cell_type == "code")
    assert "%pip install" in install
    plt.switch_backend("agg")
    names = {}
    for cell in cells:
        exec(cell, names)
    rows = names["rows"]
    cleared = {row.method: 0 for row in rows}
    for row in rows:
        cleared[row.method] += row.successes
    assert cleared["jink"] >= cleared["sidestep"] > cleared["none"]
    bars = names["figure"].axes[0].patches
    assert sorted(bar.get_height() for bar in bars) == sorted(
        100 * row.success_rate for row in rows
    )
    assert jink.read_record("sidestep.mcap").name.endswith("flown by sidestep")
