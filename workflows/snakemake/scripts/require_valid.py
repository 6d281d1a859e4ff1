"""Fail if the validation failed. This is a step of its own, since Snakemake deletes the outputs of a failing step."""

import sys
from pathlib import Path

failed = int(Path(snakemake.input.exit_code).read_text()) != 0
message = f"The validation failed. The findings are in {snakemake.input.findings}.\n" if failed else ""
Path(snakemake.log[0]).write_text(message, encoding="utf-8")
if failed:
    sys.exit(message)
