"""These run on Windows alone: `make windows`, or `pytest --confcutdir tests/windows tests/windows` there."""

import sys

collect_ignore_glob = [] if sys.platform == "win32" else ["test_*.py"]
