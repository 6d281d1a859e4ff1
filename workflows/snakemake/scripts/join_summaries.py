"""The chunks' summaries as the one that a single `tomztab convert --out-dir` would write."""

import json
from pathlib import Path

chunks = [json.loads(Path(path).read_bytes()) for path in snakemake.input]
joined = chunks[0] | {
    "totals": {outcome: sum(chunk["totals"][outcome] for chunk in chunks) for outcome in chunks[0]["totals"]},
    "files": [file for chunk in chunks for file in chunk["files"]],
}
Path(snakemake.output[0]).write_bytes((json.dumps(joined, indent=2, ensure_ascii=False) + "\n").encode())
