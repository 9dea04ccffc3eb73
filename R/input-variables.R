# Reads a column, an expression or a vector after the fit, for its own rows or for new ones.

check_one_sided <- function(formula, arg) {
  if (!inherits(formula, "formula") || length(formula) != 2) {
    fail_argument(arg, "a one-sided formula", formula, "Write it like `~ age + sex`.")
  }
}

# `given` is a column's name, a one-sided formula or a value per row. Returns a value for each row
# that the fit used, or for the rows `kept` of a `table` from new_table(). A column alone comes with
# its class of training, for as_numbers() or as_factor() to reduce.
read_variable <- function(fit, given, arg, table = NULL, kept = NULL) {
  if (is_string(given)) given <- rlang::new_formula(NULL, as.name(given), baseenv())
  if (inherits(given, "formula")) {
    check_one_sided(given, arg)
    expr <- given[[2]]
    env <- environment(given) %||% globalenv()
    if (is.null(table)) {
      return(training_values(fit, expr, env, arg))
    }
    given <- table_values(table, expr, env, arg)
  }
  if (is.null(table)) {
    return(for_used_rows(fit, given, arg))
  }
  if (NROW(given) != table$rows) fail_row_count(arg, given, table$rows, "`newdata`")
  take(given, kept)
}

training_values <- function(fit, expr, env, arg) {
  columns <- training_columns(fit, expr, env, arg)
  values <- evaluate_argument(expr, columns, env, arg)
  is_aligned <- length(columns) > 0 && NROW(values) == fit$counts$input
  if (is_aligned) take(values, fit$rows$kept) else for_used_rows(fit, values, arg)
}

# `names` are the columns that `expr` means, by default all that it names.
table_values <- function(table, expr, env, arg, names = NULL) {
  if (arg == "clusters") table <- with_meanings(table, NULL)
  names <- names %||% intersect(free_variables(expr), table$names)
  columns <- table_columns(table, names, read_column, is.call(expr) && !arg %in% role_arguments)
  if (!is.null(table[["fit"]])) expr <- in_trained_units(table$fit, expr, columns, env, arg)
  evaluate_argument(expr, columns, env, arg)
}

training_columns <- function(fit, expr, env, arg) {
  Filter(Negate(is.null), table_columns(fit, free_variables(expr), training_column, env, arg))
}

# A difference of the new `columns`' times takes the unit of the training rows, if the fit has them.
in_trained_units <- function(fit, expr, columns, env, arg) {
  if (!any(vapply(columns, inherits, TRUE, "POSIXt"))) {
    return(expr)
  }
  trained <- tryCatch(training_columns(fit, expr, env, arg), ptcate_error = function(error) NULL)
  if (all(names(columns) %in% names(trained))) {
    return(spelt_out(expr, trained, env))
  }
  picked <- setdiff(fixed_units(spelt_out(expr, columns, env)), fixed_units(expr))
  if (length(picked) > 0) {
    caution(
      "unit", paste0("In ", ticked(arg), ", these rows give ", ticked(deparse1(picked[[1]])), "."),
      "Write `difftime()` with the `units` that you mean."
    )
  }
  expr
}

# `values` may be for the rows before `subset`, after it, or only those that were used.
for_used_rows <- function(fit, values, arg) {
  chosen <- fit$training[["subset"]]
  if (isTRUE(NROW(values) == chosen$of)) values <- take(values, chosen$rows)
  if (NROW(values) == fit$counts$input) {
    return(take(values, fit$rows$kept))
  }
  if (NROW(values) != fit$counts$used) {
    fail_row_count(arg, values, chosen$of %||% fit$counts$input, "the fit's data")
  }
  values
}

fail_row_count <- function(arg, values, rows, whose) {
  fail(
    "argument",
    paste0(
      ticked(arg), " has ", counted(NROW(values), "value"), " for the ", big(rows), " rows of ",
      whose, "."
    ),
    "Give one value per row, or name a column as `~column`."
  )
}

# A column from the fit, or else from the data if their name still stands for them. NULL leaves the
# name to a variable of the caller's.
training_column <- function(fit, name, env, arg) {
  need_rows(fit, ticked(arg))
  table <- kept_table(fit)
  if (name %in% table$names) {
    return(table_column(table, name))
  }
  coded <- other_column(fit, name)
  if (isTRUE(coded$is_exact)) {
    return(decoded_column(coded))
  }
  variable <- get0(name, env)
  if (is.null(coded) && !is.null(variable) && !is.function(variable)) {
    return(NULL)
  }
  source <- source_table(fit, env)
  if (name %in% source$names) {
    return(take(read_column(source, name), fit$training[["subset"]]$rows))
  }
  fail_lost_column(fit, name, arg, has_quartiles = !is.null(coded))
}

other_column <- function(fit, name) {
  coded <- fit$training[["others"]][[name]]
  is_sound <- is.null(coded) || is.list(coded) && is.raw(coded[["codes"]]) &&
    length(coded$codes) == fit$counts$input && is.atomic(coded[["values"]])
  if (!is_sound) fail_damaged(paste0("its column ", ticked(name), " is malformed"))
  coded
}

source_table <- function(fit, env) {
  found <- named_data(fit, env)
  table <- if (!is.null(found)) as_table(found, "data")
  if (!is.null(table) && is_training_data(fit, table)) with_meanings(table, fit)
}

fail_lost_column <- function(fit, name, arg, has_quartiles) {
  known <- list(names = c(fit$training$table$names, names(fit$training[["others"]])))
  fail(
    c("argument", "column"),
    paste0(
      ticked(arg), " needs the column ", ticked(name), ", but the fit holds ",
      if (has_quartiles) "only its quartiles." else "none of that name."
    ),
    paste0(
      if (!has_quartiles) paste0(sub("^Add it, or use", "Use", spelling_hint(known, name)), " "),
      if (has_quartiles) "Write" else "Or write", " `data$", name, "`, with your data's name."
    )
  )
}

# Scores stand in for effects only given what was settled before the arm was.
check_before_treatment <- function(fit, formula, arg) {
  check_one_sided(formula, arg)
  outcomes <- c(list(fit[["main_outcome"]] %||% fit$outcome), fit[["also"]])
  needs <- lapply(outcomes, function(outcome) outcome$blueprint$needs %||% outcome$name)
  given <- unlist(fit$roles[given_roles])
  roles <- c(unlist(needs), given)
  later <- intersect(free_variables(formula[[2]]), setdiff(roles, covariate_recipe(fit)$needs))
  if (length(later) > 0) {
    fail(
      "argument",
      paste0(
        ticked(arg), " uses ", ticked(later[1]), ", which is the ",
        c(names(which(given == later[1])), "outcome")[1], "."
      ),
      paste0(
        "Use only what was known before treatment",
        if (arg == "baseline") ", or \"observed\" for the arms as given", "."
      )
    )
  }
}

covariate_recipe <- function(fit) {
  fit$nuisances$recipe %||% fit$recipe
}
