#' The value of each rule, and its gain over a baseline
#'
#' Estimates the mean outcome, net of cost, if everyone followed the rule at each gamma, beside
#' giving each treatment to all, treating none, and treating as observed. Under a budget or
#' limits, a treatment goes to as many as they allow, at random. Estimates are doubly robust.
#'
#' Without `newdata`, each fold is scored by a rule that was trained and tuned without it. The row
#' of the selected gamma scores each fold's own choice of gamma, so that the choice cannot flatter
#' it. Because the folds' rules share training rows, their standard errors also hold an allowance
#' for rows on which the folds disagree. Where the rows were split more than once, the selected
#' rule's value is that of all splits, and each other gamma's differs from it as in the first. With
#' `folds = 1` the results are in-sample, and have the attribute `in_sample = TRUE`.
#'
#' @section New rows:
#' New rows may have been assigned in another way than the training rows. Unless you give their
#' `propensity`, one is cross-fitted on them and compared with the fit's. If it predicts their arms
#' better, their nuisances are cross-fitted anew, with a message or, if the difference is large, a
#' warning. The same is done where the fit holds no nuisance model.
#'
#' @param fit A `ptcate` fit.
#' @param newdata Data frame with the covariates, outcome and treatment of rows that the fit has not
#'   seen, and any column that it named for the cost, price, weights, clusters or propensity.
#' @param baseline String, fit, formula or vector: the rule that `gain` is measured from.
#'   * `"none"`, `"all"`, `"observed"` or an arm. Under limits, `"lottery"` is the best rule for
#'     these rows that ignores the covariates and keeps the limits.
#'   * Another fit with the same arms. Without `newdata` it must be of the same rows, and its
#'     selected rule is scored out of fold too. Its own costs and budget make its decisions, and
#'     those of `fit` value them.
#'   * Your own rule, as a formula such as `~ age > 60` or a vector with a value per row: an arm, or
#'     with two arms `TRUE` for the treatment. It must not have been chosen from these rows'
#'     outcomes, and is not held to the budget.
#' @param ... With `newdata`, any of `y`, `treatment`, `cost`, `price`, `weights`, `clusters`,
#'   `propensity` and `nuisances`, as in [ptcate()]: for those that the fit was given as vectors, or
#'   to replace them.
#' @param outcome String: one of the fit's further outcomes, from `also` or `cause` in [ptcate()].
#'   The rules stay those of the main outcome. `value` is then this outcome's mean, without any
#'   cost, and `gain` its increase, whether or not that is welcome.
#' @param by Formula, column name or vector, as in [average_effect()]: the groups of an audit.
#' @param x The result of `policy_value()` with `by`.
#' @return A data frame with a row per gamma and per blanket rule, and a last row `"baseline"` for
#'   another fit or your own rule:
#'   * `rule`, `gamma`, `selected`, and `share_treated`: the share of these rows that the rule of
#'     [predict.ptcate()] treats;
#'   * `value` and its `std_error`: the mean outcome less the cost, or plus it where lower is
#'     better;
#'   * `gain` and `gain_std_error`: the paired improvement over `baseline`, positive when better,
#'     and its 95% interval from `gain_conf_low` to `gain_conf_high`;
#'   * `effect_mse`: the mean squared distance of the effects from the doubly robust pseudo-outcome.
#'     It includes that pseudo-outcome's noise, so only its differences are informative;
#'   * with more than two arms, the `arm` of each rule `"all"`, and `share_<arm>` per treatment.
#'
#'   It prints the main columns, and one row for gammas with nearly the same rule.
#'
#'   With `by`, it has those rows for each `group`, with the group's `rows`. It prints each group's
#'   share treated and gain under the selected rule, and `plot()` returns them as a ggplot.
#' @examples
#' fit <- ptcate(y ~ x, simulate_cate(500, seed = 1), "treatment", seed = 1, threads = 2)
#' policy_value(fit, baseline = "all")
#' policy_value(fit, baseline = ~ x > 0.5)
#' policy_value(update(fit, effect_model = "linear", threads = 2), baseline = fit)
#' plot(policy_value(fit, by = ~ x > -0.5))
#' policy_value(fit, newdata = simulate_cate(500, seed = 2))
#' @export
policy_value <- function(fit, newdata = NULL, baseline = "none", ..., outcome = NULL, by = NULL) {
  given <- rlang::enquos(...)
  check_dots(given, names(formals(policy_value)), scoring_roles)
  main <- open_fit(fit)
  by <- readable_argument(by, "by")
  fit <- seen_by_outcome(main, outcome)
  key <- if (is_blanket(baseline)) baseline_key(fit, baseline) else "baseline"
  is_stored <- all(is.null(newdata), ...length() == 0, key != "baseline", is.null(by))
  rows <- if (!is_stored) {
    scored_rows(fit, newdata, given, "`policy_value()` with `by` or such a `baseline`")
  }
  rival <- if (key == "baseline") rival_rule(main, baseline, rows, newdata, given)
  caution_overlap(if (is_stored) fit$results$overlap else overlap_of(rows), fit, "a rule's value")
  table <- if (is.null(by)) {
    values <- if (is_stored) fit$results$all else valued_rules(fit, rows, rival)
    structure(value_table(fit, values, key), class = c("ptcate_values", "data.frame"))
  } else {
    audit_values(fit, rows, newdata, by, rival, key)
  }
  # The rule's effects are those on the main outcome.
  if (is_further(fit)) table$effect_mse <- NA_real_
  fits <- c(list(fit), if (inherits(baseline, "ptcate")) list(baseline))
  if (any(vapply(fits, is_in_sample, TRUE, newdata))) attr(table, "in_sample") <- TRUE
  table
}

valued_rules <- function(fit, rows, rival) {
  in_core(cpp_rule_values(rows, valued_stakes(fit, rows), rival, threads_for(rows$count)), "fit")
}

blanket_keys <- function(treatments) {
  paste("arm", seq_along(treatments))
}

value_table <- function(fit, values, key) {
  gamma <- fit$settings$gamma
  arms <- fit$arms[-1]
  others <- c("none", "observed", if (key == "baseline") key)
  blank <- rep(NA, length(arms) + length(others))
  gain <- with_interval(values$gain[[key]])
  table <- data.frame(
    rule = c(rep(c("ptcate", "all"), c(length(gamma), length(arms))), others),
    gamma = c(gamma, blank), selected = c(gamma, blank) %in% fit$gamma,
    share_treated = rowSums(values$shares), value = copied(values$value$estimate),
    std_error = copied(values$value$std_error), gain = gain$estimate,
    gain_std_error = gain$std_error,
    effect_mse = c(values$effect_mse, blank), gain_conf_low = gain$conf_low,
    gain_conf_high = gain$conf_high
  )
  if (length(arms) > 1) {
    table$arm <- c(rep(NA, length(gamma)), arms, fit$arms[1], rep(NA, length(others) - 1))
    table[paste0("share_", arms)] <- lapply(seq_along(arms), function(arm) values$shares[, arm])
  }
  table
}
