#!/usr/bin/env bash
# A throw-away Galaxy on this machine's loopback address, with these tools and no dependency resolution.
# Run it with Galaxy's virtual environment active and tomztab on the PATH: start_test_server.sh FOLDER KEY [PORT]
set -euo pipefail
tools=$(cd "$(dirname "$0")" && pwd)
mkdir -p "$1"
cd "$1"
bundled=$(python -c 'import galaxy.tools, os; print(os.path.dirname(galaxy.tools.__file__))')/bundled

cat >tool_conf.xml <<XML
<toolbox>
    <tool file="$bundled/data_source/upload.xml"/>
    <tool file="$tools/tomztab_convert.xml"/>
    <tool file="$tools/tomztab_validate.xml"/>
    <tool file="$tools/tomztab_export.xml"/>
</toolbox>
XML

cat >galaxy.yml <<YAML
galaxy:
  data_dir: $PWD/data
  managed_config_dir: $PWD/config
  tool_config_file: $PWD/tool_conf.xml
  bootstrap_admin_api_key: $2
  dependency_resolvers: []
  conda_auto_init: false
  conda_auto_install: false
  involucro_auto_init: false
  enable_mulled_containers: false
  enable_celery_tasks: false
  biotools_use_api: false
  static_enabled: false
YAML

exec galaxy-web -c galaxy.yml -b "127.0.0.1:${3:-8080}"
