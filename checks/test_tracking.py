import json

import mot
import pytest


def test_motmetrics_agrees_with_the_suite_and_the_paper_is_beaten(jink, tmp_path):
    done = jink(
        "bench",
        "perception",
        "--cell=hovering",
        "--trials=4",
        "--seed=0",
        "--json",
        "--tracks=t.csv",
    )
    rows = [json.loads(line) for line in done.stdout.splitlines()]
    theirs = mot.score(tmp_path / "t.csv")
    assert list(theirs) == ["hovering", "hovering, no track point", "hovering, no overlay"]
    for row in rows:
        ours = {figure["name"]: figure["value"] for figure in row["figures"]}
        assert ours == pytest.approx(theirs[row["cell"]], abs=0.003)

    whole = theirs["hovering"]
    assert whole["mota"] > 0.843
    assert whole["motp"] < 0.15
    assert whole["velocity_error"] < 0.21
