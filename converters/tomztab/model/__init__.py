"""The one model between sources and outputs: typed metadata, pandas tables and abundance matrices."""
