"""Fail if any file failed. This is a step of its own, since Snakemake would delete the summary of a failing step."""

import json
import sys
from pathlib import Path

summary = json.loads(Path(snakemake.input[0]).read_bytes())
failures = [f"{file['file']}: {file['cause']['message']}\n" for file in summary["files"] if file["outcome"] == "failed"]
Path(snakemake.log[0]).write_text("".join(failures), encoding="utf-8")
if failures:
    sys.exit(f"{len(failures)} of {len(summary['files'])} files failed. {snakemake.log[0]} lists them.")
if summary["totals"]["skipped"] == len(summary["files"]):
    sys.exit("No file of the archive can be converted. Check the setting `archive`.")
