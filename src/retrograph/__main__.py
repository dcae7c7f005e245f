"""``python -m retrograph``."""

from retrograph.cli.main import main

raise SystemExit(main())
