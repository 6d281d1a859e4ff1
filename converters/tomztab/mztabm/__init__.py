"""mzTab-M as text: one schema of keys and columns, which drives the writer, the reader and the validator."""
