#' Which covariates the effect model relies on
#'
#' Shuffles one original covariate at a time, among at most 5,000 training rows, and measures the
#' mean squared change in the estimated effect, over all treatments. All terms and levels of a
#' covariate count together. This describes the model: it does not show that a covariate causes the
#' differences, and correlated covariates share their importance.
#'
#' @section Whether it is more than noise:
#' A model relies on something even where the effect is constant. So each covariate is also checked
#' against the outcomes of up to 100,000 training rows, whatever `newdata` and `gamma` are:
#' * `confirmed` is the change that the doubly robust scores show along the pattern that the model
#'   at gamma = 0 has learned, each fold's model on the rows that it has not seen. It is about
#'   `effect_change` for a model that is right, more for one that is shrunk, and about 0 for one
#'   that has fitted noise. Its variance is doubled, as for the slope of [calibration()].
#' * `p_value` combines that with a test of the effect's slopes on the covariate's ranks or levels,
#'   as in [moderators()], by their harmonic mean weighted 1 to 2. `p_adjusted` allows for all
#'   covariates, by Holm's method.
#' * A covariate `stands_out` if the model uses it and `p_adjusted` is below 0.05.
#'
#' These are `NA` after [slim()]. `confirmed` is also `NA` with `folds = 1`, and for a fit of
#' format 1.
#'
#' @section With ranger:
#' A ranger forest is passed on to `ranger::importance()`, so the packages can be attached in either
#' order.
#'
#' @inheritParams gain_curve
#' @param newdata Data frame of rows to use instead of the training rows.
#' @param x An importance table.
#' @param ... Must be empty.
#' @return A data frame with a row per covariate, most important first: `variable`, `importance`
#'   (its share of the total, or 0 if the effect is constant), `effect_change` (the root mean
#'   squared change, in outcome units), `confirmed` with its `std_error` and 95% interval `conf_low`
#'   to `conf_high`, `p_value`, `p_adjusted` and `stands_out`. `plot()` returns a ggplot.
#' @examples
#' trial <- transform(simulate_cate(500, seed = 1), noise = sin(1:500))
#' fit <- ptcate(y ~ x + noise, trial, "treatment", seed = 1, threads = 2)
#' importance(fit)
#' plot(importance(fit))
#' @export
importance <- function(fit, newdata = NULL, gamma = NULL, ...) {
  if (missing(fit) || inherits(fit, "ranger")) {
    return(forest_importance(fit, ...))
  }
  check_dots(list(...), names(formals(importance)))
  fit <- open_fit(fit)
  if (is.null(newdata)) need_rows(fit, "`importance()`")
  change <- shuffled_changes(fit, newdata, gamma_index(fit, gamma))
  evidence <- importance_evidence(fit)
  own <- cpp_importances(change, evidence$p_adjusted)
  table <- data.frame(variable = as.character(fit$recipe$needs), own[1:2], evidence, own[3])
  if (is.null(fit[["rows"]])) table$stands_out[] <- NA
  caution_overlap(fit$results$overlap, fit, "how the effect varies")
  structure(
    `rownames<-`(table[order(change, decreasing = TRUE), ], NULL),
    overlap = overlap_notice(fit$results$overlap, fit),
    class = c("ptcate_importance", "data.frame")
  )
}

# For each of the recipe's columns, the mean squared change in the effect when it is shuffled.
shuffled_changes <- function(fit, newdata, index) {
  table <- if (is.null(newdata)) training_table(fit) else new_table(fit, newdata)
  if (table$rows < 2) fail("data", "`newdata` has too few rows to shuffle.", "Give at least two.")
  rows <- withr::with_seed(fit$settings$seed, sample.int(table$rows, min(table$rows, 5000)))
  table <- table_rows(table, rows)
  is_weighted <- is.null(newdata) && length(fit$rows$weights) > 1
  sampling <- list(count = length(rows), weights = if (is_weighted) fit$rows$weights[rows] else 1)
  effects <- rule_effects(fit, index, apply_recipe(fit$recipe, table))
  vapply(fit$recipe$needs, function(name) {
    design <- suppressWarnings(apply_recipe(fit$recipe, shifted(table, name, 1)))
    cpp_shuffled_change(sampling, effects, list(rule_effects(fit, index, design)))
  }, 0, USE.NAMES = FALSE)
}

#' @export
`[.ptcate_importance` <- function(x, ...) plain_part(x, ...)

most_shown <- 20

#' @rdname importance
#' @export
print.ptcate_importance <- function(x, ...) {
  shown <- utils::head(x, most_shown)
  decimals <- decimals_for(shown$effect_change[1] / 10)
  print_lines(
    attr(x, "overlap"), "How much the estimated effect changes when a covariate is shuffled:"
  )
  cat(sep = "\n", text_table(c(
    list(
      covariate = shown$variable, share = percent(shown$importance),
      "typical change" = fixed(shown$effect_change, decimals)
    ),
    if (!all(is.na(shown$confirmed))) {
      list(confirmed = fixed(shown$confirmed, decimals), s.e. = fixed(shown$std_error, decimals))
    },
    if (!all(is.na(shown$p_adjusted))) list("adjusted p" = p_text(shown$p_adjusted))
  )))
  print_lines(more_line(nrow(x) - most_shown), importance_finding(x))
  invisible(x)
}

importance_finding <- function(table) {
  if (anyNA(table$stands_out)) {
    "A slim fit cannot tell whether these are more than noise."
  } else if (any(table$stands_out)) {
    paste0("Standing out from noise: ", listed(table$variable[table$stands_out], 10), ".")
  } else {
    "Nothing stands out: this ranking may be noise."
  }
}

#' @rdname importance
#' @export
plot.ptcate_importance <- function(x, ...) {
  shown <- utils::head(x, most_shown)
  shown$variable <- top_down(shown$variable)
  panels <- c("What the model relies on", "What the outcomes confirm")
  in_panel <- function(place) cbind(shown, panel = factor(panels[place], panels))
  has_intervals <- !all(is.na(shown$confirmed))
  ggplot2::ggplot(in_panel(1), ggplot2::aes(.data$effect_change, .data$variable)) +
    ggplot2::geom_col(ggplot2::aes(fill = .data$stands_out), width = 0.7, show.legend = FALSE) +
    ggplot2::geom_vline(xintercept = 0, colour = "grey50") +
    (if (has_intervals) {
      list(
        ggplot2::geom_pointrange(
          ggplot2::aes(.data$confirmed, xmin = .data$conf_low, xmax = .data$conf_high), in_panel(2),
          size = 0.25, na.rm = TRUE
        ),
        ggplot2::facet_wrap("panel", scales = "free_x")
      )
    }) +
    ggplot2::scale_fill_manual(
      values = c("FALSE" = "grey75", "TRUE" = colours[["blue"]]), na.value = "grey75"
    ) +
    x_numbers(panels = 1 + has_intervals, beside = label_width(shown$variable)) +
    ggplot2::scale_y_discrete(labels = shortened) +
    plot_labels(
      "Typical change in the estimated effect when shuffled", NULL,
      c(
        importance_finding(x), if (has_intervals) "Lines: 95% intervals.",
        unshown_text(nrow(x) - nrow(shown), "smaller changes")
      ),
      overlap = attr(x, "overlap")
    )
}
