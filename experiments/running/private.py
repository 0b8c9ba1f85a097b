"""A scheduler and workers that talk only to those who hold their run's key.

dask runs whatever it is sent, and every user of a machine can reach its loopback. So each link is
TLS, with both ends checked against a certificate that is made for the one run.
"""

from collections.abc import Mapping
from datetime import UTC, datetime, timedelta
from typing import Any

from distributed import Scheduler, Security, Worker

# The clock may be set during a run. The key ends with the run in any case.
_VALID_EITHER_WAY = timedelta(days=365)
_ROLES = ("client", "scheduler", "worker")
_ON_LOOPBACK: dict[str, Any] = {
    "host": "127.0.0.1",
    "port": 0,
    "protocol": "tls",
    "dashboard": False,
}


def new_key() -> dict[str, str]:
    """A private key and its certificate, as text that can go down a worker's pipe.

    dask's `Security.temporary` searches for RSA primes, which can take a third of a second.
    """
    # Workers import this module too, and need none of these.
    from cryptography import x509
    from cryptography.hazmat.primitives import hashes, serialization
    from cryptography.hazmat.primitives.asymmetric import ec

    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "fishmse run")])
    certificate = x509.CertificateBuilder(
        issuer_name=name,
        subject_name=name,
        public_key=key.public_key(),
        serial_number=x509.random_serial_number(),
        not_valid_before=now - _VALID_EITHER_WAY,
        not_valid_after=now + _VALID_EITHER_WAY,
    ).sign(key, hashes.SHA256())
    pem, form = serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8
    return {
        "key": key.private_bytes(pem, form, serialization.NoEncryption()).decode(),
        "cert": certificate.public_bytes(pem).decode(),
    }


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
