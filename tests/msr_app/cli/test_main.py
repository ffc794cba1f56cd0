import pytest

from msr_app.cli.main import COMMANDS


@pytest.mark.parametrize("command", COMMANDS)
def test_every_help_has_examples(msr, command):
    assert f"msr {command}" in msr(command, "--help").out.partition("Examples:")[2]


def test_the_version_is_printed(msr):
    assert msr("--version").out.startswith("msr 0.")
