"""The run's own cluster, as another user of the machine meets it."""

import asyncio
import os
import ssl

import psutil
import pytest
from distributed import Security
from distributed.comm import CommClosedError
from distributed.core import rpc

from experiments.running.cluster import own_cluster
from experiments.running.private import new_key, security

pytestmark = pytest.mark.slow


def ports(*processes):
    connections = (each for pid in processes for each in psutil.Process(pid).net_connections())
    return {each.laddr for each in connections if each.status == psutil.CONN_LISTEN}


@pytest.fixture(scope="module")
def cluster():
    """Its client, and every address that it listens on."""
    before = ports(os.getpid())
    with own_cluster(1) as cluster:
        cluster.client.wait_for_workers(1, timeout=180)
        (worker,) = cluster.client.run(os.getpid).values()
        listening = ports(os.getpid(), worker) - before
        yield cluster.client, [f"{each.ip}:{each.port}" for each in listening]


def identity(address, credentials):
    async def ask():
        options = credentials.get_connection_args("client")
        async with rpc(address, connection_args=options, timeout=2) as server:
            return await server.identity()

    return asyncio.run(ask())


def test_it_opens_no_port_but_the_schedulers_and_the_workers(cluster):
    client, listening = cluster
    addresses = {client.scheduler.address, *client.nthreads()}
    assert {f"tls://{each}" for each in listening} == addresses
    assert all(each.startswith("127.0.0.1:") for each in listening)


def test_the_runs_key_is_admitted(cluster):
    client, listening = cluster
    found = {identity(f"tls://{each}", client.security)["type"] for each in listening}
    assert found == {"PrivateScheduler", "PrivateWorker"}


class Trusting:
    """It takes the server on trust, so that any refusal is the server's."""

    def __init__(self, context):
        context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
        self.context = context

    def get_connection_args(self, role):
        return {"ssl_context": self.context}


@pytest.mark.parametrize(
    ("protocol", "credentials"),
    [
        ("tcp", Security),
        ("tls", lambda: Trusting(ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT))),
        ("tls", lambda: Trusting(security(new_key()).get_connection_args("client")["ssl_context"])),
    ],
    ids=["no encryption", "no key", "another run's key"],
)
def test_anyone_else_is_refused_and_the_run_goes_on(cluster, protocol, credentials):
    client, listening = cluster
    for address in listening:
        with pytest.raises(CommClosedError):
            identity(f"{protocol}://{address}", credentials())
    assert client.submit(sum, [1, 2], pure=False).result() == 3


def test_the_key_is_not_where_other_users_can_list_it(cluster):
    client, _ = cluster
    (worker,) = map(psutil.Process, client.run(os.getpid).values())
    secret = client.security.tls_worker_key.splitlines()[2]
    assert secret not in str([worker.cmdline(), worker.environ()])
