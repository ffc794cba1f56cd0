import copy
import pickle

import pytest

from msr_core.errors import ModelFileError, MsrError, Option, WrongTypeError


@pytest.mark.parametrize(
    ("option", "python", "cli", "service"),
    [
        (Option("each_length"), "`each_length`", "--each-length", "each_length"),
        (Option("since", flag="--from"), "`since`", "--from", "since"),
        (Option("cost", "wait"), "cost='wait'", "--cost wait", "cost=wait"),
        (Option("cabs", 0), "cabs=0", "--cabs 0", "cabs=0"),
        (Option("at", "37.7,-122.4"), "at='37.7,-122.4'", "--at 37.7,-122.4", "at=37.7,-122.4"),
        (Option("time", "Fri 23:00"), "time='Fri 23:00'", "--time 'Fri 23:00'", "time='Fri 23:00'"),
        (Option("tz", ""), "tz=''", "--tz ''", "tz=''"),
        (Option("tz", "\x1b[31m"), r"tz='\x1b[31m'", r"--tz '\x1b[31m'", r"tz='\x1b[31m'"),
    ],
)
def test_each_interface_spells_an_option_as_its_user_types_it(option, python, cli, service):
    assert [option.spelt(each) for each in ("python", "cli", "service")] == [python, cli, service]


def test_only_the_options_of_a_message_change_with_the_interface():
    error = MsrError("--stops.csv has too many. Lower ", Option("stops"), ".")
    assert str(error) == "--stops.csv has too many. Lower `stops`."
    assert error.message("cli") == "--stops.csv has too many. Lower --stops."
    assert error.message("service") == "--stops.csv has too many. Lower stops."


@pytest.mark.parametrize("kind", [MsrError, ModelFileError, WrongTypeError])
@pytest.mark.parametrize("sent", [copy.copy, lambda error: pickle.loads(pickle.dumps(error))])
def test_an_error_from_another_process_keeps_its_class_and_options(kind, sent):
    error = sent(kind("Give ", Option("since", "2025-06-16", "--from"), "."))
    assert type(error) is kind
    assert (str(error), error.message("cli")) == ("Give since='2025-06-16'.", "Give --from 2025-06-16.")


@pytest.mark.parametrize("caught", [MsrError, ValueError, TypeError])
def test_a_wrong_type_is_caught_as_either_kind(caught):
    assert issubclass(WrongTypeError, caught)
