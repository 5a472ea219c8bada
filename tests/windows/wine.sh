#!/usr/bin/env bash
# The demo and the tests in this folder, on a Windows Python under Wine. Arguments go to pytest.
# It needs Debian's wine and wine64, micromamba, and uv. Everything is kept in $WINDOWS_ENV.
set -euo pipefail
cd "$(dirname "$0")/../.."
folder=$(realpath -m "${WINDOWS_ENV:-.venv-windows}")
export WINEPREFIX=$folder/prefix WINEDEBUG=-all
# numpy crashes with Wine's own C runtime. Without mscoree and mshtml, Wine offers no downloads.
export WINEDLLOVERRIDES='ucrtbase=n,b;mscoree=;mshtml='
export WINEPATH=Z:$folder/python/Library/bin

if [[ ! -e $folder/python/python.exe ]]; then
  micromamba create --quiet --yes --prefix "$folder/python" --platform win-64 \
    --override-channels --channel conda-forge python=3.11
fi
"${UV:-uv}" pip install --quiet --python-platform windows --python-version 3.11 \
  --target "$folder/python/Lib/site-packages" --constraint constraints.txt \
  --reinstall-package mailsort . pytest pytest-asyncio

# A Windows Python cannot start unless all three of its streams are pipes or a console.
python() { true | wine "$folder/python/python.exe" -P "$@" 2>&1 | cat; }
python -m mailsort demo
python -m pytest --quiet --confcutdir tests/windows tests/windows "$@"
