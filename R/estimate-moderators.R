#' Which covariates the effect varies with
#'
#' The best linear projection of the effect (Semenova and Chernozhukov, 2021): a least-squares
#' regression of the cross-fitted doubly robust scores, which needs neither the effect to be linear
#' nor the effect model to be right. Unlike [coef.ptcate()], it is not shrunk. Standard errors are
#' the jackknife's (HC3), with the fit's weights and clusters; see [ptcate_inference].
#'
#' Without `terms`, each covariate is taken alone, on the rows where it is known, and Holm's method
#' adjusts the p-values for all terms and treatments together. A slope then includes what the
#' covariate has in common with others. Beyond the 49 most frequent, a factor's levels are pooled.
#' With `terms`, each slope holds the other terms fixed, and rows that lack one are left out.
#'
#' A slope is per unit of its covariate, or per day for times. A level is compared with the first
#' that has enough rows. A term gets `NA` and a warning if it rests on fewer than 5 rows or 2
#' clusters in an arm, or if the terms before it determine it.
#'
#' A moderator marks who gains more. That does not show that changing it would change the effect.
#'
#' @inheritParams average_effect
#' @param terms One-sided formula, as for [stats::lm()], or `NULL` to screen every covariate. It may
#'   use columns that are not covariates, as `by` of [average_effect()] may.
#' @param x The result of `moderators()`.
#' @param ... Must be empty.
#' @return A data frame with a row per term: `term`, `estimate`, `std_error`, `conf_low`,
#'   `conf_high`, `p_value`, without `terms` also `p_adjusted`, and the `rows` used. With more than
#'   two arms, it has rows for each treatment, named in `arm`. `plot()` returns a ggplot, in which a
#'   number with more than two values has its slope per standard deviation.
#' @references Semenova, V. and Chernozhukov, V. (2021). Debiased machine learning of conditional
#'   average treatment effects and other causal functions.
#' @examples
#' trial <- transform(simulate_cate(500, seed = 1), noise = sin(1:500))
#' fit <- ptcate(y ~ x + noise, trial, "treatment", seed = 1, threads = 2)
#' moderators(fit)
#' plot(moderators(fit, ~ x + I(x^2)))
#' @export
moderators <- function(fit, terms = NULL, target = "all", level = 0.95) {
  fit <- open_fit(fit)
  check_target(target, fit)
  check_level(level)
  need_rows(fit, "`moderators()`", "Use the full fit.")
  rows <- fit$rows
  slopes <- if (is.null(terms)) {
    screen_covariates(rows, reported_covariates(fit), target)
  } else {
    joint_slopes(fit, rows, terms, target)
  }
  if (NROW(slopes) == 0) {
    fail("argument", "There is no term that varies.", "Give `terms`, or use `average_effect()`.")
  }
  slopes <- slopes[order(slopes$arm), ]
  caution_lost_terms(fit, slopes)
  table <- data.frame(
    term = slopes$term, with_interval(slopes, level = level), p_value = slopes$p_value
  )
  if (is.null(terms)) table$p_adjusted <- cpp_holm(table$p_value)
  table$rows <- slopes$rows
  structure(
    with_arm(table, fit, slopes$arm),
    unit = slopes$unit, about = about_effects(compared_in(fit, target), target, level),
    overlap = caution_target(fit, target), class = c("ptcate_moderators", "data.frame")
  )
}

# Each covariate alone. `covariate` is its place in the list.
screen_covariates <- function(rows, covariates, target) {
  do.call(rbind, lapply(seq_along(covariates), function(j) {
    known <- if (anyNA(covariates[[j]])) which(!is.na(covariates[[j]]))
    values <- take(covariates[[j]], known)
    if (length(values) == 0 || all(unclass(values) == unclass(values)[1])) {
      return(NULL)
    }
    own <- take_scores(rows, known)
    columns <- numeric_columns(with_sound_reference(values, own), names(covariates)[j])
    slopes <- project_columns(own, c(list("(Intercept)" = rep(1, own$count)), columns), target)
    cbind(slopes[duplicated(slopes$arm), ], covariate = j)
  }))
}

# Every other level's error would be that of a first level with too few rows.
with_sound_reference <- function(values, rows) {
  if (!is.factor(values)) {
    return(values)
  }
  first <- which.min(rowSums(thin_groups(rows, as.integer(values), nlevels(values))))
  if (first == 1) values else stats::relevel(values, first)
}

# A row per treatment and column. `unit` is a typical change in the column.
project_columns <- function(rows, columns, target) {
  if (length(columns) == 0) {
    return(NULL)
  }
  do.call(rbind, lapply(treatments(rows), function(arm) {
    slopes <- in_core(cpp_project_effect(rows, arm, target, columns), "fit")
    data.frame(slopes, arm = arm, term = names(columns), rows = rows$count)
  }))
}

caution_lost_terms <- function(fit, slopes) {
  thin <- labels_for_arms(fit, ticked(slopes$term), slopes$arm, slopes$is_thin)
  caution_thin(fit$rows, thin, "term", "Merge rare levels with others.")
  aliased <- unique(slopes$term[is.na(slopes$estimate) & !slopes$is_thin])
  if (length(aliased) > 0) {
    caution(
      "aliased",
      paste0(
        "There is no estimate for ", listed(ticked(aliased)), ", which other terms determine",
        if (any(slopes$weakness != 0) || is_weak_instrument(fit)) " or too few compliers inform",
        "."
      ),
      "Leave it out of `terms`."
    )
  }
}
