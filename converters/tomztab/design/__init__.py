"""Study design and metadata, from sample sheets and the metadata file."""
