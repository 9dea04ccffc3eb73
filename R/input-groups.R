# Reads `by`: the groups that an estimate is split by.

# A number with more values is cut at its quartiles.
most_group_values <- 10

# Returns a factor with a value for each row that the fit used, or for the rows `kept` of a `table`.
read_groups <- function(fit, by, table = NULL, kept = NULL) {
  if (is_string(by)) by <- rlang::new_formula(NULL, as.name(by), baseenv())
  parts <- if (inherits(by, "formula")) {
    check_before_treatment(fit, by, "by")
    lapply(unique(crossed_parts(by[[2]])), rlang::new_formula, lhs = NULL, env = environment(by))
  } else {
    list(check_groupable(by))
  }
  groups <- lapply(parts, function(part) {
    # Of a measure that it did not use, a fit still has the quartiles.
    is_column <- is.null(table) && inherits(part, "formula") && is.name(part[[2]])
    coded <- if (is_column) other_column(fit, as_utf8(as.character(part[[2]])))
    as_groups(check_groupable(if (is.null(coded)) {
      read_variable(fit, part, "by", table, kept)
    } else {
      take(decoded_column(coded), fit$rows$kept)
    }))
  })
  Reduce(function(first, second) {
    check_group_count(interaction(first, second, drop = TRUE, lex.order = TRUE, sep = ", "))
  }, groups)
}

# As in a model's formula, every way of joining two variables crosses them. With a number, as in
# `age / 10`, it is arithmetic.
crossed_parts <- function(expr) {
  sides <- if (is.call(expr)) as.list(expr)[-1]
  joins_variables <- length(sides) == 2 && all(lengths(lapply(sides, all.vars)) > 0)
  if (rlang::is_call(expr, c("(", "^"))) {
    inner <- crossed_parts(sides[[1]])
    return(if (length(inner) > 1) inner else list(expr))
  }
  if (joins_variables && rlang::is_call(expr, c("+", ":", "*", "/"))) {
    return(do.call(c, lapply(sides, crossed_parts)))
  }
  if (joins_variables && rlang::is_call(expr, c("-", "|"))) {
    caution(
      "formula", paste0(ticked(deparse1(expr)), " in `by` is computed, not read as a formula."),
      "Put it in `I()` if you mean that, or cross groups with `+`."
    )
  }
  list(expr)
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
