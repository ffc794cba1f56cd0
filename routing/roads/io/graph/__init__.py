"""From links and their rules to a network whose legal turns lead everywhere."""
