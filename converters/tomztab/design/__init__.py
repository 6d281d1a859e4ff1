"""Study design and metadata, from sample sheets and the metadata file."""

from tomztab.design.description import describe_sheet
from tomztab.design.plan import Design, read_design

__all__ = ["Design", "describe_sheet", "read_design"]
