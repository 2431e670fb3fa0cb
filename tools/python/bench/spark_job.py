"""Times a Spark job from Parquet to Parquet, with and without the conversion. Run it with spark-submit."""

import statistics
import tempfile

import pyarrow as pa
import pyarrow.parquet
from batch import ROOT, sample_messages, timed
from pyspark.sql import DataFrame, SparkSession

import yangtze.spark

FILES, ROWS, ROUNDS = 8, 125_000, 3


def main() -> None:
    schema = yangtze.Schema(paths=[ROOT / "corpus/device", ROOT / "corpus/push"])
    messages = sample_messages(FILES * ROWS)
    with SparkSession.builder.getOrCreate() as spark, tempfile.TemporaryDirectory() as folder:
        files = [f"{folder}/{index}.parquet" for index in range(FILES)]
        for index, file in enumerate(files):
            pyarrow.parquet.write_table(pa.table({"value": messages[index::FILES]}), file)
        source = spark.read.parquet(*files)

        def write(frame: DataFrame) -> None:
            frame.write.parquet(f"{folder}/out", mode="overwrite")

        converted = yangtze.spark.convert(source, schema, to="json", lenient=True).drop("value")
        jobs = {
            "copied by Spark alone": timed(lambda: write(source)),
            "through Python unchanged": timed(lambda: write(source.mapInArrow(lambda batches: batches, source.schema))),
            "converted": timed(lambda: write(converted)),
        }
        _warm_up, *rounds = [[run() for run in jobs.values()] for _ in range(1 + ROUNDS)]
        if spark.read.parquet(f"{folder}/out").where("result is not null").count() != len(messages):
            raise SystemExit("some messages were not converted")

        cores = spark.sparkContext.defaultParallelism
        print(f"| {len(messages):,} messages on {cores} cores | messages a second for each core |\n| --- | --- |")
        for index, name in enumerate(jobs):
            print(f"| {name} | {len(messages) / cores / statistics.median(row[index] for row in rounds):,.0f} |")


if __name__ == "__main__":
    main()
