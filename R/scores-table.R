# The table of scores, `rows`, is the core's record of each usable row; ?ptcate_format lists its
# fields. R passes it on, takes parts of it, and lays out the estimates that come back.

treatments <- function(rows) {
  seq_along(rows$cost)
}

# These describe all rows together.
whole_fields <- c("cutoffs", "instability", "final_shares", "dosing", "windows", "knot_shares")

# The `chosen` rows of every field that has a value per row. NULL chooses all.
take_scores <- function(rows, chosen) {
  if (is.null(chosen)) {
    return(rows)
  }
  part <- function(values) {
    if (is.list(values)) {
      lapply(values, part)
    } else {
      if (length(values) == rows$count) values[chosen] else values
    }
  }
  by_row <- setdiff(names(rows), whole_fields)
  rows[by_row] <- lapply(rows[by_row], part)
  rows$count <- length(chosen)
  if (!is.null(rows$clusters)) rows$clusters <- match(rows$clusters, unique(rows$clusters)) - 1L
  rows
}

# The weighted mean of `values` in each level of `groups`, with its `std_error` and `df`.
row_mean <- function(rows, values, groups = factor(1)) {
  in_core(cpp_means(rows, as.double(values), as.integer(groups) - 1L, nlevels(groups)), "fit")
}

check_level <- function(level, arg = "level") {
  if (!is_number(level) || level <= 0 || level >= 1) {
    fail_argument(arg, "one number between 0 and 1", level)
  }
}

# `estimates` has `estimate`, `std_error` and `df`.
with_interval <- function(estimates, name = "estimate", level = 0.95) {
  columns <- rlang::set_names(estimates[c("estimate", "std_error")], c(name, "std_error"))
  list2DF(c(copied(as.list(columns)), in_core(cpp_intervals(estimates, level), "fit")))
}

# With more than two arms, a result names the treatment of each of its rows. A dose is always given.
with_arm <- function(table, fit, arm = seq_along(fit$arms[-1])) {
  doses <- identification_family(fit)$values(fit)
  if (!is.null(doses)) table <- cbind(dose = doses[arm + 1], table)
  if (length(fit$arms) == 2) table else cbind(arm = fit$arms[arm + 1], table)
}

is_in_sample <- function(fit, newdata = NULL) {
  is.null(newdata) && fit$settings$folds == 1
}

in_sample_notice <- "In-sample (folds = 1): scoring a rule on its training rows flatters it."
