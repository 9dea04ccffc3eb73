# Intervals for the effect at each row's covariates.

check_interval <- function(fit, interval, level, type) {
  check_choice(interval, "interval", c("none", "confidence"))
  check_level(level)
  if (interval == "none") {
    return(invisible())
  }
  if (type != "effect") {
    fail("argument", "`interval` applies only to effects.", "Leave out `type`.")
  }
  if (is.null(fit[["spread"]])) {
    fail(
      "argument", "This fit is from a version that did not learn how sure its effects are.",
      "Refit it to get intervals."
    )
  }
}

# By treatment, the standard deviation of the error at gamma = 0.
effect_deviations <- function(fit, design, is_out_of_fold = FALSE) {
  deviations <- function(spread, design, threads) {
    cpp_effect_deviations(spread, design, is_out_of_fold, threads)
  }
  run_predictor(deviations, fit$spread, design, length(fit$arms) - 1)
}

# What intervals are centred on: the flexible effects, which for the default g are its own.
flexible_effects <- function(fit, design, own = rule_effects(fit, 1, design)) {
  centre <- fit$spread[["centre"]]
  if (is.null(centre)) own else run_models(list(centre), design, length(fit$arms) - 1)
}

# Retargeting and simple rules bend the effects on purpose, so the interval is that of the flexible
# effects, `plain`, stretched to hold the estimate.
# Returns the three columns, each by treatment.
effect_bounds <- function(fit, estimate, plain, deviations, level) {
  # Few clusters leave few degrees of freedom here too.
  df <- fit$results$effects$all$df
  critical <- vapply(ifelse(is.na(df), Inf, pmax(df, 3)), cpp_critical_value, 0, level = level)
  margin <- Map(`*`, deviations, critical * weak_widening(fit$results$effects$all, level))
  list(
    estimate = estimate, conf_low = Map(pmin, estimate, Map(`-`, plain, margin)),
    conf_high = Map(pmax, estimate, Map(`+`, plain, margin))
  )
}

# How much a weak denominator widens an estimate's interval.
weak_widening <- function(estimates, level) {
  if (is.null(estimates[["weakness"]])) {
    return(1)
  }
  width <- function(own) diff(unlist(cpp_intervals(own, level), use.names = FALSE))
  max(width(estimates) / width(estimates[c("estimate", "std_error", "df")]), 1, na.rm = TRUE)
}

interval_table <- function(fit, scorer, level) {
  design <- scorer$design()
  effects <- flag_impossible_effects(fit, scorer$effects())
  bounds <- effect_bounds(
    fit, effects, flexible_effects(fit, design, if (scorer$index == 1) effects else scorer$plain()),
    effect_deviations(fit, design, !is.null(scorer[["fold"]])), level
  )
  table <- list2DF(lapply(bounds, function(columns) unlist(lapply(columns, scorer$align))))
  if (length(fit$arms) == 2) {
    return(table)
  }
  rows <- nrow(table) / (length(fit$arms) - 1)
  arm <- rep(seq_along(fit$arms[-1]), each = rows)
  cbind(row = rep_len(seq_len(rows), nrow(table)), with_arm(table, fit, arm))
}
