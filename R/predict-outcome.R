# Predicted outcomes of new rows, which agree with their effects.

# The outcomes that are possible, for a fit whose effects come from the same covariates and the same
# first stage as its outcomes. Else NULL.
possible_outcomes <- function(study, learners, settings) {
  is_default <- learners$outcome$kind == "auto" && settings$pseudo_outcome == "auto"
  if (is_default && is.null(study$modifiers) && study$identification == "unconfounded") {
    highest <- if (study$outcome$is_binary) 1 else study$outcome$reading[["horizon"]] %||% Inf
    c(if (min(study$rows$y) >= 0) 0 else -Inf, highest)
  }
}

agreeing_outcomes <- function(fit, design, mu) {
  range <- fit$nuisances[["range"]]
  if (is.null(range) || design$rows == 0) {
    return(mu)
  }
  sizes <- c(fit$counts$used - sum(fit$counts$treated), fit$counts$treated)
  effects <- flexible_effects(fit, design)
  in_core(cpp_agreeing_outcomes(mu, effects, proportions(sizes), range), "fit")
}
