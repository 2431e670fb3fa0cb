"""Archives a Kafka topic of telemetry as Parquet, in standard JSON: kafka_to_parquet.py BROKERS TOPIC MODULES FOLDER"""

import sys

from pyspark.sql import DataFrame, SparkSession
from pyspark.sql.functions import col, to_date, when
from pyspark.sql.streaming.readwriter import DataStreamWriter

import yangtze.spark


def archive(messages: DataFrame, schema: yangtze.Schema, folder: str) -> DataStreamWriter:
    """`messages` has the columns of Spark's Kafka source."""
    converted = yangtze.spark.convert(messages, schema, "value", to="json", lenient=True)
    refused = col("error").isNotNull()
    rows = converted.withColumns(
        # Only a refused message keeps its bytes, to be converted once the modules are mended.
        {"value": when(refused, col("value")), "refused": refused, "day": to_date("timestamp")}
    )
    writer = rows.writeStream.format("parquet").partitionBy("day", "refused")
    return writer.options(path=f"{folder}/data", checkpointLocation=f"{folder}/checkpoint")


def main(brokers: str, topic: str, modules: str, folder: str) -> None:
    spark = SparkSession.builder.appName("telemetry").getOrCreate()
    source = spark.readStream.format("kafka").option("kafka.bootstrap.servers", brokers).option("subscribe", topic)
    writer = archive(source.load(), yangtze.Schema(paths=[modules]), folder)
    writer.trigger(processingTime="1 minute").start().awaitTermination()


if __name__ == "__main__":
    main(*sys.argv[1:])
