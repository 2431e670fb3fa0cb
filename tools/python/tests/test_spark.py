"""Real Spark, with two executors in processes of their own, all on loopback. Needs Linux and Java 17."""

import datetime
import os
import runpy
import shutil
import signal
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet
import pyspark
import pytest
from conftest import DEVICE, PUSH, Command
from pyspark.sql import Row, SparkSession

import yangtze.spark
from yangtze import Schema

UPDATE = (PUSH / "updates.jsonl").read_bytes().splitlines()[0]
# Every tenth has a value outside its type.
MESSAGES = [UPDATE.replace(b'"id":7', b'"id":%d' % (-1 if index % 10 == 3 else index)) for index in range(2000)]


@pytest.fixture(scope="module")
def spark(tmp_path_factory: pytest.TempPathFactory) -> Iterator[SparkSession]:
    scratch = tmp_path_factory.mktemp("spark")
    environment = {
        "SPARK_HOME": pyspark.__path__[0],
        "SPARK_SCALA_VERSION": "2.13",
        "SPARK_LOCAL_IP": "127.0.0.1",
        "SPARK_LOCAL_HOSTNAME": "127.0.0.1",
        "SPARK_LOCAL_DIRS": str(scratch),
        "PYSPARK_PYTHON": sys.executable,
    }
    # The jobs are too short for the optimising compiler to pay.
    java = "-XX:TieredStopAtLevel=1 -Djava.net.preferIPv4Stack=true"
    settings = {
        "spark.driver.host": "127.0.0.1",
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.driver.extraJavaOptions": java,
        "spark.executor.extraJavaOptions": java,
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.master.rest.enabled": "false",
        "spark.sql.warehouse.dir": str(scratch),
        "spark.sql.execution.arrow.maxRecordsPerBatch": "100",
    }
    with pytest.MonkeyPatch.context() as patch:
        for name, value in environment.items():
            patch.setenv(name, value)
        with SparkSession.builder.master("local-cluster[2,1,1024]").config(map=settings).getOrCreate() as session:
            yield session


def numbered(spark: SparkSession, partitions: int) -> pyspark.sql.DataFrame:
    return spark.createDataFrame(pa.table({"id": range(len(MESSAGES)), "value": MESSAGES})).repartition(partitions)


def assert_equal_to_the_command(rows: list[Row], command: Command, to: str, key: str = "id") -> None:
    rows = sorted(rows, key=lambda row: row[key])
    assert [row[key] for row in rows] == list(range(len(MESSAGES)))
    refused = [(row[key], row.error.kind, row.error.value, row.result) for row in rows if row.error]
    assert refused == [(index, "invalid-value", "-1", None) for index in range(3, len(MESSAGES), 10)]
    records = [f"{row.result}\n".encode() if to != "cbor" else row.result for row in rows if not row.error]
    assert b"".join(records) == command("stream", "-f", to, "--on-error", "skip", stdin=b"\n".join(MESSAGES), status=1)


@pytest.mark.parametrize(("column_type", "to"), [("binary", "xml"), ("string", "cbor")])
def test_workers_need_no_files_and_equal_the_command(
    spark: SparkSession, command: Command, tmp_path: Path, column_type: str, to: str
) -> None:
    folders = [shutil.copytree(folder, tmp_path / folder.name) for folder in (DEVICE, PUSH)]
    frame = numbered(spark, 4).selectExpr("id", f"cast(value as {column_type}) as `raw.message`")
    converted = yangtze.spark.convert(frame, Schema(paths=folders), "raw.message", to=to)
    shutil.rmtree(tmp_path)
    assert converted.columns == ["id", "raw.message", "result", "error"]
    assert_equal_to_the_command(converted.collect(), command, to)


def test_no_value_fails_a_job(spark: SparkSession, schema: Schema) -> None:
    values = [None, b"", b"\xff\xfe\xfd", b'{"example-device:system":{"location":"\xff"}}', b"[" * 10_000, b"\x1f\x8b"]
    frame = spark.createDataFrame(pa.table({"value": values})).selectExpr("cast(value as string)")
    rows = yangtze.spark.convert(frame, schema, result="json", error="fault").drop("value").collect()
    assert [(row.json, row.fault is not None) for row in rows] == [(None, False), ("{}", False)] + [(None, True)] * 4


def test_mistakes_show_before_a_job_starts(spark: SparkSession, schema: Schema) -> None:
    frame = spark.sql("select 1 as id, '' as value")
    for arguments, exception, words in (
        ({"column": "absent"}, ValueError, "absent"),
        ({"column": "id"}, TypeError, "not binary or string"),
        ({"result": "Value"}, ValueError, "result="),
        ({"error": "result"}, ValueError, "error="),
        ({"to": "yaml"}, ValueError, "yaml"),
    ):
        with pytest.raises(exception, match=words):
            yangtze.spark.convert(frame, schema, **arguments)


def test_each_worker_process_compiles_the_schema_once(spark: SparkSession) -> None:
    def compilations(batches: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        list(batches)
        yield pa.record_batch({"pid": [os.getpid()], "count": [yangtze.spark._compiled.cache_info().misses]})

    frame = numbered(spark, 12)
    probe = frame.mapInArrow(compilations, "pid long, count long")
    before = dict(probe.collect())
    assert yangtze.spark.convert(frame, Schema(paths=[PUSH, DEVICE])).where("error is null").count() == 1800
    assert {count - before.get(pid, 0) for pid, count in probe.collect()} - {0} == {1}


def test_the_streaming_job_resumes_without_loss_or_repeats(
    spark: SparkSession, schema: Schema, command: Command, tmp_path: Path
) -> None:
    """The example, with Parquet files that have Kafka's columns in place of the topic."""
    archive = runpy.run_path(str(Path(__file__).parents[1] / "examples/kafka_to_parquet.py"))["archive"]
    columns = "key binary, value binary, topic string, partition int, offset long, timestamp timestamp"
    noon = datetime.datetime(2026, 1, 15, 12, tzinfo=datetime.UTC)
    (topic := tmp_path / "topic").mkdir()
    for offsets in (range(1000), range(1000, len(MESSAGES))):
        rows = [{"value": MESSAGES[offset], "offset": offset, "timestamp": noon} for offset in offsets]
        pyarrow.parquet.write_table(pa.Table.from_pylist(rows), topic / f"{offsets.start}.parquet")
        writer = archive(spark.readStream.schema(columns).parquet(str(topic)), schema, str(tmp_path))
        assert writer.trigger(availableNow=True).start().awaitTermination(300)

    rows = spark.read.parquet(str(tmp_path / "data")).collect()
    assert_equal_to_the_command(rows, command, "json", key="offset")
    assert all(row.value == (MESSAGES[row.offset] if row.error else None) for row in rows)


def ancestors(pid: int) -> Iterator[int]:
    while pid := int(Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[1]):
        yield pid


def test_an_executor_may_die_in_mid_job(spark: SparkSession, schema: Schema, command: Command, tmp_path: Path) -> None:
    def stall_once(batches: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        task = pyspark.TaskContext.get()
        for index, batch in enumerate(batches):
            if (task.partitionId(), index) == (3, 2):
                if any(tmp_path.glob("stalled-*")):
                    (tmp_path / "retried").touch()
                else:
                    (tmp_path / f"stalled-{os.getpid()}").touch()
                    parent, deadline = os.getppid(), time.monotonic() + 300
                    while os.getppid() == parent and time.monotonic() < deadline:
                        time.sleep(0.1)
            yield batch

    converted = yangtze.spark.convert(numbered(spark, 6), schema, to="xml")
    with ThreadPoolExecutor() as pool:
        job = pool.submit(converted.mapInArrow(stall_once, converted.schema).collect)
        while not (markers := list(tmp_path.glob("stalled-*"))):
            assert not job.done(), job.exception()
            time.sleep(0.1)
        line = list(ancestors(int(markers[0].name.removeprefix("stalled-"))))
        ours = line[: line.index(os.getpid())]
        [executor] = [pid for pid in ours if b"ExecutorBackend" in Path(f"/proc/{pid}/cmdline").read_bytes()]
        os.kill(executor, signal.SIGKILL)
        rows = job.result(timeout=240)
    assert (tmp_path / "retried").exists()
    assert_equal_to_the_command(rows, command, "xml")
