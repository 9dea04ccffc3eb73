# Reads `by`: the groups that an estimate is split by.

# A number with more values is cut at its quartiles.
most_group_values <- 10

# Returns a factor with a value for each row that the fit used.
read_groups <- function(fit, by) {
  if (is_string(by)) by <- stats::as.formula(call("~", as.name(by)), baseenv())
  parts <- if (inherits(by, "formula")) {
    check_one_sided(by, "by")
    check_before_treatment(fit, by, "by")
    lapply(crossed_parts(by[[2]]), formula_groups, fit, environment(by))
  } else {
    list(as_groups(for_used_rows(fit, check_groupable(by), "by")))
  }
  Reduce(function(first, second) {
    check_group_count(interaction(first, second, drop = TRUE, lex.order = TRUE, sep = ", "))
  }, parts)
}

crossed_parts <- function(expr) {
  if (rlang::is_call(expr, c("+", ":", "*"), n = 2)) {
    c(crossed_parts(expr[[2]]), expr[[3]])
  } else {
    list(expr)
  }
}

formula_groups <- function(expr, fit, env) {
  coded <- if (is.name(expr)) other_column(fit, as_utf8(as.character(expr)))
  as_groups(check_groupable(if (is.null(coded)) {
    training_variable(fit, expr, env, "by")
  } else {
    take(decoded_column(coded), fit$rows$kept)
  }))
}

check_groupable <- function(values) {
  groupable(values) %||% fail_argument("by", "`~column`, or a vector with a value per row", values)
}

as_groups <- function(values) {
  is_measure <- !is_text(values) && is.null(few_values(values, most_group_values))
  if (is_measure) {
    quartiles <- quartiles_of(values, NULL)
    values <- quartiles$values[quartiles$codes]
  }
  groups <- check_group_count(as_factor(values, "by"))
  if (anyNA(groups)) {
    levels(groups) <- union(levels(groups), "(missing)")
    groups[is.na(groups)] <- "(missing)"
  }
  groups
}

check_group_count <- function(groups) {
  if (nlevels(groups) > most_coded_values) {
    fail(
      "argument",
      paste0("`by` makes ", big(nlevels(groups)), " groups; the limit is ", most_coded_values, "."),
      "Merge some of them."
    )
  }
  groups
}
