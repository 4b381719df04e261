"""`python -m myoteleop`, for where pip's scripts are not on the PATH."""

from myoteleop.cli import main

raise SystemExit(main())
