"""Renew docs/calibration.schema.json from the code."""

import json
from pathlib import Path

from ausesg.generators.calibration.document import Calibration

PATH = Path(__file__).resolve().parents[1] / "docs" / "calibration.schema.json"


def schema() -> str:
    content = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    return json.dumps(content | Calibration.model_json_schema(), indent=1) + "\n"


if __name__ == "__main__":
    PATH.write_text(schema())
