# The strength of covariates that were measured, as a yardstick for one that was not.

# Each costs a cross-fit, so more than these are measured only together.
most_benchmarks <- 10

# Returns, by label, the columns to leave out: each term's, and last those of all together.
read_benchmark <- function(fit, benchmark) {
  if (is.null(benchmark)) {
    return(NULL)
  }
  terms <- if (inherits(benchmark, "formula") && length(benchmark) == 2) {
    parts <- summed_parts(benchmark[[2]])
    rlang::set_names(lapply(parts, all.vars), vapply(parts, variable_label, ""))
  } else if (is.character(benchmark) && !anyNA(benchmark)) {
    as.list(rlang::set_names(benchmark))
  }
  terms <- lapply(terms[!duplicated(names(terms))], as_utf8)
  if (length(terms) == 0 || any(lengths(terms) == 0)) {
    fail_argument("benchmark", "`~covariate`, or the names of covariates", benchmark)
  }
  covariates <- covariate_recipe(fit)$needs
  unknown <- setdiff(unlist(terms), covariates)
  if (length(unknown) > 0) {
    fail(
      "argument",
      paste0("`benchmark` names ", listed(ticked(unknown)), ", which the fit does not adjust for."),
      if (length(covariates) > 0) paste0("Choose among ", listed(ticked(covariates), 10), ".")
    )
  }
  label <- paste(names(terms), collapse = " + ")
  together <- rlang::set_names(list(unlist(terms)), shortened(label, 60))
  c(if (length(terms) %in% 2:most_benchmarks) terms, together)
}

summed_parts <- function(expr) {
  if (rlang::is_call(expr, "+", n = 2)) c(summed_parts(expr[[2]]), expr[[3]]) else list(expr)
}

# A row per benchmark and finding. `arm` has each finding's treatment, or NA for the gain.
benchmark_strengths <- function(fit, omitted, target, arm) {
  if (is.null(omitted)) {
    return(NULL)
  }
  recipe <- covariate_recipe(fit)
  design <- suppressWarnings(apply_recipe(recipe, training_table(fit)))
  sources <- lapply(design_layout(recipe)[recipe$design$order], function(column) {
    as_utf8(unlist(lapply(recipe$variables[column$variables], all.vars)))
  })
  # The fit's own models may be of other learners, or averaged over splits.
  whole <- rescored_rows(fit, design, TRUE)
  place <- replace(arm, is.na(arm), length(fit$arms))
  do.call(rbind, unname(Map(omitted, names(omitted), f = function(columns, label) {
    is_kept <- !vapply(sources, function(own) any(own %in% columns), TRUE)
    reduced <- rescored_rows(fit, design, is_kept)
    strengths <- in_core(cpp_benchmark_strengths(whole, reduced, target), "fit")
    data.frame(benchmark = label, row = seq_along(arm), lapply(strengths, `[`, place))
  })))
}

# The fit's rows with nuisances that are cross-fitted on some columns. Stand-ins stay as they are.
rescored_rows <- function(fit, design, is_kept) {
  by_column <- setdiff(names(design), "rows")
  design[by_column] <- lapply(design[by_column], function(values) {
    values[rep_len(is_kept, length(values))]
  })
  rows <- fit$rows[intersect(c("count", "y", "arm", "weights", "clusters"), names(fit$rows))]
  rows[c("cost", "identification")] <- list(fit$rows$cost, fit$identification)
  rows[c("outcome", "is_assumed")] <- list(list(kind = "plain"), FALSE)
  settings <- fit$settings
  can_split <- is.null(short_arm(rows, length(fit$arms), new_row_folds))
  settings[c("folds", "is_known")] <- list(if (can_split) new_row_folds else settings$folds, FALSE)
  data <- core_data(fit$rows, design, all(rows$y %in% 0:1), settings)
  data$rows <- c(rows, data$rows["is_binary"])
  with_fields(rows, in_core(cpp_score_new_rows(data, list(), settings, thread_count()))$rows)
}
