#' Apply a rule in a database
#'
#' Writes the fitted rule as one `SELECT`, so that you can fit on a sample and let your own engine
#' score any number of rows. It works for every `effect_model`. No database package is needed.
#'
#' Effects match [predict.ptcate()] exactly for a tree or card, and otherwise to float precision, so
#' decisions can differ only within rounding of the threshold. A fitted `budget` and `limits` become
#' their tolls. A `cost` or `price` that was given as a column is read from the table.
#'
#' @section The table:
#' The query reads only the columns that the rule uses, under their names in training. It treats
#' `NULL`, `NaN`, blank text and new levels as `predict()` does, but cannot warn of new levels or of
#' rows without support. A row that `predict()` would refuse gets `NULL`: one with an infinite value
#' or term, or in SQLite with text in place of a number. So does the decision where the cost is
#' missing, or the price missing or negative.
#'
#' * A value counts as a client reads it: PostgreSQL's `CHAR(n)` with its padding and its `REAL` as
#'   it is printed, and text letter for letter, whatever its collation.
#' * A logical is a boolean, or 0 and 1.
#' * A factor is text, or numbers if its levels are. An accent must be composed as in training, or
#'   as in Unicode's NFC. A labelled column holds its codes, and those that were declared missing
#'   are missing.
#' * A date is a `DATE` and a time a `TIMESTAMP`, which without a zone counts as UTC, or in Spark as
#'   the session's. In SQLite they are ISO 8601 text, or days and seconds since 1970, as RSQLite
#'   stores them.
#' * A duration is a number, in the units of training.
#' * The columns of a matrix without names are `V1`, `V2` and so on.
#'
#' @section Terms:
#' Interactions and these calls are translated. Any other that the rule uses is an error that names
#' the term.
#'
#' * Arithmetic, comparisons, `&`, `|`, `!`, `xor()`, `%in%`, `is.na()`, `ifelse()`, `pmin()`,
#'   `pmax()` and `I()`.
#' * `log()`, `log1p()`, `log2()`, `log10()`, `exp()`, `sqrt()`, `abs()`, `sign()`, `sin()`,
#'   `cos()`, `floor()`, `ceiling()`, `trunc()`, `round()` to whole numbers, `as.numeric()` and
#'   `as.integer()`. SQLite needs its mathematical functions for these, as in RSQLite.
#' * `scale()`, `poly()` of one column, `splines::ns()`, `splines::bs()` and `cut()`.
#' * `factor()`, `as.character()`, `relevel()`, `interaction()`, `paste()`, `substr()`, and
#'   without accents `tolower()` and `toupper()`.
#' * Differences of dates or times, `difftime()`, `weekdays()`, `months()`, `quarters()`, and
#'   `format()` of a date's year, month or weekday.
#' * Other functions of one factor's levels, your own too, which become a table.
#'
#' @section Speed:
#' A tree or card costs a few comparisons per row, and a network a multiplication per weight. For a
#' network, first run `SET jit = off` in PostgreSQL and `SET spark.sql.codegen.wholeStage = false`
#' in Spark: both would try to compile the long query as a whole.
#'
#' @param fit A `ptcate` fit, full or from [slim()].
#' @param table String: the name of a table or view. A character vector is a qualified name, such as
#'   `c("schema", "table")`. A string in [I()] or `DBI::SQL()` is used as it stands, such as a
#'   subquery in brackets.
#' @param dialect String: `"sqlite"`, `"duckdb"`, `"postgres"` or `"spark"`.
#' @param keep Character vector: columns to pass through. Include an id, since SQL keeps no order.
#' @param ... Must be empty.
#' @param gamma Number on the fit's path. `NULL` is the selected one.
#' @param key String: a column of whole numbers, such as an id, that fixes each row's lot where rows
#'   tie under a budget or limit. `NULL` is the row's number. See [ptcate_limits].
#' @return A string. The query gives the columns `keep`, `effect` and `decision`, which is the arm's
#'   label as text, or a dose as a number. With more than two arms, it has a column `effect_<arm>`
#'   per treatment.
#' @seealso [rule()]
#' @examples
#' trial <- simulate_cate(1000, "sigmoid", noise = 0.5, seed = 1)
#' fit <- ptcate(y ~ x, trial, "treatment", effect_model = learner_tree(1), seed = 1, threads = 2)
#' cat(as_sql(fit, "people", "postgres", keep = "id"))
#'
#' if (requireNamespace("RSQLite", quietly = TRUE)) {
#'   database <- DBI::dbConnect(RSQLite::SQLite())
#'   DBI::dbWriteTable(database, "people", data.frame(id = 1:3, x = c(-0.8, 0.5, NA)))
#'   print(DBI::dbGetQuery(database, as_sql(fit, "people", "sqlite", keep = "id")))
#'   DBI::dbDisconnect(database)
#' }
#' @export
as_sql <- function(fit, table, dialect, keep = NULL, ..., gamma = NULL, key = NULL) {
  check_dots(list(...), names(formals(as_sql)))
  fit <- open_fit(fit)
  check_choice(if (!missing(dialect)) dialect, "dialect", names(sql_dialects))
  query <- new_query(sql_dialect(dialect), fit)
  source <- table_sql(query$dialect, if (!missing(table)) table)
  if (!is.null(keep) && !are_names(keep, least = 0)) fail_argument("keep", "column names", keep)
  if (!is.null(key) && !is_string(key)) fail_argument("key", "the name of a column", key)
  point <- fit$path$points[[gamma_index(fit, gamma)]]
  check_effect_model(point$effect, fit$recipe$design)

  kept <- vapply(as.character(keep), sql_column, "", query = query)
  effects <- effects_sql(query, point$effect, fit$recipe)
  is_refused <- refused_sql(query)
  weighed <- barred_sql(query, fit, point, effects)
  decision <- decision_sql(query, fit, weighed, tolls_sql(query, fit, point, key))
  results <- c(
    kept, unless_sql(is_refused, effects), unless_sql(refused_sql(query), decision)
  )
  names(results) <- c(
    keep, if (length(effects) == 1) "effect" else paste0("effect_", fit$arms[-1]), "decision"
  )
  check_distinct_names(query$dialect, names(results), "result")
  check_distinct_names(query$dialect, query$columns, "table")
  if (is.null(fit$recipe[["types"]])) {
    note(
      "type", "This fit is from a version that did not keep its columns' types.",
      "Store any dates, times and durations in the table as numbers of days, or fit again."
    )
  }
  if (fit$results$overlap$is_poor) {
    caution_overlap(fit$results$overlap, fit, "effects or a rule's value")
  }
  query_text(query, results, source)
}

are_names <- function(value, least = 1) {
  is.character(value) && length(value) >= least && !anyNA(value) && all(nzchar(value))
}

table_sql <- function(dialect, table) {
  is_verbatim <- inherits(table, c("AsIs", "SQL"))
  if (!are_names(table) || length(table) > if (is_verbatim) 1 else 3) {
    fail_argument("table", "the name of a table in the database", table)
  }
  if (is_verbatim) paste0(table) else paste(sql_name(dialect, table), collapse = ".")
}

# The core checks a model as it reads it, here for a row of missing values.
check_effect_model <- function(model, design) {
  gaps <- rep(list(NA_integer_), length(design$name))
  run_models(list(model), design_of(list(design = design), gaps, 1), length(model$intercept))
}

check_distinct_names <- function(dialect, names, place) {
  folded <- if (isTRUE(dialect[["minds_case"]])) names else tolower(as_utf8(names))
  is_repeated <- folded %in% folded[duplicated(folded)]
  if (any(is_repeated)) {
    fail(
      "sql",
      paste0(
        "The ", place, " would have the columns ", listed(ticked(names[is_repeated])), ", which ",
        quoted(dialect$name), " cannot tell apart."
      ),
      "Rename one of them, or leave it out of `keep`."
    )
  }
}

refused_sql <- function(query) {
  if (length(query$refusals) > 0) sql_value(query, sql_chain(query$refusals, "OR"), "refused")
}

unless_sql <- function(condition, values) {
  if (is.null(condition)) values else vapply(values, sql_case, "", when = condition, then = "NULL")
}

# The arithmetic of the core's Stakes::benefit(), in its order, and the ties of its best_arm().
decision_sql <- function(query, fit, effects, tolls) {
  force(tolls)
  dialect <- query$dialect
  benefits <- each_value(query, paste0(
    if (fit$settings$direction < 0) "-", effects, " - ", amounts_sql(query, fit, "cost"), tolls
  ))
  best <- if (length(benefits) == 1) {
    benefits
  } else {
    sql_value(query, paste0(dialect$greatest, "(", toString(benefits), ")"), "best")
  }
  values <- identification_family(fit)$values(fit)
  labels <- if (is.null(values)) sql_text(dialect, fit$arms) else sql_number(dialect, values)
  last <- length(labels)
  conditions <- c(paste(best, "<= 0"), paste(benefits, "=", best))
  sql_case(conditions[-last], labels[-last], labels[last])
}

# By treatment, the `cost` or the `price`.
amounts_sql <- function(query, fit, arg) {
  amounts <- fit[[arg]]
  if (is_unnamed_amount(amounts)) {
    fail(
      "sql", paste0("The fit has a ", arg, " per row, but no name of a column to read it from."),
      paste0("Fit again with a column's name as ", ticked(arg), ".")
    )
  }
  sql <- sql_number(query$dialect, amounts$mean)
  for (j in which(!amounts$is_constant)) {
    amount <- column_operand(query, amounts$column[j], "number")
    sql[j] <- number_sql(query, amount)
    if (amount$type == "duration") {
      unit <- if (arg == "cost") fit$outcome$reading$cost_unit else "days"
      sql[j] <- duration_sql(query, amount, unit)
    }
    if (!is.null(amounts[["times"]])) {
      sql[j] <- paste0("(", sql_number(query$dialect, amounts$times[j]), " * ", sql[j], ")")
    }
    is_unusable <- paste("%1$s IS NULL OR ABS(%1$s) >= 1e120", if (arg == "price") "OR %1$s < 0")
    refuse_rows(query, sprintf(is_unusable, sql[j]))
  }
  sql
}
