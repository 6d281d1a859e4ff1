"""Print the JSON Schema of the metadata file."""

import json

from tomztab.design.metadata_file import json_schema

if __name__ == "__main__":
    print(json.dumps(json_schema(), indent=2))
