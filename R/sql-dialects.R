# How each engine spells names, text, numbers and the few functions that a query needs.
#
# Templates take their arguments by sprintf(). `days` and `seconds` count from 1970.

sqlite_number <- "CASE WHEN CAST(%1$s AS NUMERIC) = %1$s THEN CAST(%1$s AS REAL) END"

# A number is what RSQLite stores, and text is ISO 8601.
sqlite_time <- function(from_days) {
  paste0(
    "CASE WHEN CAST(%1$s AS NUMERIC) = %1$s THEN CAST(%1$s AS REAL) ELSE ",
    sprintf(from_days, "(JULIANDAY(%1$s) - 2440587.5)"), " END"
  )
}

sql_dialects <- list(
  sqlite = list(
    quote = "\"", double = "REAL", infinity = "9e999", least = "MIN", greatest = "MAX",
    # RSQLite has no LN, and its LOG is not SQLite's.
    log = "LOG10(%s) * 2.302585092994046e0",
    text = "CAST(%s AS TEXT) COLLATE BINARY", number = sqlite_number, parsed = sqlite_number,
    logical = paste(
      "CASE WHEN CAST(%1$s AS NUMERIC) = %1$s THEN CAST(%1$s AS REAL)",
      "WHEN UPPER(%1$s) = 'TRUE' THEN 1e0 WHEN UPPER(%1$s) = 'FALSE' THEN 0e0 END"
    ),
    days = sqlite_time("%s"), seconds = sqlite_time("ROUND(%s * 86400, 3)"),
    is_blank = "TRIM(%s, CHAR(9, 10, 11, 12, 13, 32, 160, 8194, 8195, 8201, 12288)) = ''",
    fence = "LIMIT -1 OFFSET 0", most_columns = 2000
  ),
  duckdb = list(
    quote = "\"", double = "DOUBLE", infinity = "CAST('Infinity' AS DOUBLE)", least = "LEAST",
    greatest = "GREATEST", log = "LN(%s)", without_nan = "NULLIF(%s, CAST('NaN' AS DOUBLE))",
    text = "(CAST(%s AS VARCHAR) COLLATE \"binary\")", number = "CAST(%s AS DOUBLE)",
    parsed = "TRY_CAST(%s AS DOUBLE)",
    logical = "CAST(%s AS DOUBLE)", days = "EPOCH(%s) / 86400e0", seconds = "EPOCH(%s)",
    is_blank = "REGEXP_FULL_MATCH(%s, '[\\s\\v\\p{Z}]*')"
  ),
  postgres = list(
    quote = "\"", double = "FLOAT8", infinity = "'Infinity'::FLOAT8", least = "LEAST",
    greatest = "GREATEST", log = "LN(%s)", without_nan = "NULLIF(%s, 'NaN'::FLOAT8)",
    # A client reads what the server prints: a CHAR(n) with its padding, and a REAL's 0.7 as 0.7.
    text = "(CASE WHEN %1$s IS NOT NULL THEN CONCAT(%1$s) END COLLATE \"C\")",
    number = paste(
      "CASE WHEN PG_TYPEOF(COALESCE(%1$s, NULL)) = 'real'::REGTYPE THEN %1$s::TEXT::FLOAT8",
      "ELSE %1$s::FLOAT8 END"
    ),
    parsed = "CASE WHEN %1$s ~ '^-?[0-9]*[.]?[0-9]+(e[-+]?[0-9]{1,2})?$' THEN %1$s::FLOAT8 END",
    logical = "CAST(CAST(%s AS INTEGER) AS FLOAT8)", days = "DATE_PART('epoch', %s) / 86400",
    seconds = "DATE_PART('epoch', %s)",
    is_blank = "%s ~ E'^[\\\\s\\\\u00a0\\\\u2000-\\\\u200a\\\\u3000]*$'",
    fence = "OFFSET 0", most_columns = 1664, minds_case = TRUE, longest_name = 63
  ),
  spark = list(
    quote = "`", double = "DOUBLE", infinity = "CAST('Infinity' AS DOUBLE)", least = "LEAST",
    greatest = "GREATEST", log = "LN(%s)", without_nan = "NANVL(%s, NULL)",
    text = "CAST(%s AS STRING)", number = "CAST(%s AS DOUBLE)", parsed = "TRY_CAST(%s AS DOUBLE)",
    logical = "CAST(%s AS DOUBLE)",
    days = paste(
      "CASE WHEN TYPEOF(%1$s) LIKE 'timestamp%%' THEN UNIX_MICROS(CAST(%1$s AS TIMESTAMP)) / 864e8",
      "ELSE CAST(UNIX_DATE(CAST(%1$s AS DATE)) AS DOUBLE) END"
    ),
    seconds = "UNIX_MICROS(CAST(%s AS TIMESTAMP)) / 1e6", is_blank = "%s RLIKE r'^[\\h\\v]*$'"
  )
)

sql_dialect <- function(name) {
  c(sql_dialects[[name]], name = name)
}

sql_name <- function(dialect, names) {
  names <- as_utf8(names)
  # Spark fills in variables before it parses, even inside quotes.
  is_filled_in <- dialect$name == "spark" & grepl("${", names, fixed = TRUE)
  is_long <- nchar(names, "bytes") > (dialect[["longest_name"]] %||% Inf)
  if (any(is_filled_in | is_long)) {
    fail(
      "sql",
      paste0(
        "The name ", ticked(names[is_filled_in | is_long][1]), " would be changed by ",
        if (any(is_long)) "PostgreSQL, which keeps 63 bytes." else "Spark, which fills in `${`."
      ),
      "Rename that column, arm or table."
    )
  }
  quote <- dialect$quote
  paste0(quote, gsub(quote, strrep(quote, 2), names, fixed = TRUE), quote, recycle0 = TRUE)
}

# Each form means the same whatever the session's settings for backslashes are.
sql_text <- function(dialect, text) {
  text <- as_utf8(text)
  literals <- paste0("'", gsub("'", "''", text, fixed = TRUE), "'")
  if (dialect$name == "postgres") {
    is_odd <- grepl("\\", text, fixed = TRUE)
    literals[is_odd] <- paste0("E", gsub("\\", "\\\\", literals[is_odd], fixed = TRUE))
  } else if (dialect$name == "spark") {
    is_odd <- grepl("['\\\\]|\\$\\{", text)
    bytes <- vapply(text[is_odd], function(each) paste(charToRaw(each), collapse = ""), "")
    literals[is_odd] <- paste0("CAST(X'", bytes, "' AS STRING)")
  }
  replace(literals, is.na(text), sprintf(dialect$text, "NULL"))
}

# Always a double: a bare 0.5 is a decimal in three of the engines, and 1 / 2 is 0 in two.
sql_number <- function(dialect, values) {
  values <- as.double(values)
  is_finite <- is.finite(values)
  digits <- exact_text(abs(values[is_finite]))
  literals <- rep(dialect$infinity, length(values))
  literals[is_finite] <- paste0(
    digits,
    if (dialect$name == "postgres") "::FLOAT8" else ifelse(grepl("e", digits), "", "e0")
  )
  literals <- ifelse(values < 0, paste0("(-", literals, ")"), literals)
  replace(literals, is.na(values), sql_double(dialect, "NULL"))
}

sql_double <- function(dialect, sql) {
  paste0("CAST(", sql, " AS ", dialect$double, ")")
}

# For a value that is not NULL.
sql_clamp <- function(dialect, sql, limit) {
  ends <- sql_number(dialect, c(-limit, limit))
  sprintf("%s(%s(%s, %s), %s)", dialect$greatest, dialect$least, sql, ends[2], ends[1])
}

# With a `subject`, `when` holds values for it, and else conditions.
sql_case <- function(when, then, otherwise = NULL, subject = NULL) {
  branches <- paste("WHEN", when, "THEN", then)
  paste(c("CASE", subject, branches, if (!is.null(otherwise)) "ELSE", otherwise, "END"),
    collapse = " "
  )
}

sql_in <- function(sql, values) {
  if (length(values) == 1) paste(sql, "=", values) else paste0(sql, " IN (", toString(values), ")")
}

# In groups, since parsers limit an expression's depth.
sql_chain <- function(parts, operator) {
  joined <- function(parts) paste(parts, collapse = paste0(" ", operator, " "))
  while (length(parts) > 32) {
    groups <- split(parts, (seq_along(parts) - 1) %/% 32)
    parts <- paste0("(", vapply(groups, joined, ""), ")")
  }
  joined(parts)
}
