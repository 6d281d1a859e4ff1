"""Run indexes, pairing runs with files, and inferring and checking spectrum links."""
