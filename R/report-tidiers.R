#' A fit as tidy data frames
#'
#' @param x A `ptcate` fit.
#' @param type String: `"coefficients"`, the default for a linear effect model, or `"path"`.
#' @param gamma Number on the fit's path. `NULL` is the selected one.
#' @param conf.int Logical: whether to add `conf.low` and `conf.high` for each rule's value.
#'   Coefficients have no intervals.
#' @param conf.level Number between 0 and 1: the intervals' level. Giving it turns `conf.int` on.
#' @param data Data frame: the training data in their order, to keep their other columns beside the
#'   out-of-fold values.
#' @param newdata Data frame of new rows.
#' @param ... For `augment()`, `cost`, `budget`, `price`, `weights` and `key` as in
#'   [predict.ptcate()]. Anything else is an error.
#' @return
#' * `tidy()`: `term` and `estimate` from [coef.ptcate()], or the table of [policy_value()] with
#'   each rule and its value also under broom's names `term`, `estimate` and `std.error`.
#' * `glance()`: one row with `nobs`, `gamma`, `average_effect` and its standard error, and the
#'   selected rule's `share_treated`, `value`, `gain` over `baseline` (the best blanket rule) and
#'   `verdict`; and `advice`, `chance`, `heterogeneity_p`, `stability` and `rows_needed`, as in
#'   [summary.ptcate()]. With an instrument, `compliance` is the share of compliers.
#' * `augment()`: the rows with `.effect` and `.decision` added, and the effect also as `.fitted`.
#'
#' With more than two arms, `tidy()` has a column `arm`, and each effect's column in `glance()` and
#' `augment()` is repeated with the treatment as a suffix, such as `.effect_<arm>`.
#' @examples
#' trial <- simulate_cate(500, seed = 1)
#' fit <- ptcate(y ~ x, trial, "treatment", effect_model = "linear", seed = 1, threads = 2)
#' tidy(fit)
#' glance(fit)
#' head(augment(fit))
#' @importFrom generics tidy glance augment
#' @rawNamespace export(tidy, glance, augment)
#' @aliases tidy glance augment
#' @export
tidy.ptcate <- function(x, type = NULL, gamma = NULL, ...,
                        conf.int = !missing(conf.level), # nolint: object_name_linter.
                        conf.level = 0.95) { # nolint: object_name_linter.
  check_dots(list(...), names(formals(tidy.ptcate)))
  x <- open_fit(x)
  check_flag(conf.int, "conf.int")
  check_level(conf.level, "conf.level")
  type <- type %||% if (is_linear(x)) "coefficients" else "path"
  check_choice(type, "type", c("coefficients", "path"))
  if (type == "path") {
    return(tidy_path(x, gamma, if (conf.int) conf.level))
  }
  if (conf.int) {
    fail(
      "argument", "`conf.int` cannot be honoured: penalised coefficients have no intervals.",
      "Use `type = \"path\"` for the rules' values, or `moderators()` for slopes."
    )
  }
  points <- coef(x, gamma)
  points <- cbind(points)
  with_arm(data.frame(term = rownames(points), estimate = c(points)), x, c(col(points)))
}

tidy_path <- function(fit, gamma, level) {
  table <- as.data.frame(policy_value(fit))
  if (!is.null(gamma)) {
    gamma_index(fit, gamma)
    caution(
      "argument", "`gamma` applies only to coefficients: the path has every gamma.",
      "Pick its row from the result."
    )
  }
  table$term <- rule_labels(table)
  table$estimate <- table$value
  table$std.error <- table$std_error
  if (!is.null(level)) {
    interval <- with_interval(fit$results$all$value, level = level)
    table[c("conf.low", "conf.high")] <- interval[c("conf_low", "conf_high")]
  }
  copied(table)
}

#' @rdname tidy.ptcate
#' @export
glance.ptcate <- function(x, ...) {
  check_dots(list(...), "x")
  x <- open_fit(x)
  summary <- summary(x)
  average <- average_effect(x)
  rule <- summary$policy_value[summary$policy_value$selected, ]
  answers <- c("advice", "chance", "heterogeneity_p", "stability", "rows_needed")
  data.frame(
    nobs = nobs(x), gamma = copied(x$gamma), glanced_effects(average),
    rule[c("share_treated", "value", "std_error", "gain", "gain_std_error")],
    baseline = summary$baseline, verdict = summary$verdict, in_sample = summary$in_sample,
    c(summary[answers], identification_family(x)$glanced(x)),
    row.names = NULL, check.names = FALSE
  )
}

glanced_effects <- function(average) {
  suffix <- if (nrow(average) > 1) paste0("_", average$arm)
  rlang::set_names(
    as.list(c(average$estimate, average$std_error)),
    c(paste0("average_effect", suffix), paste0("average_effect_std_error", suffix))
  )
}

#' @rdname tidy.ptcate
#' @export
augment.ptcate <- function(x, newdata = NULL, data = NULL, gamma = NULL, ...) {
  passed <- c("cost", "budget", "price", "weights", "key")
  check_dots(rlang::enquos(...), names(formals(augment.ptcate)), passed)
  x <- open_fit(x)
  effect <- predict(x, newdata, gamma = gamma)
  rows <- newdata %||% if (is.null(data)) table_frame(kept_table(x)) else training_rows(x, data)
  rows <- copied(if (is.data.frame(rows)) rows else table_frame(as_table(rows, "data")))
  if (is.matrix(effect)) {
    rows[paste0(".effect_", colnames(effect))] <- lapply(
      seq_len(ncol(effect)), function(j) effect[, j]
    )
  } else {
    rows$.effect <- effect
  }
  rows$.decision <- suppressWarnings(
    predict(x, newdata, "decision", gamma, ...),
    classes = c("ptcate_warning_unseen_level", "ptcate_warning_type", "ptcate_warning_overlap")
  )
  if (!is.matrix(effect)) rows$.fitted <- copied(effect)
  rows
}

# Out-of-fold values belong to the training rows in their order, and to no others.
training_rows <- function(fit, data) {
  remedy <- "Give the training rows in their order, or pass other rows as `newdata`."
  own <- kept_table(fit)
  chosen <- fit$training[["subset"]]
  if (identical(nrow(data), chosen$of) && !is.null(chosen)) data <- take(data, chosen$rows)
  table <- as_table(data, "data")
  if (table$rows != own$rows) {
    fail(
      "argument",
      paste0(
        "`data` has ", counted(table$rows, "row"), " but the fit was given ", big(own$rows), "."
      ),
      remedy
    )
  }
  is_same <- matching_columns(own, table)
  changed <- names(which(!is_same))
  if (length(changed) > 0) {
    sorted <- function(table, name) sort(unwrap(table_column(table, name)), method = "radix")
    is_shuffled <- function(name) have_same_values(sorted(own, name), sorted(table, name))
    problem <- paste0("`data` differs from the training rows in ", listed(ticked(changed)), ".")
    if (!any(is_same) || any(vapply(changed, is_shuffled, TRUE))) fail("argument", problem, remedy)
    caution("data", problem, remedy)
  }
  data
}
