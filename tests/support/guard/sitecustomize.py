"""Refuses every socket that is not on loopback, here and in any Python that the tests start."""

import ipaddress
import os
import sys


class NotLoopbackError(BaseException):
    """Not an Exception, so that no handler takes it for a service that is down."""


def is_loopback(host):
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host in ("localhost", None)


def refuse(event, arguments):
    if event in ("socket.getaddrinfo", "socket.gethostbyname"):
        host = arguments[0]
    elif event in ("socket.connect", "socket.sendto") and isinstance(arguments[1], tuple):
        host = arguments[1][0]
    else:
        return
    if not is_loopback(host) or os.environ.get("TESTS_FORBID_SOCKETS"):
        raise NotLoopbackError(f"{event} for {host}")


sys.addaudithook(refuse)
