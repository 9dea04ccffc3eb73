"""Loads a table into one engine and runs queries, for tools/check-databases.R.

Usage: python run-queries.py <job.json> <answer.json>
A job with `rows` times its queries on that many rows. Any other returns their results.
A column with an `own_type` is stored as that.
"""

import datetime
import decimal
import json
import math
import os
import sys
import tempfile
import time

# By R's type: the column's SQL type, and how its text is read.
TYPES = {
    "integer": ("INTEGER", int),
    "double": ("DOUBLE PRECISION", float),
    "difftime": ("DOUBLE PRECISION", float),
    "logical": ("BOOLEAN", lambda text: text == "TRUE"),
    "Date": ("DATE", datetime.date.fromisoformat),
    "POSIXct": (
        "TIMESTAMP WITH TIME ZONE",
        lambda text: datetime.datetime.fromtimestamp(float(text), datetime.timezone.utc),
    ),
}
TEXT = ("TEXT", str)


class Engine:
    """What the three engines with Python's database interface share."""

    mark = "?"

    def run(self, sql):
        cursor = self.connection.execute(sql)
        return [each[0] for each in cursor.description], cursor.fetchall()

    def load(self, names, types, own_types, rows):
        quoted = ['"' + name.replace('"', '""') + '"' for name in names]
        columns = ", ".join(f"{name} {kind}" for name, kind in zip(quoted, own_types))
        self.connection.execute(f"CREATE TABLE people ({columns})")
        marks = ", ".join([self.mark] * len(names))
        for row in rows:
            self.connection.execute(f"INSERT INTO people VALUES ({marks})", row)

    def repeat(self, copies):
        self.connection.execute("DROP TABLE IF EXISTS many")
        self.connection.execute(
            "CREATE TABLE many AS WITH RECURSIVE copies(n) AS"
            f" (SELECT 1 UNION ALL SELECT n + 1 FROM copies WHERE n < {copies})"
            " SELECT people.* FROM copies CROSS JOIN people"
        )

    def cpu_seconds(self):
        return time.process_time()

    def close(self):
        self.connection.close()


def cpu_seconds_of(process):
    """Of a process on Linux, or elsewhere the clock's time."""
    if not os.path.exists(f"/proc/{process}/stat"):
        return time.perf_counter()
    with open(f"/proc/{process}/stat") as file:
        user, system = file.read().rsplit(")", 1)[1].split()[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


class Sqlite(Engine):
    def __init__(self, job, folder):
        import sqlite3

        for kind in (datetime.date, datetime.datetime):
            sqlite3.register_adapter(kind, lambda value: value.isoformat())
        self.connection = sqlite3.connect(os.path.join(folder, "data"), isolation_level=None)
        self.connection.execute("PRAGMA synchronous = OFF")
        self.version = sqlite3.sqlite_version


class Duckdb(Engine):
    def __init__(self, job, folder):
        import duckdb

        settings = {"threads": 1, "autoinstall_known_extensions": False}
        self.connection = duckdb.connect(config=settings)
        self.connection.execute("SET enable_progress_bar = false")
        self.version = duckdb.__version__


class Postgres(Engine):
    mark = "%s"

    def __init__(self, job, folder):
        import psycopg

        self.connection = psycopg.connect(
            host=job["socket"], user="ptcate", dbname="postgres", autocommit=True,
            options="-c jit=off -c max_parallel_workers_per_gather=0",
        )
        self.connection.execute(
            "CREATE COLLATION case_blind"
            " (provider = icu, locale = 'und-u-ks-level2', deterministic = false)"
        )
        self.version = self.run("SHOW server_version")[1][0][0].split()[0]

    def cpu_seconds(self):
        return cpu_seconds_of(self.connection.info.backend_pid)


class Spark:
    def __init__(self, job, folder):
        os.environ.update(SPARK_LOCAL_IP="127.0.0.1", PYSPARK_PYTHON=sys.executable)
        from pyspark.sql import SparkSession

        self.path = os.path.join(folder, "many")
        settings = {
            "spark.ui.enabled": "false", "spark.ui.showConsoleProgress": "false",
            "spark.driver.host": "127.0.0.1", "spark.driver.memory": "3g",
            "spark.sql.warehouse.dir": folder, "spark.sql.shuffle.partitions": "1",
            "spark.log.level": "ERROR",
        }
        self.session = SparkSession.builder.master("local[1]").config(map=settings).getOrCreate()
        self.version = self.session.version

    def run(self, sql):
        # A long query would become one Java method, too large to compile.
        self.session.conf.set("spark.sql.codegen.wholeStage", len(sql) < 8000)
        result = self.session.sql(sql)
        return result.columns, result.collect()

    def load(self, names, types, own_types, rows):
        own = {"TEXT": "STRING", TYPES["double"][0]: "DOUBLE", TYPES["POSIXct"][0]: "TIMESTAMP"}
        schema = ", ".join(f"c{place} {own.get(kind, kind)}" for place, kind in enumerate(types))
        self.people = self.session.createDataFrame(rows, schema).toDF(*names).cache()
        if own_types == types:
            self.people.createOrReplaceTempView("people")
            return
        # Only a stored table has a CHAR(n).
        columns = (f"`{name}` {own.get(kind, kind)}" for name, kind in zip(names, own_types))
        self.session.sql(f"CREATE TABLE people ({', '.join(columns)}) USING parquet")
        self.people.write.insertInto("people")

    def repeat(self, copies):
        many = self.session.range(copies).crossJoin(self.people.hint("broadcast")).drop("id")
        many.write.parquet(self.path, mode="overwrite")
        self.session.read.parquet(self.path).createOrReplaceTempView("many")

    def cpu_seconds(self):
        return cpu_seconds_of(self.session.sparkContext._jvm.ProcessHandle.current().pid())

    def close(self):
        self.session.stop()


def load(engine, columns):
    types = [TYPES.get(column["type"], TEXT) for column in columns]
    values = [
        [None if text is None else read(text) for text in column["values"]]
        for column, (_, read) in zip(columns, types)
    ]
    names = [column["name"] for column in columns]
    plain = [kind for kind, _ in types]
    own = [column["own_type"] or kind for column, kind in zip(columns, plain)]
    engine.load(names, plain, own, list(zip(*values)))


def as_json(value):
    """A value that the engine's client has read, in a form that JSON holds."""
    if isinstance(value, decimal.Decimal):
        return float(value)
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, float) and math.isinf(value):
        return "Inf" if value > 0 else "-Inf"
    return value


def results(engine, job):
    answers = {name: engine.run(sql) for name, sql in job["queries"].items()}
    return {
        name: [dict(zip(columns, map(as_json, row))) for row in rows]
        for name, (columns, rows) in answers.items()
    }


def timings(engine, job):
    """Takes ten times the rows at each turn, for the queries that should stay within the limit."""
    done, planning = {}, {}
    for share in (0, 0.01, 0.1, 1):
        engine.repeat(max(1, round(share * job["rows"] / len(job["columns"][0]["values"]))))
        for name, sql in job["queries"].items():
            if share > 0.01 and 10 * (done[name]["cpu_seconds"] - planning[name]) > job["seconds"]:
                continue
            start, cpu_start = time.perf_counter(), engine.cpu_seconds()
            totals = f"SELECT COUNT(*), AVG(effect), MAX(decision) FROM ({sql}) AS result"
            rows, mean_effect, _ = engine.run(totals)[1][0]
            done[name] = {
                "rows": rows, "mean_effect": mean_effect, "seconds": time.perf_counter() - start,
                "cpu_seconds": engine.cpu_seconds() - cpu_start,
            }
            planning.setdefault(name, done[name]["cpu_seconds"])
    return done


def main(job_path, answer_path):
    with open(job_path, encoding="utf-8") as file:
        job = json.load(file)
    engines = {"sqlite": Sqlite, "duckdb": Duckdb, "postgres": Postgres, "spark": Spark}
    with tempfile.TemporaryDirectory() as folder:
        engine = engines[job["engine"]](job, folder)
        try:
            load(engine, job["columns"])
            answer = (timings if "rows" in job else results)(engine, job)
        finally:
            engine.close()
    with open(answer_path, "w", encoding="utf-8") as file:
        json.dump({"version": engine.version, "results": answer}, file)


if __name__ == "__main__":
    main(*sys.argv[1:])
