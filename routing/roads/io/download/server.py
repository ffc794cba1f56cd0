"""What the clients of Overpass and Nominatim share."""

from importlib.metadata import version

from routing.roads.errors import RoadsError

USER_AGENT = f"msr/{version('msr')} (taxi route recommendation)"


class ServerError(RoadsError):
    """A request that failed. The message is a clause, for the caller to go on from.

    Args:
        fault: What happened.
        temporary: Whether the same request may work later.
        wait_s: How long the server is to be left alone, if that is known.
    """

    def __init__(self, fault: str, *, temporary: bool = False, wait_s: float | None = None) -> None:
        super().__init__(fault)
        self.temporary, self.wait_s = temporary, wait_s


def unreachable(url: str) -> ServerError:
    """The error for a server to which no connection can be made."""
    return ServerError(f"{url} cannot be reached: this computer may be offline")


def silent_for(url: str, timeout_s: float) -> ServerError:
    """The error for a server that took the request and said nothing."""
    return ServerError(f"{url} did not answer within {timeout_s:g} s", temporary=True)
