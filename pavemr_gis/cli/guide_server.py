"""Answers the plugin's set-up window: a line of JSON on stdout for each line on stdin.

It stays open, so that the libraries load and the network is read only once while the user types.
A question is a `guide.Draft`. With an `output` it is saved there, and otherwise described.
"""

import json
import os
import sys
import warnings
from pathlib import Path
from typing import Any

from pavemr_gis.guide import Draft, Reader, describe, role_labels, save
from pavemr_gis.remedies import front_end

from . import LABELS, explain
from .terminal import plain


def answer(question: dict[str, Any], reader: Reader) -> dict[str, Any]:
    try:
        draft = Draft(question["source"], question.get("layer"), **question["changes"])
        if "output" in question:
            return {"output": save(draft, reader, Path(question["output"]))}
        return describe(draft, reader)
    except Exception as error:
        return {"error": explain(error)[1]}


def main() -> None:
    # A library that prints must not spoil the answers.
    answers = os.fdopen(os.dup(1), "w", encoding="ascii")
    os.dup2(2, 1)
    warnings.simplefilter("ignore")
    reader = Reader()
    with front_end(json.loads(os.environ.get(LABELS) or "{}") | role_labels()):
        for line in sys.stdin:
            print(json.dumps(plain(answer(json.loads(line), reader))), file=answers, flush=True)


if __name__ == "__main__":
    main()
