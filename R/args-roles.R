# Turns a role as it was typed (`w`, `"w"`, `~w`, `data$w`) into a column name or a value.

role_arguments <- c(
  "treatment", "weights", "clusters", "cost", "price", "propensity", "instrument", "dose"
)

capture_arguments <- function(names, frame) {
  lapply(rlang::set_names(names), function(name) {
    eval(as.call(list(rlang::enquo, as.name(name))), frame)
  })
}

# `captured` is a named list of quosures. Those that are not roles are just evaluated.
resolve_roles <- function(captured, table) {
  lapply(rlang::set_names(rlang::names2(captured)), function(arg) {
    if (arg %in% c(role_arguments, "y")) {
      resolve_role(captured[[arg]], table, arg)
    } else {
      rlang::eval_tidy(captured[[arg]])
    }
  })
}

# Returns a column's name as a string, or any other value as it is.
resolve_role <- function(captured, table, arg) {
  expr <- rlang::quo_get_expr(captured)
  env <- rlang::quo_get_env(captured)
  if (arg %in% c("cost", "price") && rlang::is_call(expr, "function")) {
    return(rlang::eval_tidy(captured))
  }
  if (arg %in% c("cost", "price", "propensity") && is_by_name(expr)) {
    return(resolve_parts(expr, env, table, arg))
  }
  columns <- Filter(
    function(name) means_column(name, env, table, arg),
    intersect(free_variables(expr), table$names)
  )
  value <- if (!is.name(expr)) {
    table_values(table, expr, env, arg, as.character(columns))
  } else if (length(columns) > 0) {
    column_role(columns, table, arg)
  } else {
    variable_role(as.character(expr), env, table, arg)
  }
  read <- function(part) if (inherits(part, "formula")) formula_role(part, table, arg) else part
  if (rlang::is_bare_list(value)) lapply(value, read) else read(value)
}

# Such as `c(low = a, high = b)`, whose parts are each a role.
is_by_name <- function(expr) {
  rlang::is_call(expr, c("c", "list")) && length(expr) > 1 && rlang::is_named(as.list(expr)[-1])
}

resolve_parts <- function(expr, env, table, arg) {
  parts <- lapply(as.list(expr)[-1], function(part) {
    resolve_role(if (rlang::is_quosure(part)) part else rlang::new_quosure(part, env), table, arg)
  })
  if (!rlang::is_call(expr, "c")) {
    return(parts)
  }
  # As c() would join them, where that changes none of them.
  parts <- lapply(parts, unname)
  are_all <- function(is_simple) all(vapply(parts, is_simple, TRUE))
  if (are_all(is_string) || are_all(is_number)) unlist(parts) else parts
}

# As a string, a propensity column called `linear` would be taken for the learner.
column_role <- function(name, table, arg) {
  if (arg == "propensity" && name %in% propensity_kinds()) table_column(table, name) else name
}

variable_role <- function(name, env, table, arg) {
  home <- binding_home(name, env)
  if (is.null(home)) fail_missing_columns(table, name)
  # Captured first, since a wrapper may have been handed a bare column name.
  forwarded <- if (name %in% frame_arguments(home)) capture_arguments(name, home)[[1]]
  if (is_bare_column(forwarded, table)) {
    return(resolve_role(forwarded, table, arg))
  }
  if (!is.null(forwarded) && rlang::quo_is_missing(forwarded)) {
    fail("argument", paste0(ticked(arg), " is missing."), "Give a column name, or its values.")
  }
  value <- get(name, home)
  is_mistyped <- is.function(value) && is.null(forwarded) && !is_cost_function(name, home, arg)
  if (is_mistyped) fail_missing_columns(table, name)
  value
}

# A cost or price may be a function of the dose. Most from a package are a column's name, mistyped.
is_cost_function <- function(name, home, arg) {
  is_own <- environmentName(home) %in% c("", "R_GlobalEnv")
  arg %in% c("cost", "price") && (is_own || name %in% c("sqrt", "log", "log1p"))
}

# Whether an expression uses a column for which there is no variable.
is_bare_column <- function(captured, table) {
  if (is.null(captured)) {
    return(FALSE)
  }
  env <- rlang::quo_get_env(captured)
  columns <- intersect(free_variables(rlang::quo_get_expr(captured)), table$names)
  any(vapply(columns, function(name) {
    home <- binding_home(name, env)
    is.null(home) || (!name %in% frame_arguments(home) && is.function(get(name, home)))
  }, TRUE))
}

formula_role <- function(formula, table, arg) {
  right <- formula[[length(formula)]]
  # `~a + b` lists two columns; it does not add them.
  if (length(formula) != 2 || rlang::is_call(right, c("+", ":", "|"))) {
    fail(
      "argument", paste0(ticked(arg), " takes one column, not ", ticked(deparse1(formula)), "."),
      "Write it as `~column`, and combine several columns beforehand."
    )
  }
  if (is.name(right)) {
    return(column_role(table$names[column_index(table, as.character(right))], table, arg))
  }
  table_values(table, right, environment(formula) %||% globalenv(), arg)
}

# A name of both a column and a variable means the column, unless the variable is a function's
# argument, or holds something that no column could stand for.
means_column <- function(name, env, table, arg) {
  home <- binding_home(name, env)
  if (is.null(home)) {
    return(TRUE)
  }
  if (name %in% frame_arguments(home)) {
    return(FALSE)
  }
  value <- get(name, home)
  if (is.function(value)) {
    return(TRUE)
  }
  if (!could_be_column(value, table)) {
    return(FALSE)
  }
  if (!have_same_values(value, table_column(table, name))) {
    caution(
      "ambiguous",
      paste0(
        ticked(name), " in ", ticked(arg), " is both a column and a variable, and they differ. ",
        "The column is used."
      ),
      paste0("Write `~", name, "` for the column, or `!!", name, "` for the variable.")
    )
  }
  TRUE
}

could_be_column <- function(value, table) {
  is_reference <- is_string(value) && value %in% c(table$names, propensity_kinds())
  !is_reference && !is.null(value) && is.atomic(value)
}

binding_home <- function(name, env, mode = "any") {
  while (!identical(env, emptyenv())) {
    if (exists(name, env, mode = mode, inherits = FALSE)) {
      return(env)
    }
    env <- parent.env(env)
  }
  NULL
}

# The running function whose frame `env` is, or NULL.
frame_function <- function(env) {
  for (frame in which(vapply(sys.frames(), identical, TRUE, env))) {
    if (!is.primitive(sys.function(frame))) {
      return(sys.function(frame))
    }
  }
  NULL
}

frame_arguments <- function(env) {
  owner <- frame_function(env)
  if (!is.null(owner)) names(formals(owner))
}

have_same_values <- function(first, second) {
  plain <- function(values) {
    values <- unwrap(values)
    if (is.factor(values)) as.character(values) else as.vector(unclass(values))
  }
  identical(first, second) || isTRUE(all.equal(plain(first), plain(second), tolerance = 1e-12))
}

# The roles given to predict(), without those that are NULL. `table` is a function, so that a call
# with none does not pay for it.
resolve_amounts <- function(captured, fit, table) {
  given <- if (length(captured) > 0) Filter(Negate(is.null), resolve_roles(captured, table()))
  cost <- given[["cost"]]
  is_free <- is.null(cost) || (is.numeric(cost) && isTRUE(all(cost == 0)))
  if (isTRUE(fit[["arms_alphabetical"]]) && !is_free) caution_costly_arm(compared_in(fit)$arms)
  given
}
