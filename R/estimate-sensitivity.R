#' How much hidden confounding would overturn the answer
#'
#' Bounds the bias that a confounder left out of the covariates could give each average effect and
#' the rule's gain, and finds the strength at which it could bring them to 0. No data can say
#' whether such a confounder exists: compare that strength with those of covariates that you know.
#'
#' @section Strength:
#' A confounder's `outcome` strength is the share of the outcome's variance, beyond the covariates
#' and the arm, that it explains. Its `treatment` strength is the share of the mean squared inverse
#' propensity weight that would be due to it; with two arms, that is the share by which it sharpens
#' the prediction of the arm, on the scale of precision. For a group, both are shares within it.
#'
#' The bias is at most `S * sqrt(outcome * treatment / (1 - treatment))`, where `S^2` is the mean
#' squared residual times the mean squared weight (Chernozhukov et al., 2022). A confounder reaches
#' that only if it moves the outcome exactly where it moves the weights, so most do less. The doubly
#' robust estimate of the mean squared weight can err only downwards, so the plug-in estimate is
#' used where that is larger.
#'
#' The confidence limits allow for the errors of both the estimate and `S`, with the fit's weights
#' and clusters. Each is one-sided where the bounds are far apart, and they become the usual
#' interval as the strength goes to 0 (Imbens and Manski, 2004).
#'
#' @section The gain:
#' It is that of the verdict (see [summary.ptcate()]), whatever `target` and `by` are. A confounder
#' could change which untargeted rule is best, so the bounds hold against every one of them; under
#' several limits, against the lotteries that lean to two arms or might be the best. A gain that is
#' not above 0 has a robustness of 0. That of a rule that is the baseline is not printed or drawn.
#'
#' @section Benchmarks:
#' The default learners are cross-fitted on all covariates, and again without those named. The
#' `outcome` strength is the share by which the mean squared residual then rises. The `treatment`
#' strength is the share by which those covariates raise the mean squared weight; at 1, the bounds
#' are infinite. Both are measured on all rows, beyond what the other covariates say, and their own
#' errors are not in the limits. A covariate with a close substitute is therefore weak: name both.
#'
#' @section Other designs:
#' With censored or missing outcomes, the confounder must not also decide who is lost. The residual
#' is then that of the stand-ins (see [ptcate_censoring]), which vary more than the outcome, so the
#' bounds err on the wide side. Instruments and doses are refused.
#'
#' @inheritParams average_effect
#' @param strength Numeric vector `c(outcome = , treatment = )` of shares from 0 to below 1, or one
#'   number for both: the confounder to give bounds for.
#' @param benchmark Formula such as `~ income + age`, or a character vector: covariates whose
#'   strengths are measured together and, if they are at most 10, each alone. Without `strength`,
#'   the bounds are for a confounder as strong as all together.
#' @param x The result of `sensitivity()`.
#' @param ... Must be empty.
#' @return A data frame with a row for each average effect and a last one for the gain:
#'   * `estimand`, `"effect"` or `"gain"`; `arm` and `group` where they apply; and the `estimate`;
#'   * `robustness` and `robustness_conf`: the strength, the same for outcome and treatment, at
#'     which the bounds and their confidence limits reach 0;
#'   * `strength_outcome` and `strength_treatment`, and at those `bound_low`, `bound_high`,
#'     `conf_low` and `conf_high`. They are `NA` without `strength` or `benchmark`.
#'
#'   Its attribute `benchmarks` has the two strengths for each `benchmark` and `row` of the result.
#'   `plot()` returns the bound's contours as a ggplot.
#' @references Chernozhukov, V., Cinelli, C., Newey, W., Sharma, A. and Syrgkanis, V. (2022). Long
#'   story short: omitted variable bias in causal machine learning.
#'
#'   Imbens, G. W. and Manski, C. F. (2004). Confidence intervals for partially identified
#'   parameters.
#' @examples
#' study <- simulate_cate(500, confounding = 1, seed = 1)
#' fit <- ptcate(y ~ x, study, "treatment", seed = 1, threads = 2)
#' sensitivity(fit, strength = c(outcome = 0.05, treatment = 0.03))
#' plot(sensitivity(fit))
#' @export
sensitivity <- function(fit, strength = NULL, benchmark = NULL, target = "all", by = NULL,
                        level = 0.95) {
  fit <- open_fit(fit)
  check_target(target, fit)
  check_level(level)
  strength <- read_strength(strength)
  need_rows(fit, "`sensitivity()`", "Use the full fit.")
  groups <- if (!is.null(readable_argument(by, "by"))) read_groups(fit, by)
  findings <- findings_of(fit, target, groups)
  if (length(findings) == 0) fail_no_bounds(fit)
  omitted <- read_benchmark(fit, readable_argument(benchmark, "benchmark"))
  overlap <- caution_findings(fit, target, by)

  count <- max(nlevels(groups), 1)
  arm <- c(rep(treatments(fit$rows), each = count), NA)
  marks <- benchmark_strengths(fit, omitted, target, arm)
  chosen <- strength %||% utils::tail(marks, length(arm)) %||% no_strength
  table <- data.frame(estimand = ifelse(is.na(arm), "gain", "effect"))
  if (length(fit$arms) > 2) table$arm <- fit$arms[arm + 1]
  if (!is.null(groups)) {
    table$group <- factor(c(rep_len(levels(groups), length(arm) - 1), NA), levels(groups))
  }
  table <- data.frame(table, cpp_robustness(findings, level), as.list(chosen[strength_columns]))
  structure(
    cbind(table, bounds_at(findings, table$strength_outcome, table$strength_treatment, level)),
    benchmarks = marks, findings = findings, overlap = overlap,
    about = c(about_effects(fit, target, level), about_confounding(fit, by, strength)),
    class = c("ptcate_sensitivity", "data.frame")
  )
}

no_strength <- c(strength_outcome = NA_real_, strength_treatment = NA_real_)
strength_columns <- names(no_strength)

findings_of <- function(fit, target = "all", groups = NULL) {
  rows <- fit$rows
  in_core(kind = "fit", cpp_findings(
    rows, core_stakes(rows, fit$settings), target, as.integer(groups %||% 1L) - 1L,
    max(nlevels(groups), 1), threads_for(rows$count)
  ))
}

bounds_at <- function(findings, outcome, treatment, level) {
  bounds <- list2DF(cpp_bounds(findings, outcome, treatment, level))
  bounds[is.na(outcome), ] <- NA
  bounds
}

# What a fit keeps for its summary: each treatment's, and then the gain's.
fit_robustness <- function(fit) {
  findings <- if (!is.null(fit[["rows"]]) && fit$learners[["propensity"]] != "known") {
    findings_of(fit)
  }
  if (length(findings) > 0) cpp_robustness(findings, 0.95)[c("robustness", "robustness_conf")]
}

fail_no_bounds <- function(fit) {
  fail(
    "argument",
    paste(c(
      "`sensitivity()` has no bounds for this fit.", identification_family(fit)[["no_sensitivity"]]
    ), collapse = " "),
    "It needs a fit that compares the arms of a `treatment` directly."
  )
}

readable_argument <- function(value, arg) {
  tryCatch(value, error = function(error) {
    fail(
      "argument", paste0(ticked(arg), " cannot be computed: ", conditionMessage(error)),
      "Name a column as `~column`."
    )
  })
}

read_strength <- function(strength) {
  if (is.null(strength)) {
    return(NULL)
  }
  sides <- c("outcome", "treatment")
  is_named <- length(strength) == 2 && setequal(names(strength), sides)
  is_bare <- length(strength) %in% 1:2 && is.null(names(strength))
  if (!is_numbers(strength) || !(is_named || is_bare) || any(strength < 0 | strength >= 1)) {
    fail_argument(
      "strength", "`c(outcome = , treatment = )`, two shares from 0 to below 1", strength
    )
  }
  shares <- if (is_named) strength[sides] else rep_len(strength, 2)
  rlang::set_names(as.double(shares), strength_columns)
}

# Gives the warnings of average_effect(), and returns what a printout should repeat.
caution_findings <- function(fit, target, by) {
  if (is.null(by)) {
    return(caution_target(fit, target))
  }
  attr(average_effect(fit, target, by), "overlap")
}
