"""`python -m retrograph`."""

from retrograph.cli.main import command

command()
