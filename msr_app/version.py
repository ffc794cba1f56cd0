"""The installed version of msr."""

from importlib.metadata import version

VERSION = version("msr")
