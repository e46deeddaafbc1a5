"""The example study with no shared file system. `.ci/s3` installs what this needs."""

import csv
import os
import socket
import subprocess
import sys
import time

import pytest

from degnet.study.layout import TABLE_NAMES

boto3 = pytest.importorskip("boto3")
for needed in ("moto", "snakemake_storage_plugin_s3", "snakemake_executor_plugin_cluster_generic"):
    pytest.importorskip(needed)

KEY = "testing"
# A node has the Snakefile and nothing else: no config, no code of the user's, no data and no results.
SUBMIT = """#!/usr/bin/env bash
set -euo pipefail
node=$(mktemp -d "{nodes}/XXXXXX")
mkdir "$node/workflow"
cp workflow/Snakefile "$node/workflow"
sed "s|cd $PWD &&||" "$1" >"$node/job"
(cd "$node" && bash job) >"$node/log" 2>&1 &
echo $!
"""


@pytest.fixture
def endpoint():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", "moto.server", "--host", "127.0.0.1", "--port", str(port)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as server:
        try:
            while not is_listening(port):
                assert server.poll() is None
                time.sleep(0.1)
            yield f"http://127.0.0.1:{port}"
        finally:
            server.kill()


def is_listening(port):
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0


def test_the_example_gives_the_tables_of_a_local_run(make_study, endpoint, tmp_path):
    env = {f"SNAKEMAKE_STORAGE_S3_{name}": KEY for name in ("ACCESS_KEY", "SECRET_KEY")}
    env |= {"SNAKEMAKE_STORAGE_S3_ENDPOINT_URL": endpoint, "AWS_EC2_METADATA_DISABLED": "true", "NO_PROXY": "127.0.0.1"}
    local, cloud = make_study("local"), make_study("cloud", env)
    for study in (local, cloud):
        study.degnet("init", ".")
        study.root = study.folder / "results/example"
        # Every job starts a Snakemake of its own, so the example runs at one of its two limits.
        config = study.folder / "config/config.yaml"
        config.write_text(config.read_text().replace("max_degree: [2, 3]", "max_degree: 2"))
    local.degnet("run")

    keys = {"aws_access_key_id": KEY, "aws_secret_access_key": KEY}
    bucket = boto3.resource("s3", endpoint_url=endpoint, region_name="us-east-1", **keys).create_bucket(
        Bucket="my-bucket"
    )
    (tmp_path / "nodes").mkdir()
    cloud.write("submit", SUBMIT.format(nodes=tmp_path / "nodes"))
    (cloud.folder / "submit").chmod(0o755)
    run = ("run", "--profile", "profiles/s3", "--jobs", str(os.cpu_count()), "--seconds-between-status-checks", "1")
    summary = cloud.degnet(*run, "--", "all", "results/best.csv")
    assert "15 runs, 15 solved" in summary and "Report: s3://my-bucket/degnet/results/example/report.html" in summary
    assert len(list((tmp_path / "nodes").iterdir())) == 3 + 2 * 3 + 2 * 15 + 1
    assert not list(cloud.folder.glob("results/**/*.json"))

    for name in TABLE_NAMES:
        bucket.download_file(f"degnet/results/example/{name}.parquet", str(cloud.root / f"{name}.parquet"))
    assert cloud.untimed() == local.untimed()
    best = bucket.Object("degnet/results/best.csv").get()["Body"].read().decode()
    assert len(list(csv.DictReader(best.splitlines()))) == 3

    assert "15 runs, 0 solved" in cloud.degnet(*run)
    links = cloud.folder / "data/campus.csv"
    links.write_text(links.read_text().replace("Library,120", "Library,121"))
    assert "15 runs, 5 solved" in cloud.degnet(*run)
