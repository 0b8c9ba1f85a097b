"""A scheduler and workers that talk only to those who hold their run's key.

dask runs whatever it is sent, and every user of a machine can reach its loopback. So each link is
TLS, with both ends checked against a certificate that is made for the one run.
"""

from collections.abc import Mapping
from typing import Any

from distributed import Scheduler, Security, Worker

_ROLES = ("client", "scheduler", "worker")
_ON_LOOPBACK: dict[str, Any] = {
    "host": "127.0.0.1",
    "port": 0,
    "protocol": "tls",
    "dashboard": False,
}


def new_key() -> dict[str, str]:
    """A private key and its certificate, as text that can go down a worker's pipe."""
    made: Any = Security.temporary()
    return {"key": made.tls_client_key, "cert": made.tls_client_cert}


def security(key: Mapping[str, str]) -> Security:
    """For any role."""
    of_roles = {f"tls_{role}_{part}": text for role in _ROLES for part, text in key.items()}
    return Security(require_encryption=True, tls_ca_file=key["cert"], **of_roles)


class _WithoutPages:
    """Even with no dashboard dask serves logs, stacks and a proxy by HTTP, and asks for no key."""

    def start_http_server(self, *_: Any, **__: Any) -> None:
        pass


class PrivateScheduler(_WithoutPages, Scheduler):
    """Other options are dask's."""

    def __init__(self, key: Mapping[str, str], **options: Any) -> None:
        super().__init__(security=security(key), **_ON_LOOPBACK | options)


class PrivateWorker(_WithoutPages, Worker):
    """Other options are dask's."""

    def __init__(self, scheduler: str, key: Mapping[str, str], **options: Any) -> None:
        super().__init__(scheduler, security=security(key), **_ON_LOOPBACK | options)
