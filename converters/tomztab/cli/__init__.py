"""The `tomztab` command. Commands only call the library, and import it only once they run."""

from __future__ import annotations

import gc
import os
import sys

from tomztab._version import __version__

# Libraries size their thread pools by the machine, not by what a scheduler granted. `--jobs` starts our own.
_THREAD_SETTINGS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "ARROW_IO_THREADS")


def main() -> None:
    if sys.argv[1:] == ["--version"]:  # pipelines ask for every task
        print(__version__)
        return
    os.environ.update(dict.fromkeys(_THREAD_SETTINGS, "1"))
    os.environ.setdefault("JE_ARROW_MALLOC_CONF", "background_thread:false")
    os.environ.pop("MPLBACKEND", None)  # a notebook's backend may not exist here, and matplotlib then refuses to load
    gc.set_threshold(200_000)  # or the collector walks the libraries again and again while they load
    try:
        _run_command()
    except KeyboardInterrupt:  # before a command has started
        print("error: Interrupted.", file=sys.stderr)
        sys.exit(130)
    finally:
        gc.freeze()  # and once more on leaving


def _run_command() -> None:
    from tomztab.cli.index import load_only_what_index_uses, plain_call, write_index
    from tomztab.cli.running import ending_cleanly, set_up_process

    set_up_process()
    if is_index := sys.argv[1:2] == ["index"]:
        load_only_what_index_uses()
    if is_index and (call := plain_call(sys.argv[2:])):
        with ending_cleanly():
            write_index(*call)
    else:
        from tomztab.cli.app import build_app

        build_app()(prog_name="tomztab")
