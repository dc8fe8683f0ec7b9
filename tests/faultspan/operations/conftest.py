import boto3
import pytest
from moto.server import ThreadedMotoServer


@pytest.fixture
def own_files(settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path / "files"
    return settings.MEDIA_ROOT


@pytest.fixture
def bucket(monkeypatch, tmp_path):
    """The settings for an empty bucket in an S3-compatible store on loopback."""
    for name, value in {"AWS_EC2_METADATA_DISABLED": "true", "no_proxy": "*"}.items():
        monkeypatch.setenv(name, value)
    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    url, name = f"http://127.0.0.1:{server.get_host_and_port()[1]}", f"b{abs(hash(tmp_path))}"
    keys = {"aws_access_key_id": "test", "aws_secret_access_key": "test"}
    boto3.client("s3", "us-east-1", endpoint_url=url, **keys).create_bucket(Bucket=name)
    yield {
        "S3_BUCKET": name,
        "S3_ENDPOINT_URL": url,
        "S3_REGION": "us-east-1",
        "S3_ACCESS_KEY": "test",
        "S3_SECRET_KEY": "test",
    }
    server.stop()
