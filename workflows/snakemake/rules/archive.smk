"""An archive, a job for each chunk of its files. The outputs mirror its layout, as those of one command would."""

ARCHIVE = Path(config["archive"])
FILES = [str(path) for path in sorted(find_files(ARCHIVE))]
CHUNKS = [FILES[start : start + config["chunk_size"]] for start in range(0, len(FILES), config["chunk_size"])]
TRACKED |= {f"chunk_{number}": chunk for number, chunk in enumerate(CHUNKS)}
if not FILES:
    raise WorkflowError(f"There are no files in the folder '{ARCHIVE}'. Correct the setting `archive`.")


localrules:
    migrate,
    join_summaries,


rule migrate:
    input:
        "results/archive_summary.json",
    output:
        touch("results/archive.done"),
    log:
        "logs/migrate.log",
    script:
        "../scripts/require_success.py"


rule migrate_chunk:
    input:
        "results/tracked/chunk_{number}",
    output:
        summary="results/chunks/{number,[0-9]+}.json",
    log:
        "logs/chunks/{number}.log",
    threads: 2
    params:
        features=lambda wildcards: CHUNKS[int(wildcards.number)],
        out_dir="results/archive",
        relative_to=lambda _: str(ARCHIVE),
        extra=lambda _: config["migrate_options"],
    wrapper:
        f"{WRAPPERS}/convert"


rule join_summaries:
    input:
        expand("results/chunks/{number}.json", number=range(len(CHUNKS))),
    output:
        "results/archive_summary.json",
    log:
        "logs/join_summaries.log",
    script:
        "../scripts/join_summaries.py"
