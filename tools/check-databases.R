# Checks as_sql() against predict() in SQLite, DuckDB, PostgreSQL and a local Spark, and measures
# rows per second on one core. From the root, with ptcate and jsonlite installed:
#   Rscript tools/check-databases.R [check] [speed] [engine ...]
#
# PTCATE_ENGINES  a folder with the engines, which micromamba fills if it does not exist
# PTCATE_ROWS     the rows to score for speed: 10,000,000
# PTCATE_SECONDS  the CPU time beyond which a query is timed on a share of those rows: 600
#
# PostgreSQL runs in a temporary folder and listens only on a socket there. Spark uses loopback.

library(ptcate)
source("tests/testthat/helper-data.R")
source("tests/testthat/helper-sql.R")

chosen <- function(options) {
  given <- intersect(options, commandArgs(trailingOnly = TRUE))
  if (length(given) > 0) given else options
}
all_parts <- c("check", "speed")
all_engines <- c("sqlite", "duckdb", "postgres", "spark")
if (!all(commandArgs(trailingOnly = TRUE) %in% c(all_parts, all_engines))) {
  stop("The arguments are: ", toString(c(all_parts, all_engines)), call. = FALSE)
}
if (!requireNamespace("jsonlite", quietly = TRUE)) stop("Install jsonlite first.", call. = FALSE)

folder <- Sys.getenv("PTCATE_ENGINES", file.path(tools::R_user_dir("ptcate", "cache"), "engines"))

# Debian keeps PostgreSQL's server off the path.
program <- function(name) {
  places <- c(file.path(folder, "bin"), "/usr/lib/postgresql/*/bin")
  found <- c(Sys.glob(file.path(places, name)), Sys.which(name))
  unname(found[nzchar(found)][1])
}

run <- function(command, ...) {
  if (system2(command, shQuote(c(...))) != 0) stop(command, " failed.", call. = FALSE)
}

install_engines <- function() {
  if (!nzchar(Sys.which("micromamba"))) {
    stop(
      "Install micromamba, which fetches the engines from conda-forge. Or set PTCATE_ENGINES to a ",
      "Python environment with duckdb, psycopg and pyspark, and install PostgreSQL and Java 17.",
      call. = FALSE
    )
  }
  run(
    "micromamba", "create", "--quiet", "--yes", "--prefix", folder, "--channel", "conda-forge",
    "python-duckdb", "psycopg", "pyspark", if (is.na(program("initdb"))) "postgresql",
    if (is.na(program("java"))) "openjdk=17"
  )
}

# Returns the folder of its socket. The server stops when the caller returns.
local_postgres <- function(frame = parent.frame()) {
  if (is.na(program("initdb"))) stop("Install PostgreSQL's server first.", call. = FALSE)
  # Beside R's own temporary folder, which only its owner may enter.
  home <- tempfile("postgres", dirname(tempdir()))
  dir.create(home, mode = "0700")
  withr::defer(unlink(home, recursive = TRUE), frame)
  # It refuses to run as root.
  is_root <- Sys.info()[["effective_user"]] == "root"
  if (is_root) run("chown", "nobody", home)
  server <- function(name, ...) {
    command <- c(if (is_root) c("runuser", "-u", "nobody", "--"), program(name), "-D", home, ...)
    withr::with_dir(home, run("sh", "-c", "\"$@\" >/dev/null", "sh", command))
  }
  server("initdb", "-U", "ptcate", "--auth=trust", "--encoding=UTF8", "--locale=C")
  options <- paste("-c listen_addresses= -c fsync=off -c autovacuum=off -k", home)
  server("pg_ctl", "--wait", "--log", file.path(home, "log"), "-o", options, "start")
  withr::defer(server("pg_ctl", "--wait", "--mode=immediate", "stop"), frame)
  home
}

# Each column with its type, and its values as text that loses nothing.
described_columns <- function(data, own_types) {
  unname(Map(names(data), data, f = function(name, values) {
    type <- if (is.object(values)) class(values)[1] else typeof(values)
    text <- switch(type,
      double = ,
      difftime = ,
      POSIXct = sprintf("%.17g", as.double(values)),
      as.character(values)
    )
    list(
      name = name, type = type, own_type = own_types[[name]],
      values = I(replace(text, text %in% "NA", NA))
    )
  }))
}

# The answer of tools/run-queries.py.
ask <- function(engine, data, queries, own_types = list(), ...) {
  files <- withr::local_tempfile(fileext = c(".in", ".out"))
  job <- list(
    engine = engine, columns = described_columns(data, own_types), queries = queries,
    socket = if (engine == "postgres") local_postgres(), ...
  )
  jsonlite::write_json(job, files[1], auto_unbox = TRUE, null = "null", digits = NA)
  withr::local_path(file.path(folder, "bin"), "suffix")
  withr::local_envvar(TZ = "UTC")
  run(file.path(folder, "bin", "python"), "tools/run-queries.py", files)
  jsonlite::read_json(files[2], simplifyVector = TRUE)
}

# Whether each fit's query on the `stored` table gives what predict() does on `people`.
agrees <- function(engine, fits, stored, people = stored, keep = "id", own_types = list(),
                   key = NULL) {
  queries <- suppressWarnings(suppressMessages(
    lapply(fits, as_sql, "people", engine, keep, key = key)
  ))
  answer <- ask(engine, stored, queries, own_types)
  errors <- vapply(names(fits), function(name) {
    result <- answer$results[[name]]
    result <- result[order(result$id), ]
    stopifnot(identical(as.list(result[keep]), as.list(people[keep])))
    sql_errors(result, fits[[name]], people, key)
  }, c(effect = 0, decisions = 0))
  is_right <- (errors["effect", ] < 1e-5 & errors["decisions", ] == 0) %in% TRUE
  cat(sprintf(
    "%s %s, %s types, lots by %s: %d of %d rules agree; the largest relative error is %.1e\n",
    engine, answer$version, if (length(own_types) > 0) "its own" else "plain", c(key, "row")[1],
    sum(is_right), length(fits), max(errors["effect", ])
  ))
  if (!all(is_right)) print(errors[, !is_right, drop = FALSE])
  all(is_right)
}

check_plain_types <- function(engine, fits) {
  people <- cbind(id = seq_len(300), sql_people())
  has_lots <- function(fit) any(lengths(lapply(fit$path$points, `[[`, "lottery")) > 0)
  all(
    agrees(engine, fits, people, keep = c("id", odd_name)),
    agrees(engine, Filter(has_lots, fits), people, key = "key")
  )
}

# How an engine stores the columns of typed_people(). Spark has collations from version 4.
own_types <- function(engine) {
  blind <- c(
    sqlite = "TEXT COLLATE NOCASE", duckdb = "VARCHAR COLLATE NOCASE",
    postgres = "TEXT COLLATE case_blind", spark = "STRING COLLATE UTF8_LCASE"
  )
  list(
    code = "CHAR(5)", town = blind[[engine]], rate = "REAL", amount = "NUMERIC(8, 2)",
    start = if (engine == "spark") "TIMESTAMP_NTZ" else "TIMESTAMP",
    end = if (engine == "duckdb") "TIMESTAMP", answer = "SMALLINT", years = "NUMERIC(4, 0)",
    wait = "BIGINT"
  )
}

# The rules are fitted to the rows as a client reads them back, and judged on those.
check_own_types <- function(engine) {
  stored <- typed_people()
  types <- own_types(engine)
  read <- ask(engine, stored, list(all = "SELECT * FROM people ORDER BY id"), types)$results$all
  read$far <- as.double(read$far)
  read$flag <- as.logical(read$flag)
  for (name in c("start", "end")) {
    read[[name]] <- as.POSIXct(read[[name]], "UTC", format = "%Y-%m-%dT%H:%M:%OS")
  }
  agrees(engine, typed_fits(read), stored, with_hours(read), own_types = types)
}

# Eight numbers, a factor and a logical, with an effect that is curved.
customers <- function(n, seed) {
  withr::local_seed(seed)
  data <- cbind(make_trial(n, seed), x = matrix(rnorm(6 * n), n))
  data$y <- data$y + data$w * sin(2 * data$x.1 + data$x.2)
  data
}

speed <- function(engine, fits) {
  data <- customers(1000, 2)
  answer <- ask(engine, data[setdiff(names(data), c("w", "y"))],
    lapply(fits, as_sql, "many", engine),
    rows = as.double(Sys.getenv("PTCATE_ROWS", "1e7")),
    seconds = as.double(Sys.getenv("PTCATE_SECONDS", "600"))
  )
  vapply(names(fits), function(name) {
    timing <- answer$results[[name]]
    cat(sprintf(
      "%-8s %-6s %10.0f rows %7.1f s %10.0f rows/s %10.0f rows per CPU second\n", engine, name,
      timing$rows, timing$seconds, timing$rows / timing$seconds, timing$rows / timing$cpu_seconds
    ))
    expected <- mean(suppressWarnings(predict(fits[[name]], data)))
    isTRUE(all.equal(timing$mean_effect, expected, tolerance = 1e-5))
  }, TRUE)
}

if (!dir.exists(folder)) install_engines()
are_right <- logical()
if ("check" %in% chosen(all_parts)) {
  are_right <- c(
    vapply(chosen(all_engines), check_plain_types, TRUE, sql_fits()),
    vapply(chosen(all_engines), check_own_types, TRUE)
  )
}
if ("speed" %in% chosen(all_parts)) {
  fits <- lapply(rlang::set_names(c("tree", "points", "linear", "mlp")), function(class) {
    ptcate(y ~ ., customers(5000, 1), "w", effect_model = class, folds = 1, seed = 1)
  })
  are_right <- c(are_right, unlist(lapply(chosen(all_engines), speed, fits)))
}
if (!all(are_right)) stop("A query disagrees with predict().", call. = FALSE)
