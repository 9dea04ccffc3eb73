# Evaluates expressions of columns. Wherever one is written, it sees a labelled column as its codes,
# declared missing codes as NA, and a factor with all its levels.

factor_calls <- c("factor", "as.factor", "ordered")

# It reads numbers and their text alike.
is_factor_of_column <- function(expr) {
  rlang::is_call(expr, factor_calls) && is.name(expr[[2]])
}

# A term of the fit's own formulas.
evaluate_variable <- function(expr, table, helpers, label = variable_label(expr)) {
  if (is.name(expr)) {
    return(table_column(table, as.character(expr)))
  }
  # poly(a, b) would take a single `b` for the degree.
  if (table$rows == 1 && length(all.vars(expr)) > 1 && rlang::is_call(expr, c("poly", "polym"))) {
    return(take(evaluate_variable(expr, table_rows(table, c(1, 1)), helpers, label), 1))
  }
  columns <- term_columns(expr, table)
  values <- tryCatch(
    eval(expr, columns, helper_scope(helpers)),
    error = function(error) {
      for (name in names(Filter(is_text, columns))) {
        text <- as_categories(columns[[name]], name)
        check_not_numbers(text$levels, text$counts, name, is_factor = FALSE)
      }
      fail(
        "data", paste0(ticked(label), " cannot be computed: ", conditionMessage(error)),
        "Check the columns that it uses, or compute it beforehand as a column."
      )
    }
  )
  if (NROW(values) != table$rows) {
    fail(
      "data",
      paste0(
        ticked(label), " has ", counted(NROW(values), "value"), " for ", counted(table$rows, "row"),
        "."
      ),
      "Compute it beforehand as a column."
    )
  }
  values
}

term_columns <- function(expr, table) {
  plain_columns(table_columns(table, all.vars(expr)), expr)
}

plain_columns <- function(columns, expr) {
  lapply(columns, function(values) {
    is_exact <- inherits(values, "integer64") && ".long_codes" %in% all.names(expr)
    if (is_exact) values else unwrap(values)
  })
}

# An expression in any other argument, with the `columns` that it reads.
evaluate_argument <- function(expr, columns, env, arg) {
  if (is.name(expr) && length(columns) == 1) {
    return(columns[[1]])
  }
  if (length(columns) > 0) env <- helper_scope(list(), env)
  expr <- spelt_out(expr, columns, env)
  # A role may pass labels on, as in `I(arm)` or `haven::as_factor(arm)`.
  keeps_classes <- arg %in% c(role_arguments, "y") || "as_factor" %in% all.names(expr)
  columns <- if (keeps_classes) lapply(columns, with_gaps) else plain_columns(columns, expr)
  withCallingHandlers(rlang::eval_tidy(expr, columns, env), error = function(error) {
    if (!inherits(error, "ptcate_error")) {
      fail(
        "argument", paste0(ticked(arg), " cannot be computed: ", conditionMessage(error)),
        "Check the columns and variables that it uses."
      )
    }
  })
}

# Writes out what R would take from the rows at hand, or lose with the `columns`' classes: the unit
# of a difference of times, the code of a label, and the last digits of a long code.
spelt_out <- function(expr, columns, env) {
  is_classed <- is.call(expr) && any(all.vars(expr) %in% names(Filter(is.object, columns)))
  if (!is_classed || rlang::is_call(expr, quoting_calls)) {
    return(expr)
  }
  for (i in seq_along(expr)[-1]) {
    if (is.call(expr[[i]])) expr[[i]] <- spelt_out(expr[[i]], columns, env)
  }
  if (rlang::is_call(expr, c("==", "!=", "%in%"), n = 2)) {
    return(with_label_codes(with_label_codes(expr, 2, 3, columns, env), 3, 2, columns, env))
  }
  text_calls <- c(factor_calls, "as.character", "paste", "paste0", "interaction")
  makes_text <- rlang::is_call(expr, text_calls)
  if (makes_text) with_long_codes(expr, columns) else with_fixed_unit(expr, columns, env)
}

with_long_codes <- function(expr, columns) {
  for (i in which(vapply(expr, is.name, TRUE))[-1]) {
    is_long <- is_long_code(columns[[as.character(expr[[i]])]])
    if (is_long) expr[[i]] <- call(".long_codes", expr[[i]])
  }
  expr
}

quiet_value <- function(expr, columns, env) {
  columns <- plain_columns(columns[names(columns) %in% all.vars(expr)], expr)
  tryCatch(suppressWarnings(eval(expr, columns, env)), error = function(error) NULL)
}

# In a comparison of the column at `own` with the constant at `other`.
with_label_codes <- function(expr, own, other, columns, env) {
  values <- if (is.name(expr[[own]])) columns[[as.character(expr[[own]])]]
  if (!is.object(values) || any(all.vars(expr[[other]]) %in% names(columns))) {
    return(expr)
  }
  wanted <- quiet_value(expr[[other]], list(), env)
  labels <- attr(values, "labels", exact = TRUE)
  known <- if (is.character(wanted)) match_levels(as_utf8(wanted), as_utf8(c(names(labels), "")))
  is_label <- known %in% seq_along(labels)
  if (any(is_label)) {
    codes <- unname(labels)[known[is_label]]
    expr[[other]] <- if (all(is_label)) codes else replace(wanted, is_label, codes)
  } else if (is.factor(values) && is.numeric(wanted) && !any(wanted %in% levels(values))) {
    caution(
      "codes", paste0(ticked(deparse1(expr)), " compares a factor with a number that is no level."),
      paste0("Its levels are ", listed(quoted(levels(values))), ".")
    )
  }
  expr
}

# R gives a difference of times the largest unit that suits its shortest row.
with_fixed_unit <- function(expr, columns, env) {
  is_own <- is.name(expr[[1]]) && !exists(as.character(expr[[1]]), baseenv(), mode = "function")
  may_pick <- is_own || rlang::is_call(expr, c("-", "difftime"))
  has_times <- any(vapply(columns, inherits, TRUE, c("POSIXt", "Date")))
  span <- if (may_pick && has_times) quiet_value(expr, columns, env)
  if (!inherits(span, "difftime")) {
    expr
  } else if (is_own) {
    call("units<-", expr, units(span))
  } else if (rlang::is_call(expr, "difftime")) {
    rlang::call_modify(match.call(difftime, expr), units = units(span))
  } else if (inherits(quiet_value(expr[[2]], columns, env), "POSIXt")) {
    call("difftime", expr[[2]], expr[[3]], units = units(span))
  } else {
    expr
  }
}

# The differences of times in an expression, where it states their unit.
fixed_units <- function(expr) {
  if (rlang::is_call(expr, "difftime") && "units" %in% names(expr)) {
    list(match.call(difftime, expr))
  } else if (is.call(expr)) {
    do.call(c, lapply(as.list(expr)[-1], fixed_units))
  }
}

# The names that an expression reads: not the `b` of `a$b`, nor those in a formula or function.
free_variables <- function(expr) {
  if (is.name(expr)) {
    return(setdiff(as_utf8(as.character(expr)), ""))
  }
  if (!is.call(expr) || rlang::is_call(expr, c("~", "function", "::", ":::"))) {
    return(character())
  }
  parts <- if (rlang::is_call(expr, c("$", "@", "with"))) as.list(expr)[2] else as.list(expr)[-1]
  unique(as.character(unlist(lapply(parts, free_variables))))
}
