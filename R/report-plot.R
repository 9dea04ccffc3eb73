#' Plot a fit
#'
#' The default answers the questions of [summary.ptcate()]. Its title is the advice, above whether
#' effects vary, the verdict and its chance. It draws doubly robust effects, overall and in groups:
#' by what the effect clearly varies with, baseline risk included, and else by the covariates on
#' which the effect model relies most. Groups under 3% of the rows are left out. The same rows chose
#' the groups and the intervals do not allow for it, so confirm a difference with [moderators()].
#' Unless the learned rule is all but the baseline, a second panel has its gain over that, beside
#' the other blanket rules'.
#'
#' Where arms are told apart by colour, at most four treatments are: the best single one, and those
#' that the rule gives most. Text is laid out for a width of 7 inches or more.
#'
#' @param x A `ptcate` fit.
#' @param type String:
#'   * `"overview"`: as above;
#'   * `"tradeoff"`: the value and the accuracy along the gamma path, beside the blanket rules;
#'   * `"effect"`, `"alpha"`: that quantity along a covariate, averaged over the other covariates;
#'   * `"overlap"`: the propensities in each arm, which should cover the same range; for a dose,
#'     the amounts that rows got, and how many rows lack each dose;
#'   * `"survival"`: for a censored outcome, the adjusted survival or incidence curves under the
#'     rule and under each arm, from at most 50,000 rows. The plot's `data` holds them with their
#'     intervals;
#'   * `"limits"`: the gain as each bound of the budget and [limits][ptcate_limits] moves. The line
#'     comes from one split of the rows and the fitted rule's point from all, so they can differ;
#'   * `"loss"`: the effect model's training and validation loss.
#' @param covariate String: the column for `"effect"` and `"alpha"`, or a character vector: those
#'   that form the groups of `"overview"`. `NULL` is what the effect model relies on most, or the
#'   first covariates if it relies on none.
#' @param gamma Numeric vector: the gammas for `"effect"`, `"alpha"` and `"loss"`. `NULL` is 0 and
#'   the selected one.
#' @param ... Must be empty.
#' @return A ggplot.
#' @examples
#' trial <- simulate_cate(500, seed = 1)
#' fit <- ptcate(y ~ x, trial, "treatment", effect_model = "linear", seed = 1, threads = 2)
#' plot(fit)
#' plot(fit, type = "effect", gamma = c(0, 0.98))
#' @export
plot.ptcate <- function(x, type = "overview", covariate = NULL, gamma = NULL, ...) {
  check_dots(list(...), names(formals(plot.ptcate)))
  x <- open_fit(x)
  check_choice(
    type, "type",
    c("overview", "tradeoff", "effect", "alpha", "overlap", "loss", "survival", "limits")
  )
  indices <- unique(vapply(gamma %||% c(0, x$gamma), gamma_index, 0L, fit = x))
  by_row <- c("effect", "alpha", "overlap", "survival", if (!is.null(covariate)) "overview")
  if (type %in% by_row) need_rows(x, "This plot", "Use the full fit.")
  switch(type,
    overview = plot_overview(x, covariate),
    tradeoff = plot_tradeoff(x),
    overlap = identification_family(x)$plot_overlap(x),
    survival = plot_survival(x),
    limits = plot_limits(x),
    loss = plot_loss(x, indices),
    plot_along(x, type, covariate, indices)
  )
}

plot_tradeoff <- function(fit) {
  judgement <- judge_targeting(fit)
  table <- judgement$table
  path <- table[table$rule == "ptcate", ]
  better <- if (fit$settings$direction > 0) "higher" else "lower"
  panels <- c(
    paste0("Mean outcome net of cost\n(", better, " is better)"),
    "Squared error of the effect,\nless that at gamma = 0"
  )
  panel <- factor(panels, panels)
  margin <- path$gain_conf_high - path$gain
  points <- rbind(
    data.frame(path[c("gamma", "selected")], panel = panel[1], y = path$value, margin = margin),
    data.frame(
      path[c("gamma", "selected")],
      panel = panel[2], y = path$effect_mse - path$effect_mse[1],
      margin = 0
    )
  )
  shown <- leading_treatments(fit, judgement, most_coloured_treatments)
  rules <- rule_names(fit, judgement, shown)
  rules <- factor(rules, rules)
  blankets <- data.frame(
    panel = panel[1], rule = rules[-1],
    y = table$value[c(which(table$rule == "all")[shown], which(table$rule == "none"))]
  )
  points$rule <- rules[1]
  # Keeps a negligible change in the error from filling its panel.
  headroom <- data.frame(gamma = 0, panel = panel[2], y = 0.1 * fit$path$scale^2, rule = rules[1])
  spread <- ggplot2::aes(ymin = .data$y - .data$margin, ymax = .data$y + .data$margin)
  ggplot2::ggplot(
    points, ggplot2::aes(.data$gamma, .data$y, colour = .data$rule, linetype = .data$rule)
  ) +
    ggplot2::geom_hline(
      ggplot2::aes(yintercept = .data$y, colour = .data$rule, linetype = .data$rule), blankets,
      linewidth = 0.7
    ) +
    ggplot2::geom_linerange(spread, alpha = 0.45, show.legend = FALSE) +
    (if (nrow(path) > 1) ggplot2::geom_line()) +
    ggplot2::geom_point(show.legend = FALSE) +
    ggplot2::geom_point(
      data = points[points$selected, ], shape = 1, size = 5, show.legend = FALSE
    ) +
    ggplot2::geom_blank(data = headroom) +
    ggplot2::facet_wrap("panel", scales = "free_y") +
    ggplot2::scale_x_continuous(limits = 0:1, labels = axis_numbers) +
    y_numbers() +
    rule_scales(rules, shown) +
    plot_labels(
      "gamma: 0 favours accurate effects, 1 good decisions", NULL,
      c(
        "Circled: selected. Bars: 95% intervals for the difference from the best blanket rule.",
        unshown_arms_text(fit, shown)
      ),
      is_in_sample(fit), if (judgement$scope == "supported") supported_caption(fit)
    )
}

plot_overlap <- function(fit) {
  is_pair <- length(fit$arms) == 2
  # Of two chances, one gives the other.
  shown <- if (is_pair) 2 else seq_along(fit$arms)
  sides <- if (is_pair) arm_labels(fit)[2:1] else c("Got this arm", "Got another")
  top <- if (is_pair) 1 else min(1, 1.5 * max(vapply(fit$rows$propensity, max, 0)))
  bins <- if (is_pair) 50 else 30
  counts <- do.call(rbind, lapply(shown, function(k) {
    is_other <- fit$rows$arm != k - 1
    bin <- pmin(floor(fit$rows$propensity[[k]] / top * bins), bins - 1) + 1
    rows <- matrix(tabulate(bin + bins * is_other, 2 * bins), bins)
    data.frame(
      propensity = top * (seq_len(bins) - 0.5) / bins, arm = fit$arms[k],
      side = factor(sides, sides)[c(col(rows))], rows = c(rows),
      share = c(proportions(rows, 2)) * c(1, -1)[c(col(rows))]
    )
  }))
  cutoffs <- data.frame(arm = fit$arms, at = fit$rows$cutoffs)
  if (is_pair) cutoffs$at[1] <- 1 - cutoffs$at[1]
  cutoffs <- cutoffs[fit$rows$cutoffs > 0, ]
  ggplot2::ggplot(counts, ggplot2::aes(.data$propensity, .data$share)) +
    ggplot2::geom_col(ggplot2::aes(fill = .data$side), width = top / bins, position = "identity") +
    ggplot2::geom_vline(ggplot2::aes(xintercept = .data$at), cutoffs, linetype = "dashed") +
    x_numbers(axis_percent, length(shown)) +
    y_numbers(function(breaks) axis_percent(abs(breaks)), n.breaks = if (length(shown) > 8) 3) +
    ggplot2::scale_fill_manual(NULL, values = unname(colours[c("blue", "orange")])) +
    plot_labels(
      paste("Probability of", if (is_pair) sides[1] else "the arm"), "Share of each side's rows",
      c(
        "The two sides should cover the same range.",
        if (nrow(cutoffs) > 0) "Dashed: where support ends."
      ),
      overlap = if (fit$results$overlap$is_poor) overlap_problem(fit$results$overlap, fit)
    ) +
    arm_panels(about_effects(fit), length(shown))
}

plot_loss <- function(fit, indices) {
  curves <- do.call(rbind, lapply(indices, function(index) {
    history <- fit$path$points[[index]]$history
    data.frame(
      panel = paste("gamma =", fit$settings$gamma[index]), step = history$step,
      rows = rep(c("training", "validation"), each = length(history$step)),
      loss = c(history$train, history$validation)
    )
  }))
  curves <- curves[!is.na(curves$loss), ]
  ggplot2::ggplot(curves, ggplot2::aes(.data$step, .data$loss, colour = .data$rows)) +
    ggplot2::geom_line(data = curves[curves$step > 0, ]) +
    ggplot2::geom_point(size = 1.2) +
    ggplot2::facet_wrap("panel", scales = "free") +
    x_numbers(panels = length(indices), beside = 8 * length(indices)) +
    y_numbers() +
    colour_scale("Rows", 2) +
    plot_labels(
      "Training step", "Loss, in standardised units",
      if (is_linear(fit)) {
        "A linear model at gamma = 0 is solved in one step."
      } else if (is_chart(fit)) {
        "A tree or card is found by search, so only its final loss is shown."
      }
    )
}
