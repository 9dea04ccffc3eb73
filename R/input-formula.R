# A "blueprint" says which expressions make the covariates, without holding on to an environment:
# `variables` are expressions, `terms` index those that are multiplied, and `helpers` are the
# constants and functions that the expressions use beside the columns in `needs`. `nested` holds,
# for each term, the variables that enter with all their levels, as `g` does in `g / x`.

blueprint_of_columns <- function(names) {
  list(
    variables = lapply(names, as.name), terms = as.list(seq_along(names)), helpers = list(),
    needs = names, nested = rep(list(integer()), length(names))
  )
}

# `dot` names the columns that `.` stands for.
blueprint_of_formula <- function(formula, table, dot, arg) {
  right <- formula[[length(formula)]]
  if (identical(right, quote(.))) {
    return(blueprint_of_columns(dot))
  }
  parsed <- formula_terms(right, dot, arg)
  variables <- as.list(attr(parsed, "variables"))[-1]
  for (expr in variables) check_special_term(expr, environment(formula) %||% globalenv(), arg)
  factors <- attr(parsed, "factors")
  terms <- lapply(
    seq_along(attr(parsed, "term.labels")), function(j) unname(which(factors[, j] > 0))
  )
  used <- sort(unique(as.integer(unlist(terms))))
  # A misspelt `- id` would leave the real column in.
  unused <- variables[setdiff(seq_along(variables), used)]
  unknown <- setdiff(as_utf8(all.vars(as.expression(unused))), table$names)
  if (length(unknown) > 0) fail_missing_columns(table, unknown)
  blueprint <- capture_expressions(variables[used], table, environment(formula))
  blueprint$terms <- lapply(terms, match, used)
  blueprint$nested <- lapply(seq_along(terms), function(j) match(which(factors[, j] == 2), used))
  blueprint$lacks_margins <- lacks_margins(blueprint)
  blueprint
}

# A product may use all of a factor's levels where that adds only terms that are there anyway. In
# `a:x + g:x`, R drops the first level of `g` although `x` is not a term.
lacks_margins <- function(blueprint) {
  products <- which(lengths(blueprint$terms) > 1)
  margins <- lapply(products, function(j) {
    term <- blueprint$terms[[j]]
    vapply(setdiff(term, blueprint$nested[[j]]), function(i) toString(term[term != i]), "")
  })
  !all(unlist(margins) %in% vapply(blueprint$terms, toString, ""))
}

# A balanced sum, since terms() would run out of stack on a chain of thousands.
sum_of_names <- function(names) {
  if (length(names) < 2) {
    return(if (length(names) == 1) as.name(names) else 1)
  }
  half <- seq_len(length(names) %/% 2)
  call("+", sum_of_names(names[half]), sum_of_names(names[-half]))
}

formula_terms <- function(right, dot, arg) {
  right <- do.call(substitute, list(right, list(. = call("(", sum_of_names(dot)))))
  tryCatch(
    stats::terms(stats::as.formula(call("~", right))),
    error = function(error) {
      fail(
        "argument", paste0(ticked(arg), " cannot be read: ", conditionMessage(error), "."),
        "Write it like `y ~ age + log(income)`."
      )
    }
  )
}

capture_expressions <- function(expressions, table, env) {
  env <- env %||% globalenv()
  expressions <- lapply(expressions, inline_outside_values, table$names, env)
  symbols <- as_utf8(all.vars(as.expression(expressions)))
  if (!all(symbols %in% table$names)) fail_missing_columns(table, setdiff(symbols, table$names))
  called <- unique(unlist(lapply(expressions, called_functions)))
  helpers <- lapply(rlang::set_names(as.character(called)), detached_object, env)
  helpers <- structure(Filter(Negate(is.null), helpers), is_complete = TRUE)
  list(variables = expressions, helpers = helpers, needs = symbols)
}

called_functions <- function(expr) {
  if (is.call(expr) && !rlang::is_call(expr, c("::", ":::"))) {
    c(if (is.name(expr[[1]])) as.character(expr[[1]]), unlist(lapply(expr, called_functions)))
  }
}

# Writes in the value of each small constant, such as the `k` of `poly(x, k)`.
inline_outside_values <- function(expr, columns, env, most = 100) {
  if (rlang::is_quosure(expr)) {
    env <- rlang::quo_get_env(expr)
    return(inline_outside_values(rlang::quo_get_expr(expr), columns, env, most))
  }
  if (is.name(expr)) {
    name <- as.character(expr)
    value <- if (!as_utf8(name) %in% c(columns, "")) get0(name, env)
    return(if (is_small_constant(value, most)) copied(value) else expr)
  }
  if (!is.call(expr) || rlang::is_call(expr, c("::", "function", "$", "@", "with"))) {
    return(expr)
  }
  as.call(c(list(expr[[1]]), lapply(as.list(expr)[-1], inline_outside_values, columns, env, most)))
}

is_small_constant <- function(value, most = 100) {
  is.atomic(value) && length(value) %in% seq_len(most)
}

variable_label <- function(expr) {
  as_utf8(if (is.name(expr)) as.character(expr) else deparse1(expr))
}

complete_rows <- function(expr, table) {
  gaps <- lapply(term_columns(expr, table), function(values) rowSums(cbind(is.na(values))) > 0)
  which(!Reduce(`|`, gaps, logical(table$rows)))
}

# poly() refuses missing values when it learns its basis, but not when it applies one.
learned_around_gaps <- function(expr, table, helpers) {
  if (!rlang::is_call(expr, "poly", ns = c("", "stats"))) {
    return(expr)
  }
  complete <- table_rows(table, complete_rows(expr, table))
  stats::makepredictcall(evaluate_variable(expr, complete, helpers), expr)
}

# Adds the modifiers' terms to the covariates', so that all adjust for confounding.
merge_blueprints <- function(first, second) {
  variables <- unique(c(first$variables, second$variables))
  place <- match(
    vapply(second$variables, variable_label, ""), vapply(variables, variable_label, "")
  )
  terms <- c(first$terms, lapply(second$terms, function(term) sort(place[term])))
  nested <- c(first$nested, lapply(second$nested, function(term) place[term]))
  list(
    variables = variables, terms = unique(terms), nested = nested[!duplicated(terms)],
    lacks_margins = first$lacks_margins,
    helpers = utils::modifyList(first$helpers, second$helpers),
    needs = union(first$needs, second$needs)
  )
}
