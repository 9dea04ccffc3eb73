# Finds the data that update() fits, and keeps their columns' meanings.

# The `data`, whether they hold the fit's rows (`is_same`), and whether they are the fit's
# own columns (`is_own`).
new_source <- function(data, is_same = FALSE, is_own = FALSE, is_local = NULL) {
  list(data = data, is_same = is_same, is_own = is_own, is_local = is_local)
}

# The data that are given, else those that the fit's call names, else the fit's own columns.
refit_source <- function(fit, changes, env) {
  given <- rlang::eval_tidy(changes[["data"]])
  if (!is.null(given)) {
    is_local <- !is.null(frame_function(rlang::quo_get_env(changes$data)))
    return(new_source(given, is_local = is_local))
  }
  found <- named_data(fit, env)
  if (is.null(fit[["training"]]) || !is_table_intact(fit)) {
    return(new_source(found %||% fail_lost_argument("data")))
  }
  if (!is.null(found)) {
    is_same <- is_training_data(fit, as_table(found, "data"))
    if (is_same || follows_name(fit)) {
      return(new_source(found, is_same))
    }
  }
  table <- fit$training$table
  new_source(if (is.matrix(table$values)) table$values else table_frame(table), TRUE, TRUE)
}

data_expression <- function(fit) {
  fit[["call"]][["data"]] %||% fit[["call"]][["x"]]
}

# What the expression that gave the fit its data gives now, if that is a table.
named_data <- function(fit, env) {
  found <- tryCatch(
    withr::with_preserve_seed(eval(data_expression(fit), env)),
    error = function(error) NULL
  )
  if (is.data.frame(found) || is.matrix(found) || inherits(found, "Matrix")) found
}

is_training_data <- function(fit, table) {
  own <- fit$training$table
  chosen <- fit$training[["subset"]]
  table$rows == (chosen$of %||% own$rows) && all(own$names %in% table$names) &&
    all(matching_columns(own, table_rows(table_select(table, own$names), chosen$rows)))
}

# As with lm(), changed data are used. But a name from inside a function may mean another table.
follows_name <- function(fit) {
  name <- data_expression(fit)
  is_followed <- is.name(name) && !isTRUE(fit$origin$is_local)
  if (is.name(name)) {
    note(
      "update",
      paste0(
        ticked(name), " differs from the data of this fit. ",
        if (is_followed) "It is used as it is now." else "The fit's own rows are used."
      ),
      "Give `data` to choose."
    )
  }
  is_followed
}

# A formula for a fit of the matrix method needs its outcome as a column.
with_outcome <- function(data, fit) {
  if (!"y" %in% names(fit$call)) {
    return(data)
  }
  data <- table_frame(as_table(data, "x"))
  if (!is_string(fit$call$y)) {
    y <- fit$training$vectors$y
    if (NROW(y) != nrow(data) || "y" %in% names(data)) fail_lost_argument("data")
    data$y <- y
  }
  data
}

# The fit's plain numbers, such as a horizon or a limit in `subset`, rest on its units and missing
# codes. Any other change of a column may be meant.
in_fitted_meanings <- function(data, fit, keeps_units) {
  for (name in if (is.data.frame(data)) names(data)) {
    meaning <- fitted_meaning(fit, name)
    values <- data[[name]]
    now <- c(column_kind(values), if (inherits(values, "difftime")) units(values))
    if (is.null(meaning) || identical(now, c(meaning$kind, meaning[["units"]]))) next
    action <- "It is used as it is now."
    if (keeps_units && now[1] == meaning$kind) {
      data[[name]] <- `units<-`(values, meaning$units)
      action <- paste0("It is converted to ", meaning$units, ".")
    } else if (all(!is.object(values), has_missing_codes(meaning))) {
      data[[name]] <- unlabel(values, meaning)
      action <- "Its missing codes stay missing."
    }
    note(
      "update", paste(ticked(name), "has another unit or type than at the fit.", action),
      "Call `ptcate()` to start afresh."
    )
  }
  data
}

# States the fit's unit for each difference of times to which R would give another on `data`.
with_fitted_units <- function(expr, fit, data) {
  terms <- c(covariate_recipe(fit)$variables, fit$outcome$blueprint$variables)
  for (fixed in if (is.data.frame(data)) do.call(c, lapply(terms, fixed_units))) {
    times <- unname(as.list(fixed)[c("time1", "time2")])
    typed <- list(as.call(c(quote(`-`), times)), as.call(c(quote(difftime), times)))
    span <- quiet_value(typed[[2]], as.list(data), baseenv())
    if (!is.null(span) && units(span) != fixed$units) expr <- substituted(expr, typed, fixed)
  }
  expr
}

substituted <- function(expr, old, new) {
  if (any(vapply(old, identical, TRUE, expr))) {
    new
  } else if (is.call(expr)) {
    as.call(lapply(expr, substituted, old, new))
  } else {
    expr
  }
}

# What Surv() decides for itself: the unit of one made beforehand, and the coding of the status.
check_same_outcome <- function(refit, fit, keeps_units) {
  name <- refit$outcome$name
  units <- c(refit$outcome$reading[["unit"]], fit$outcome$reading[["unit"]])
  if (keeps_units && name == fit$outcome$name && length(unique(units)) == 2) {
    caution(
      "unit", paste0(ticked(name), " is now in ", units[1], ", not ", units[2], "."),
      "So are a plain `horizon` and `cost`. Give them again."
    )
  }
  check_all_events(status_values(refit$outcome$blueprint, refit$training$table), fit$outcome)
  check_same_censoring(refit$outcome[["reading"]], fit$outcome[["reading"]])
}
