# Brings a fit of an earlier format up to the current one as it enters. The saved object is
# untouched.

migrated <- function(fit) {
  is_first <- fit$format == 1
  fit <- from_format_2(if (is_first) from_format_1(fit) else fit)
  # Format 1 had no notion of support, and so a wrong verdict where much of it is lacking.
  if (is_first && !is.null(fit[["rows"]]) && overlap_of(fit$rows)$is_poor) {
    fit$results <- cpp_results(fit$rows, core_stakes(fit$rows, fit$settings))
  }
  fit
}

from_format_2 <- function(fit) {
  fit$format <- 3L
  fit$identification <- "unconfounded"
  fit$outcome$kind <- outcome_kind(fit$outcome[["reading"]])
  with_multipliers <- function(path) {
    path$points <- lapply(path$points, function(point) {
      multipliers <- if (has_budget(fit)) point$multiplier else numeric()
      c(point[names(point) != "multiplier"], list(multipliers = multipliers))
    })
    path
  }
  fit$path <- with_multipliers(fit$path)
  selected <- match(fit$gamma, fit$settings$gamma)
  judged <- cpp_judge(fit$results, selected)
  fit$results$judgement <- judged$judgement
  overlap <- fit$results$overlap
  fit$results$overlap <- c(
    overlap[c("share", "count", "arms", "is_poor")],
    lacks_most = judged$lacks_most, is_unfollowed = !is.null(overlap[["unseen"]])
  )
  if (!is.null(fit[["rows"]])) {
    fit$rows <- with_outcome_fields(fit$rows, fit$outcome)
    fit$rows[c("identification", "selected")] <- list(fit$identification, selected)
    fit$training$alphas <- lapply(fit$training$alphas, with_multipliers)
  }
  with_column_record(fit)
}

from_format_1 <- function(fit) {
  fit$cost$column <- fit$roles[["cost"]] %||% NA_character_
  fit$roles$cost <- NULL
  fit$price <- list(mean = 1, column = NA_character_, is_constant = TRUE)
  fit$counts$splits <- 1L
  fit$settings$needs_alpha <- TRUE
  known <- fit$nuisances[["known_propensity"]]
  if (!is.null(known)) fit$nuisances$known_propensity <- c(1 - known, known)
  if (!is.null(known %||% fit$roles[["propensity"]])) fit$learners[["propensity"]] <- "known"
  if (!is.null(fit$nuisances[["propensity"]])) {
    fit$nuisances$propensity$members <- lapply(
      fit$nuisances$propensity$members, utils::modifyList, list(first_output = 1L)
    )
  }
  fit$results <- results_from_format_1(fit$results, (fit$counts[["clusters"]] %||% Inf) - 1)
  if (!is.null(fit[["rows"]])) {
    fit$rows <- rows_from_format_1(fit$rows, fit$settings, fit$results$all$shares)
  }
  fit
}

results_from_format_1 <- function(results, df) {
  values <- results$values
  colnames(values) <- c(
    "share", "effect_mse",
    paste0(rep(c("value", "arm 1", "none", "observed"), each = 2), c("", " error"))
  )
  estimates <- function(name) {
    list(
      estimate = values[, name], std_error = values[, paste(name, "error")],
      df = rep(df, nrow(values))
    )
  }
  average <- list(estimate = results$average[1], std_error = results$average[2], df = df)
  list(
    all = list(
      value = estimates("value"),
      gain = lapply(rlang::set_names(c("arm 1", "none", "observed")), estimates),
      shares = cbind(values[, "share"]), effect_mse = utils::head(values[, "effect_mse"], -3)
    ),
    overlap = list(share = 0, count = 0L, arms = integer(), is_poor = FALSE),
    effects = list(all = c(average, unsupported = 0, is_identified = TRUE))
  )
}

rows_from_format_1 <- function(old, settings, shares) {
  rows <- old[intersect(c("kept", "count", "y", "arm", "weights", "clusters", "fold"), names(old))]
  rows$mu <- list(old$mu0, old$mu1)
  rows$propensity <- list(1 - old$propensity, old$propensity)
  # Its propensities were stored clipped, which marks the rows that lack support.
  clipped <- settings$clip * (1 + 1e-9)
  rows$cutoffs <- clipped * (vapply(rows$propensity, min, 0) < clipped)
  rows[c("clip", "folds", "splits")] <- list(0, settings$folds, 1L)
  rows[c("cost", "price")] <- list(list(old$cost), list(1))
  rows$effects <- lapply(old$effects, list)
  rows$choices <- lapply(
    old$effects, function(effect) as.raw(settings$direction * effect > old$cost)
  )
  rows$final_shares <- as.list(shares[seq_along(old$effects)])
  # How far the folds' rankings differ was not kept, so the bound serves.
  rows$instability <- as.double(settings$folds > 1)
  if (settings$folds > 1) {
    rows$votes <- list((1 - sqrt(1 - 4 * old$instability / (settings$folds - 1))) / 2)
  }
  rows
}
