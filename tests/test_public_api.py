import json

from tools.public_api import RECORD, current


def test_every_promised_name_and_argument_still_works():
    promised, now = json.loads(RECORD.read_text("utf-8")), current()
    assert promised.keys() - now.keys() == set()
    assert now.keys() - promised.keys() == set(), "make it private, or run tools.public_api"
    for name, before in promised.items():
        old, new = ([p.rstrip("=") for p in each if p[0] != "*"] for each in (before, now[name]))
        assert new[: len(old)] == old, name
        assert {p.strip("*=") for p in before} <= {p.strip("*=") for p in now[name]}, name
        old, new = ({p.strip("*") for p in each if p[-1] != "="} for each in (before, now[name]))
        assert new <= old, f"{name} has a new required argument"
