"""The published schemas, as PyPI's `jsonschema` reads them."""

import json
import tomllib
from pathlib import Path

import jsonschema
import pytest

ROOT = Path(__file__).parent.parent


@pytest.mark.parametrize(
    ("name", "patterns"),
    [
        ("scenario", ["examples/*.toml", "sim/tests/stored/*.toml"]),
        ("onboard", ["onboard/jink.toml", "onboard/tests/stored/*.toml"]),
    ],
)
def test_every_sample_fits_its_schema_and_mistakes_do_not(name, patterns):
    schema = json.loads((ROOT / f"schemas/{name}.schema.json").read_text(encoding="utf-8"))
    jsonschema.Draft7Validator.check_schema(schema)
    validator = jsonschema.Draft7Validator(schema)
    for pattern in patterns:
        paths = list(ROOT.glob(pattern))
        assert paths
        for path in paths:
            validator.validate(tomllib.loads(path.read_text(encoding="utf-8")))
    for mistake in ["duraton = 3", "task.goal = [1, 2]", "pilot.method = 'x'", "vehicle.drag = 9"]:
        assert not validator.is_valid(tomllib.loads(f"format = 1\n{mistake}"))
    assert not validator.is_valid({})
