#' How alike the arms are, before and after weighting
#'
#' For each covariate, the treatment's mean less the control's, in standard deviations. `after`
#' weights the rows by the out-of-fold propensities, as [average_effect()] does for that `target`.
#' Both are divided by the root of the two arms' mean variance before that weighting, and both use
#' the fit's `weights`. Differences within 0.1 are commonly taken as small.
#'
#' The estimates also adjust through the outcome model, so a difference that remains is not bias in
#' itself, but it means that they rely on that model. Balance says nothing about covariates that
#' were not measured.
#'
#' A factor has a row for each level, or for the second of two; levels beyond the 49 most frequent
#' are pooled. A covariate with missing values is compared where it is known, and `is.na(column)`
#' compares how often it is missing. With a dose, the measure is the correlation with the amount;
#' with an instrument, the arms are those with the offer and without.
#'
#' @inheritParams average_effect
#' @param x The result of `balance()`.
#' @param ... Must be empty.
#' @return A data frame with a row per covariate or level: `variable`, `before` and `after`. Its
#'   attribute `sizes` has a row for each `group` that is compared, with its `rows` and
#'   `effective_rows`: the number of equally weighted rows that would give as precise a mean,
#'   without regard to clusters. With more than two arms, both have rows for each treatment, named
#'   in `arm`. `plot()` returns a Love plot as a ggplot.
#' @examples
#' study <- simulate_cate(500, confounding = 1, seed = 1)
#' fit <- ptcate(y ~ x, study, "treatment", seed = 1, threads = 2)
#' balance(fit)
#' plot(balance(fit, target = "treated"))
#' @export
balance <- function(fit, target = "all") {
  fit <- open_fit(fit)
  check_target(target, fit)
  need_rows(fit, "`balance()`", "Use the full fit.")
  covariates <- reported_covariates(fit)
  if (length(covariates) == 0) {
    fail("argument", "The fit has no covariates to compare.", "List them in its `formula`.")
  }
  columns_of <- function(j) compared_columns(covariates[[j]], names(covariates)[j])
  variables <- unlist(Map(compared_names, covariates, names(covariates)), use.names = FALSE)
  balance_of <- identification_family(fit)$balance
  parts <- balance_of(fit, target, variables, columns_of, length(covariates))
  about <- replace(about_effects(fit, target), names(parts$about), parts$about)
  caution_unknown_in_arm(unique(parts$table$variable[is.na(parts$table$before)]))
  structure(
    parts$table,
    sizes = parts$sizes, about = about, overlap = caution_target(fit, target),
    class = c("ptcate_balance", "data.frame")
  )
}

# Returns the `table`, the `sizes`, and `about`: the name of the `measure` and what it is `against`.
balance_by_arm <- function(fit, target, variables, columns_of, count) {
  counts <- tabulate(fit$rows$arm + 1L, length(fit$arms))
  parts <- lapply(treatments(fit$rows), function(arm) {
    own <- in_core(cpp_balance(fit$rows, arm, target, columns_of, count), "fit")
    pair <- c(1, arm + 1)
    sizes <- data.frame(group = fit$arms[pair], rows = counts[pair], effective_rows = own$effective)
    lapply(
      list(data.frame(variable = variables, own[c("before", "after")]), sizes), with_arm, fit, arm
    )
  })
  list(
    table = do.call(rbind, lapply(parts, `[[`, 1)), sizes = do.call(rbind, lapply(parts, `[[`, 2)),
    about = list(measure = "Standardised difference", against = against_text(about_effects(fit)))
  )
}

compared_levels <- function(values) {
  if (nlevels(values) == 2) levels(values)[2] else levels(values)
}

compared_columns <- function(values, name) {
  c(
    if (!all(is.na(values))) numeric_columns(values, name, compared_levels(values)),
    if (anyNA(values)) list(as.double(is.na(values)))
  )
}

compared_names <- function(values, name) {
  c(
    if (!all(is.na(values))) paste0(name, compared_levels(values)),
    if (anyNA(values)) paste0("is.na(", name, ")")
  )
}

caution_unknown_in_arm <- function(variables) {
  if (length(variables) > 0) {
    caution(
      "small_group",
      paste0(listed(ticked(variables)), " cannot be compared: it is missing throughout an arm."),
      "Leave it out of the covariates if it was recorded only after the arm was chosen."
    )
  }
}

# What the fit found of the covariates that weighting for this target leaves unlike, or NULL.
imbalance_text <- function(fit, target) {
  found <- if (length(target) == 1) fit$results[["imbalance"]][[target]]
  # Clipping a known chance unbalances the arms on purpose.
  is_clipped <- is_declared_trial(fit) && !is.null(fit$settings[["asked_clip"]])
  if (length(found$column) == 0 || is_clipped) {
    return(NULL)
  }
  order <- order(-abs(found$difference))
  names <- ticked(column_names(found$column[order], covariate_recipe(fit)))
  size <- paste0(
    if (length(names) > 1) "up to ", fixed(abs(found$difference[order[1]]), 2),
    " standard deviations"
  )
  if (is_declared_trial(fit)) {
    paste0(
      and_list(names), if (length(names) > 1) " differ" else " differs", " between the arms by ",
      size, ", which is more than chance allows under the `propensity` that was given."
    )
  } else {
    paste0(
      "Weighting for the effect ", target_words(fit)[[target]], " leaves the arms ", size,
      " apart in ", and_list(names), ", so it leans on the outcome model."
    )
  }
}

is_declared_trial <- function(fit) {
  isTRUE(fit$settings[["is_known"]])
}

caution_moved_covariates <- function(fit) {
  problem <- if (is_declared_trial(fit)) imbalance_text(fit, "all")
  if (!is.null(problem)) {
    caution("balance", problem, paste(
      "Leave out what was measured after treatment. If nothing was, check the randomisation, or",
      "let the propensity be estimated."
    ))
  }
}

caution_imbalance <- function(fit, target) {
  problem <- if (!is_declared_trial(fit)) imbalance_text(fit, target)
  if (!is.null(problem)) {
    caution("balance", problem, "See `balance()`, and try a `target` or `doses` with more overlap.")
  }
}
