#' The average treatment effect, overall or by group
#'
#' The mean of the cross-fitted doubly robust scores, whichever pseudo-outcome the fit used. Weights
#' and clusters enter the estimate and its standard error; see [ptcate_inference].
#'
#' @section Groups:
#' A number with more than 10 values is cut at its quartiles, and rows without a value form the
#' group `"(missing)"`. A group with fewer than 5 rows or 2 clusters in either arm gets `NA` and a
#' warning. The test that the groups differ is Wald's, on the chosen `scale`, among the groups with
#' an estimate. It allows for clusters that span groups, and for few of them.
#'
#' `by` need not be a covariate, but it must be settled before treatment, and it is not adjusted
#' for: a confounder belongs in the fit's formula. A fit keeps up to 200 other columns of its data,
#' at a byte per row and 100 MB in all: exactly if they have at most 255 values, each in two rows on
#' average, and otherwise, if they are numbers, as quartiles. What it lacks is looked for under the
#' data's name. Failing that, write `data$column`.
#'
#' @param fit A `ptcate` fit.
#' @param target String: whose effect. `"all"` rows; the `"treated"`, who got the treatment in
#'   question; the `"control"` rows; or the `"overlap"`, which weights each row by the harmonic mean
#'   of its propensities. Where the data cannot identify it, a warning of class
#'   `ptcate_warning_overlap` says so. With an instrument, `"all"` is the compliers, and the others
#'   are `"assignment"` and `"uptake"`; see [ptcate_instruments].
#' @param by Formula such as `~sex`, `~ age > 60` or `~ sex + region`, a column's name as a string,
#'   or a vector with a value per row: the groups. `NULL` is none.
#' @param scale String: the `"difference"` of the arms' mean outcomes, or their `"ratio"`, which for
#'   a binary outcome is the risk ratio. A ratio's interval is made on the log scale, and its
#'   `std_error` is the ratio times that of its log. It needs means above 0.
#' @param level Number between 0 and 1: the confidence level.
#' @param outcome String: one of the fit's further outcomes, from `also` or `cause` in [ptcate()].
#'   `NULL` is the main one.
#' @param x The result of `average_effect()` with `by`.
#' @param ... Must be empty.
#' @return A data frame with a row per treatment: `estimate` (against the control, before any cost),
#'   `std_error`, and the interval `conf_low` to `conf_high`. With more than two arms, `arm` names
#'   the treatment. With a [dose][ptcate_doses], `dose` is its number, and `plot()` draws the curve.
#'
#'   With `by`, it has a row per treatment and `group`, with the group's `rows` in all arms. Its
#'   attribute `test` has, per treatment, the F `statistic` on `df` and `df_error` degrees of
#'   freedom and its `p_value`; `overall` has the effect in all groups together. `plot()` returns a
#'   forest plot as a ggplot.
#' @examples
#' study <- simulate_cate(500, confounding = 1, seed = 1)
#' fit <- ptcate(y ~ x, study, "treatment", seed = 1, threads = 2)
#' average_effect(fit)
#' average_effect(fit, target = "treated")
#' average_effect(fit, by = ~x)
#' plot(average_effect(fit, by = ~ x > 0))
#' @export
average_effect <- function(fit, target = "all", by = NULL, scale = "difference", level = 0.95,
                           outcome = NULL) {
  fit <- seen_by_outcome(open_fit(fit), outcome)
  check_target(target, fit)
  check_choice(scale, "scale", c("difference", "ratio"))
  no_ratio <- identification_family(fit)[["no_ratio"]][[target]]
  if (scale == "ratio" && !is.null(no_ratio)) fail("argument", no_ratio[1], no_ratio[2])
  check_level(level)
  if (!is.null(readable_argument(by, "by"))) {
    need_rows(fit, "`by`", "Use the full fit.")
    return(grouped_effects(fit, target, by, scale, level))
  }
  if (scale == "ratio") {
    need_rows(fit, "A ratio", "Use the full fit.")
    effects <- whole_effects(fit$rows, target, scale)
    caution_no_ratio(labels_for_arms(fit, "", effects$arm, is.na(effects$estimate)))
  } else {
    effects <- target_effects(fit, target)
  }
  caution_unidentified(fit, target, effects)
  if (all(effects$is_identified)) caution_imbalance(fit, target)
  table <- with_arm(on_scale(effects, scale, level), fit)
  identification_family(fit)$averages(table, fit, effects$is_identified, scale, level)
}

target_words <- function(fit) {
  identification_family(fit)$targets
}

check_target <- function(target, fit) {
  check_choice(target, "target", names(target_words(fit)))
}

target_effects <- function(fit, target) {
  fit$results$effects[[target]] %||% {
    need_rows(fit, "This target, in a fit of an earlier format,", "Use the full fit.")
    in_core(cpp_average_effects(fit$rows, target), "fit")
  }
}

# Warns if the target is not identified, and returns a line for printouts to repeat.
caution_target <- function(fit, target) {
  effects <- target_effects(fit, target)
  caution_unidentified(fit, target, effects)
  if (!all(effects$is_identified)) {
    paste0("Poor overlap: the data cannot identify effects ", target_words(fit)[[target]], ".")
  }
}

caution_unidentified <- function(fit, target, effects) {
  if (all(effects$is_identified)) {
    return(invisible())
  }
  others <- names(Filter(function(each) all(each$is_identified), fit$results$effects))
  whose <- if (length(fit$arms) > 2) {
    paste0(" of ", listed(quoted(fit$arms[-1][!effects$is_identified])))
  }
  caution(
    "overlap",
    paste0(
      "The data cannot identify the average effect", whose, " ", target_words(fit)[[target]], ": ",
      percent(max(effects$unsupported)),
      " of those rows have next to no counterparts ", lacking_text(fit),
      ". The estimate is an extrapolation, and its interval is too narrow."
    ),
    if (length(others) > 0) {
      paste0("Use ", paste0("`target = \"", others, "\"`", collapse = " or "), ".")
    } else if (fit$results$overlap$is_unfollowed) {
      overlap_remedy(fit$results$overlap, fit)
    } else {
      identification_family(fit)$lacked$cause
    }
  )
}
