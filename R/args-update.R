#' Fit again with other arguments
#'
#' `update()` repeats a fit with some arguments changed, under the same seed and so on the same
#' folds. `formula()` gives the formula with `.` written out.
#'
#' A fit remembers its settings by value and its data by name. The data are looked for where
#' `update()` is called. Failing that, the fit's own columns serve, so `data` is needed only to add
#' a column or after [slim()]. A message says when the name now stands for other data.
#' A [learner_custom()] is looked for by name too. `threads`, `verbose` and `distributed` are not
#' remembered. Constants in a formula, a `subset` or a role keep their values at the fit; a message
#' says if a longer variable has changed one.
#'
#' In other data, missing codes stay missing, and a `difftime` takes the fit's unit unless you also
#' give `horizon` or `cost`. A message names any column whose unit or type differs.
#'
#' @param object,x A `ptcate` fit.
#' @param formula. Formula: the changes, as in [stats::update.formula()].
#' @param ... For `update()`, named arguments of [ptcate()]; `NULL` restores one's default.
#'   For `formula()`, unused.
#' @param evaluate Logical: `FALSE` returns the call instead of the fit.
#' @return `update()` returns a `ptcate` fit, and `formula()` a formula.
#' @examples
#' trial <- transform(simulate_cate(500, seed = 1), noise = sin(1:500))
#' fit <- trial |> ptcate(y ~ x, treatment, seed = 1, threads = 2)
#' formula(update(fit, . ~ . + noise, effect_model = "linear", threads = 2))
#' @export
update.ptcate <- function(object, formula., ..., evaluate = TRUE) { # nolint: object_name_linter.
  fit <- open_fit(object)
  check_flag(evaluate, "evaluate")
  env <- parent.frame()
  new_formula <- if (!missing(formula.)) stats::as.formula(formula., env)
  recorded <- recorded_arguments(fit, new_formula, env)
  changes <- with_data_named(as.list(rlang::enquos(...)))
  check_dots(changes, character(), c(names(recorded), names(formals(ptcate.formula))))
  typed <- replace(recorded, names(changes), lapply(changes, rlang::quo_get_expr))
  if (!evaluate) {
    return(ptcate_call(typed))
  }

  # The data, with the meanings that their columns had. A new horizon or cost may be in a new unit.
  keeps_units <- !any(c("horizon", "cost") %in% names(changes))
  source <- refit_source(fit, changes, env)
  data <- in_fitted_meanings(source$data, fit, keeps_units)
  if (!is.null(new_formula)) data <- with_outcome(data, fit)

  # The arguments that do not change.
  formula <- if (is.null(new_formula)) refit_formula(fit, source) else recorded$formula
  recorded$formula <- with_fitted_units(formula, fit, data)
  kept <- recorded[setdiff(names(recorded), c(names(changes), "data"))]
  kept <- with_fitted_rows(kept, fit, source, changes)
  arguments <- c(recalled(kept, colnames(data), formula_scope(fit, new_formula, env), env), changes)
  arguments$data <- data

  refit <- withCallingHandlers(
    eval(ptcate_call(arguments), env),
    ptcate_error_column = function(error) if (source$is_own) fail_lost_argument("data", error)
  )
  note_changed_variables(refit, fit, kept, colnames(data))
  check_same_outcome(refit, fit, keeps_units)
  with_origin(refit, fit, typed, source)
}

#' @rdname update.ptcate
#' @export
formula.ptcate <- function(x, ...) {
  fit_formula(open_fit(x), parent.frame())
}

fit_formula <- function(fit, env) {
  typed <- fit[["call"]][["formula"]]
  if (is.null(typed) || "." %in% all.vars(typed)) {
    recipe <- covariate_recipe(fit)
    variables <- recipe[["typed"]] %||% recipe$variables
    joined <- function(parts, by) Reduce(function(left, right) call(by, left, right), parts)
    terms <- lapply(recipe$terms, function(term) joined(variables[term], ":"))
    outcome <- typed[[2]] %||% fit$outcome$blueprint$variables[[1]] %||% as.name(fit$outcome$name)
    typed <- call("~", outcome, joined(terms, "+") %||% 1)
  }
  stats::as.formula(typed, env)
}

# The fit's arguments as it recorded them: settings as values, and all else as expressions.
recorded_arguments <- function(fit, new_formula, env) {
  if (!is.call(fit[["call"]])) {
    fail("argument", "This fit is from a version that kept no call.", "Fit again with `ptcate()`.")
  }
  recorded <- with_data_named(as.list(fit$call)[-1])
  recorded$seed <- fit$settings$seed
  if (!is.null(new_formula)) {
    recorded$formula <- bare_expression(stats::update(fit_formula(fit, env), new_formula))
    recorded$y <- NULL
  }
  recorded
}

# The matrix method calls its data `x`.
with_data_named <- function(arguments) {
  rlang::set_names(arguments, sub("^x$", "data", rlang::names2(arguments)))
}

ptcate_call <- function(arguments) {
  is_null <- function(value) {
    if (rlang::is_quosure(value)) rlang::quo_is_null(value) else is.null(value)
  }
  arguments <- Filter(Negate(is_null), arguments)
  if (is.null(arguments[["formula"]])) names(arguments)[names(arguments) == "data"] <- "x"
  # ptcate() captures only the roles and `subset`.
  is_captured <- names(arguments) %in% c(role_arguments, "subset")
  is_due <- vapply(arguments, rlang::is_quosure, TRUE) & !is_captured
  arguments[is_due] <- lapply(arguments[is_due], rlang::eval_tidy)
  as.call(c(quote(ptcate::ptcate), Filter(Negate(is.null), arguments)))
}

# The formula to fit again, or NULL for the matrix method.
refit_formula <- function(fit, source) {
  formula <- fit$call[["formula"]]
  # The fit's own columns lack the `id` of `. - id`.
  if (source$is_own && !is.null(formula) && !identical(formula[[3]], quote(.))) {
    formula <- bare_expression(fit_formula(fit, baseenv()))
  }
  formula
}

# On the fit's own rows, its `subset` and its vectors serve as they were.
with_fitted_rows <- function(kept, fit, source, changes) {
  chosen <- fit[["training"]][["subset"]]
  has_new_subset <- !is.null(chosen) && "subset" %in% names(changes)
  if (has_new_subset && source$is_own) fail_lost_argument("data")
  if (has_new_subset || !source$is_same) {
    return(kept)
  }
  kept$subset <- if (!source$is_own) chosen$rows
  vectors <- fit$training[["vectors"]]
  shared <- intersect(names(vectors), names(kept))
  replace(kept, shared, vectors[shared])
}

# The formulas' constants and functions as the fit had them, except those that are named anew.
formula_scope <- function(fit, new_formula, env) {
  outcomes <- unname(c(list(fit$outcome), fit[["also"]]))
  helpers <- lapply(outcomes, function(outcome) outcome$blueprint$helpers)
  helpers <- do.call(c, c(list(covariate_recipe(fit)$helpers), helpers))
  known <- c(list(), fit$origin$constants, lapply(helpers, eval, baseenv()))
  if (!is.null(new_formula)) env <- environment(new_formula)
  renewed <- Filter(function(name) exists(name, env), all.names(new_formula))
  list2env(known[!names(known) %in% renewed], parent = env)
}

# Formulas come to life in `scope`. Other expressions will be evaluated in `env`, which must have
# the variables that they read.
recalled <- function(kept, columns, scope, env) {
  for (arg in names(Filter(is.language, kept))) {
    if (arg %in% c("formula", formula_arguments)) {
      kept[[arg]] <- eval(kept[[arg]], scope)
      next
    }
    is_masked <- arg %in% c(role_arguments, "subset")
    needed <- setdiff(free_variables(kept[[arg]]), if (is_masked) columns)
    if (!all(vapply(needed, exists, TRUE, envir = env))) fail_lost_argument(arg)
  }
  kept
}

# An expression that was evaluated anew may read a variable that has changed since the fit.
note_changed_variables <- function(refit, fit, kept, columns) {
  values <- function(fit) c(fit[["training"]][["vectors"]], fit[["training"]]["subset"])
  for (arg in intersect(names(Filter(is.language, kept)), names(values(refit)))) {
    expr <- if (rlang::is_call(kept[[arg]], "~")) kept[[arg]][[2]] else kept[[arg]]
    outside <- setdiff(
      c(free_variables(expr), setdiff(called_functions(expr), names(baseenv()))),
      c(columns, all.vars(data_expression(fit)))
    )
    if (length(outside) > 0 && !identical(values(refit)[[arg]], values(fit)[[arg]])) {
      note(
        "update",
        paste0(ticked(arg), " reads ", ticked(outside[1]), " anew, which may have changed."),
        paste0("Give ", ticked(arg), " to choose.")
      )
    }
  }
}

# The refit was handed values, and so could not record where they came from.
with_origin <- function(refit, fit, typed, source) {
  typed$x <- typed[["data"]]
  for (arg in intersect(names(typed), names(refit$call))) {
    if (identical(refit$call[[arg]], not_stored)) refit$call[[arg]] <- bare_expression(typed[[arg]])
  }
  refit$origin$is_local <- source[["is_local"]] %||% fit$origin$is_local
  if (source$is_own && is.null(refit$training[["subset"]])) {
    refit$training$others <- c(refit$training$others, fit$training[["others"]])
  }
  refit
}

fail_lost_argument <- function(arg, parent = NULL) {
  fail(
    "argument", paste0("`update()` cannot find the ", ticked(arg), " that this fit was given."),
    paste0("Give it again: `update(fit, ", arg, " = )`."),
    parent = parent
  )
}
