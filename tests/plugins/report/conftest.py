import json
from pathlib import Path

import pytest

FROZEN = Path(__file__).parents[1] / "bench" / "frozen" / "runs-1.jsonl"


@pytest.fixture(scope="session")
def record():
    """Makes a record of format 1. `history` holds pairs of seconds and cost."""

    def record(method, instance, cost, best_known, seed=1, history=None, parts=None, error=None, **labels):
        stored = json.loads(FROZEN.read_text())
        history = history or ([] if cost is None else [(1.0, cost)])
        stored["result"] |= {
            "cost": cost,
            "evaluations": 100,
            "seconds": 10.0,
            "seconds_to_best": history[-1][0] if history else 0.0,
            "history": [{"seconds": seconds, "evaluations": 1, "cost": value} for seconds, value in history],
            "neighborhoods": parts or {},
        }
        stored |= {
            "method": method,
            "instance": instance,
            "seed": seed,
            "cost": cost,
            "best_known": best_known,
        }
        return stored | labels | ({"error": error, "result": None, "machine": None} if error else {})

    return record
