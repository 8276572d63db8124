"""`rkgrasp schema`"""

import json

from rkgrasp_core.config import RunConfig


def schema() -> None:
    """Print the JSON Schema of a run's config, with which an editor can complete and check a TOML file."""
    dialect = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    print(json.dumps(dialect | RunConfig.model_json_schema(), indent=2))
