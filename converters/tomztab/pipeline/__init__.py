"""One conversion, from the options to the written files. `steps.py` lists its steps."""
