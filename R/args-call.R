# Records how a fit was asked for, as plain data. Settings are kept by value, so that update() needs
# none of the caller's variables; data and functions only by the expression that gave them.

not_stored <- as.name("<not stored>")

# A longer vector is data, which a call does not hold.
most_literal <- 10

# Beside the model's own.
formula_arguments <- c("modifiers", "also")

# The first are recorded apart, and the last two never change a result.
unrecorded_arguments <- c("...", "formula", "data", "threads", "verbose")

# `values` and `expressions` hold every argument of the formula method; `chosen` indexes the subset.
record_call <- function(fit, model, values, expressions, table, chosen) {
  values$control$distributed <- FALSE
  defaults <- formals(ptcate.formula)
  is_default <- function(arg) {
    identical(values[[arg]], if (arg != "treatment") eval(defaults[[arg]]))
  }
  given <- Filter(Negate(is_default), setdiff(names(values), c("formula", "y")))
  is_formula <- inherits(model, "formula")
  if (!is_formula) {
    values$y <- model$y
    given <- c("y", given)
  }
  is_per_row <- vapply(given, function(arg) has_rows(values[[arg]], fit$counts$input), TRUE) &
    given %in% c("y", "nuisances", role_arguments)
  arguments <- lapply(rlang::set_names(given), function(arg) {
    value <- values[[arg]]
    if (inherits(value, "formula")) {
      bare_expression(value)
    } else if (arg == "subset" || is_per_row[[arg]] || !is_plain_data(value, most_cells = 1e5)) {
      bare_expression(with_constants(expressions[[arg]], arg, table))
    } else {
      copied(value)
    }
  })
  first <- if (is_formula) list(formula = bare_expression(model), data = NA) else list(x = NA)
  fit$call <- as.call(c(quote(ptcate), first, arguments))
  formulas <- Filter(rlang::is_formula, c(list(model), unname(values[formula_arguments])))
  fit$origin <- list(
    constants = copied(do.call(c, lapply(formulas, formula_constants, table$names)))
  )
  fit$training$vectors <- values[given[is_per_row]]
  fit$training$subset <- chosen
  fit
}

# So that `subset = end - start > limit` follows neither a later `limit` nor another table's unit.
with_constants <- function(captured, arg, table) {
  if (!arg %in% c(role_arguments, "subset") || !rlang::quo_is_call(captured)) {
    return(captured)
  }
  expr <- inline_outside_values(captured, table$names, most = most_literal)
  columns <- table_columns(table, intersect(free_variables(expr), table$names))
  times <- Filter(function(values) inherits(values, "POSIXt"), columns)
  spelt_out(expr, times, rlang::quo_get_env(captured))
}

record_data_source <- function(fit, expr, env) {
  fit$call[[if ("x" %in% names(fit$call)) "x" else "data"]] <- bare_expression(expr)
  fit$origin$is_local <- !is.null(frame_function(env))
  fit
}

has_rows <- function(value, count) {
  if (rlang::is_bare_list(value)) {
    any(vapply(value, has_rows, TRUE, count))
  } else {
    !inherits(value, "ptcate_learner") && NROW(value) == count
  }
}

is_plain_data <- function(value, most_cells = Inf) {
  if (!is.null(value) && !is.atomic(value) && !is.list(value)) {
    return(FALSE)
  }
  parts <- c(if (is.list(value)) unclass(value), Filter(is.recursive, attributes(value)))
  length(value) <= most_cells && all(vapply(parts, is_plain_data, TRUE, most_cells))
}

# An expression without source references, environments, or objects that do.call() wrote into it.
bare_expression <- function(expr) {
  if (rlang::is_quosure(expr)) expr <- rlang::quo_get_expr(expr)
  if (is.name(expr)) {
    return(expr)
  }
  if (!is.call(expr)) {
    return(not_stored)
  }
  bare_part <- function(part) {
    is_literal <- is.null(part) || (is.atomic(part) && length(part) <= most_literal)
    if (is_literal) part else bare_expression(part)
  }
  attributes(expr) <- NULL
  parts <- as.list(expr)
  if (rlang::is_call(expr, "function")) {
    return(call("function", as.pairlist(lapply(parts[[2]], bare_part)), bare_part(parts[[3]])))
  }
  # A long sum nests too deeply for recursion, so its terms are taken off in a loop.
  if (is_sum(expr)) {
    steps <- list()
    while (is_sum(expr)) {
      steps[[length(steps) + 1]] <- list(expr[[1]], bare_part(expr[[3]]))
      expr <- expr[[2]]
    }
    add <- function(total, step) as.call(list(step[[1]], total, step[[2]]))
    return(Reduce(add, rev(steps), bare_part(expr)))
  }
  as.call(lapply(parts, bare_part))
}

is_sum <- function(expr) {
  rlang::is_call(expr, c("+", "-"), n = 2)
}

formula_constants <- function(formula, columns) {
  outside <- setdiff(all.vars(formula), c(columns, "."))
  found <- lapply(rlang::set_names(outside), get0, environment(formula) %||% globalenv())
  Filter(is_small_constant, found)
}
