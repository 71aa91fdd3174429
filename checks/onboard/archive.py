"""The aarch64 archive, unpacked in JINK_ARCHIVE. Only `cargo xtask test-aarch64` runs this file."""

import os
import re
import subprocess
from pathlib import Path

import test_dodge

ARCHIVE = Path(os.environ["JINK_ARCHIVE"])

test_a_whole_flight = (
    test_dodge.test_it_takes_off_dodges_a_ball_seen_in_pixels_reaches_the_goal_and_lands
)


def test_it_asks_for_no_later_glibc_than_its_readme_says():
    versions = re.findall(rb"GLIBC_2\.(\d+)", (ARCHIVE / "jink-onboard").read_bytes())
    assert f"glibc 2.{max(map(int, versions))} or later" in (ARCHIVE / "README.md").read_text()


def test_the_example_with_a_realsense_is_read_and_the_missing_driver_is_explained():
    command = [os.environ["JINK_ONBOARD"], "onboard/jink.toml"]
    result = subprocess.run(command, cwd=ARCHIVE, capture_output=True, text=True, timeout=60)
    assert result.returncode == 2
    assert "without RealSense support" in result.stderr


def test_the_licences_of_the_libraries_come_with_it():
    notices = (ARCHIVE / "THIRD-PARTY.md").read_text()
    assert all(f"| {name} |" in notices for name in ("mavlink", "rten", "rustdds"))
