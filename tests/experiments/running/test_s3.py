"""Against a server that speaks S3, on loopback."""

import fsspec
import pytest
import s3fs
import xarray as xr
from moto.server import ThreadedMotoServer

from experiments import Results
from experiments.store import lease
from experiments.store.place import locate
from mse import InputError

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def bucket():
    server = ThreadedMotoServer(ip_address="127.0.0.1", port=0, verbose=False)
    server.start()
    endpoint = "http://{}:{}".format(*server.get_host_and_port())
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(
            fsspec.config.conf, "s3", {"endpoint_url": endpoint, "key": "test", "secret": "test"}
        )
        for name, value in {
            "AWS_EC2_METADATA_DISABLED": "true",
            "AWS_DEFAULT_REGION": "us-east-1",
            "NO_PROXY": "127.0.0.1",
        }.items():
            patch.setenv(name, value)
        s3fs.S3FileSystem().mkdir("results")
        yield "s3://results"
    s3fs.S3FileSystem.clear_instance_cache()
    server.stop()


def test_a_store_in_a_bucket_is_extended_repaired_and_guarded(project, bucket):
    out = f"{bucket}/study.zarr"
    project.edit("[procedures.closed]\nrule", "#")
    project.run(out, replicates=1)
    locate(out).remove("catch/c/0/0/0/0")
    project.calls()
    project.run(out, replicates=2)
    assert len(project.calls()) == 2
    local = project.run(replicates=2)
    xr.testing.assert_equal(Results(out).dataset.load(), local.dataset.load())
    assert Results(out).table().equals(local.table())
    assert lease.RUNNING not in locate(out).names()
    project.edit("seed = 3", "seed = 4")
    with pytest.raises(InputError, match="seed: 3 in the store"):
        project.run(out)


def test_other_objects_and_missing_buckets_are_refused(project, bucket):
    locate(f"{bucket}/photos").write("cat.jpg", b"cat")
    with pytest.raises(InputError, match="is not a store of results"):
        project.run(f"{bucket}/photos", overwrite=True)
    with pytest.raises(InputError, match="is not a store of results"):
        project.run(f"{bucket}/photos/cat.jpg", overwrite=True)
    assert locate(f"{bucket}/photos").names() == ["cat.jpg"]
    with pytest.raises(InputError, match="cannot keep the results in s3://absent/study"):
        project.run("s3://absent/study")


def test_only_one_of_two_runs_gets_the_lease(bucket):
    place = locate(f"{bucket}/race")
    place.create("lease", b"first")
    with pytest.raises(FileExistsError):
        place.create("lease", b"second")
    assert place.read("lease") == b"first"
