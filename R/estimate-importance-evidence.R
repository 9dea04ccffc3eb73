# Whether the outcomes bear out the effect model's reliance on each covariate. A model always relies
# on something, also where the effect is constant.

# Each shuffle encodes all covariates anew, so wide tables get fewer rows.
most_evidence_cells <- 4e7
most_evidence_rows <- 1e5
most_shuffles <- 4

evidence_columns <- c("confirmed", "std_error", "conf_low", "conf_high", "p_value", "p_adjusted")

# A row for each of the recipe's columns.
importance_evidence <- function(fit) {
  names <- fit$recipe$needs
  if (is.null(fit[["rows"]]) || length(names) == 0) {
    return(list2DF(lapply(rlang::set_names(evidence_columns), function(column) {
      rep(NA_real_, length(names))
    })))
  }
  affordable <- min(max(most_evidence_cells / length(names)^2, 5000), most_evidence_rows)
  count <- min(fit$rows$count, affordable)
  chosen <- withr::with_seed(fit$settings$seed, sample.int(fit$rows$count, count))
  rows <- take_scores(fit$rows, chosen)
  table <- table_rows(kept_table(fit), fit$rows[["kept"]][chosen] %||% chosen)
  models <- fit[["spread"]][["folds"]]
  shuffles <- if (length(models) > 1) min(affordable %/% count, most_shuffles) else 0
  effects <- if (shuffles > 0) out_of_fold_effects(table, fit, models, rows$fold)
  p_values <- slope_p_values(fit, rows, table)
  evidence <- do.call(rbind, Map(names, p_values, f = function(name, slopes) {
    shuffled <- lapply(seq_len(shuffles), function(step) {
      out_of_fold_effects(shifted(table, name, step), fit, models, rows$fold)
    })
    own <- in_core(cpp_reliance(rows, effects, shuffled, slopes[!is.na(slopes)]), "fit")
    data.frame(with_interval(own, "confirmed"), p_value = own$p_value)
  }))
  data.frame(evidence, p_adjusted = cpp_holm(evidence$p_value), row.names = NULL)
}

# For each column, the p-values of its slopes. Whether an effect is constant does not depend on the
# target or on a covariate's scale, so the steadiest target and ranks serve, which extreme weights
# and values do not upset.
slope_p_values <- function(fit, rows, table) {
  covariates <- reported_covariates(fit, table, fit$recipe)
  ranked <- lapply(covariates, function(values) {
    if (is.factor(values)) values else rank(values, na.last = "keep")
  })
  slopes <- screen_covariates(rows, ranked, identification_family(fit)$steadiest)
  needs <- attr(covariates, "needs")[slopes$covariate]
  split(rep(as.double(slopes$p_value), lengths(needs)), factor(unlist(needs), fit$recipe$needs))
}

# By treatment, each row's effect by its own fold's model.
out_of_fold_effects <- function(table, fit, models, fold) {
  treatments <- length(fit$arms) - 1
  by_fold <- lapply(sort(unique(fold)), function(own) {
    design <- suppressWarnings(apply_recipe(fit$recipe, table_rows(table, which(fold == own))))
    run_models(models[own], design, treatments)
  })
  lapply(seq_len(treatments), function(arm) unsplit(lapply(by_fold, `[[`, arm), fold))
}

# Where the rows are in random order, each may take the value of one further on.
shifted <- function(table, name, step) {
  places <- (seq_len(table$rows) + step - 1) %% table$rows + 1
  table_replace(table, name, take(table_column(table, name), places))
}
