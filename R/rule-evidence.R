# What the training rows say of a rule: its leaves' intervals, and how far the folds agree with it.

with_leaf_intervals <- function(described, fit, index, design, level) {
  rows <- fit$rows
  cells <- in_core(cpp_chart_cells(fit$path$points[[index]]$effect, design), "fit")
  group <- described$group[cells]
  rivals <- (2 * length(design$columns))^pmin(described$conditions, 2)
  intervals <- do.call(rbind, lapply(treatments(rows), function(arm) {
    own <- in_core(cpp_searched_effects(rows, arm, as.integer(group) - 1L, rivals, level), "fit")
    list2DF(own[names(own) != "df"])
  }))
  described$table[names(intervals)] <- intervals
  described$level <- level
  described
}

stability_lines <- function(fit, index, design) {
  rows <- fit$rows
  folds <- fit$settings$folds
  if (folds == 1) {
    return("Stability: unknown, since the fit has one fold.")
  }
  point <- fit$path$points[[index]]
  stakes <- core_stakes(rows, fit$settings)
  choices <- best_arms(rule_effects(fit, index, design), point, stakes, design)
  agreement <- row_mean(rows, choices == rows$choices[[index]])$estimate
  stability <- fit$results[["answer"]]$stability
  paste0(
    "Stability: found again without each of ", folds, " folds, the rule makes the same decision ",
    "for ", share_text(agreement), " of the rows left out.",
    if (index == gamma_index(fit, NULL) && isTRUE(stability >= 0)) {
      paste0(" Folds share most rows; a whole new sample would keep ", hedged_share(stability), ".")
    },
    usage_text(fit, index)
  )
}

usage_text <- function(fit, index) {
  own <- asked_columns(fit$path$points[[index]]$effect)
  if (length(own) == 0) {
    return(NULL)
  }
  asked <- tryCatch(
    unlist(lapply(fit$training$alphas, function(fold) fold$points[[index]]$asked)),
    error = function(error) NULL
  )
  if (!is_index(asked, length(fit$recipe$design$order))) {
    fail_damaged("a fold's rule is missing or malformed")
  }
  labels <- vapply(own, column_label, "", fit$recipe, design_pieces(fit$recipe))
  paste0(" Those rules use ", listed(paste(labels, "in", tabulate(asked, max(own))[own]), Inf), ".")
}
