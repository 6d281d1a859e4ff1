"""Converting many files in one run: find them, name their outputs, share them among workers, and account for each."""
