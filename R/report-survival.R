# Censored outcomes as curves.

most_curve_rows <- 50000

# Under the selected rule and under each arm, the doubly robust `survival` over time or, for a risk,
# each `cause`'s cumulative `incidence`.
survival_curves <- function(fit) {
  reading <- fit$outcome[["reading"]]
  if (is.null(reading[["horizon"]])) {
    fail(
      "argument", "Only a censored outcome has survival curves.", "Fit with `Surv(time, status)`."
    )
  }
  if (fit$outcome$kind != "competing") {
    return(spared_curves(fit))
  }
  causes <- c(reading[["cause"]] %||% "event", intersect(reading[["causes"]], names(fit[["also"]])))
  do.call(rbind, lapply(causes, function(cause) {
    curves <- spared_curves(seen_by_outcome(fit, if (cause != causes[1]) cause))
    data.frame(
      cause = factor(cause, causes), curves[c("time", "rule")], incidence = 1 - curves$survival,
      std_error = curves$std_error, conf_low = 1 - curves$conf_high, conf_high = 1 - curves$conf_low
    )
  }))
}

# The chance of no event of the outcome's own cause.
spared_curves <- function(fit) {
  chosen <- if (fit$rows$count > most_curve_rows) {
    withr::with_seed(fit$settings$seed, sample.int(fit$rows$count, most_curve_rows))
  }
  rows <- take_scores(fit$rows, chosen)
  design <- apply_recipe(
    fit$nuisances$recipe %||% fit$recipe, table_rows(training_table(fit), chosen)
  )
  data <- core_data(rows, design, FALSE, fit$settings)
  times <- fit$outcome$reading$horizon * 1:40 / 40
  curves <- in_core(cpp_survival_curves(data, fit$settings, times, thread_count()), "fit")
  rules <- c("learned rule", paste("everyone on", c(fit$arms[-1], fit$arms[1])))
  start <- list(survival = 1, std_error = 0, conf_low = 1, conf_high = 1)
  curves <- do.call(rbind, Map(curves, rules, f = function(curve, rule) {
    data.frame(time = c(0, times), rule = factor(rule, rules), Map(c, start, curve))
  }))
  `rownames<-`(curves[order(curves$time), ], NULL)
}

plot_survival <- function(fit) {
  curves <- survival_curves(fit)
  shown <- leading_treatments(fit, judge_targeting(fit), most_coloured_treatments)
  rules <- levels(curves$rule)[c(1, shown + 1, nlevels(curves$rule))]
  labels <- c(rules[1], paste("everyone on", shortened(arm_labels(fit)[c(shown + 1, 1)], 24)))
  is_named <- curves$rule %in% rules
  is_learned <- curves$rule == rules[1]
  causes <- nlevels(curves[["cause"]])
  height <- if (causes > 0) "incidence" else "survival"
  ggplot2::ggplot(curves, ggplot2::aes(.data$time, .data[[height]], group = .data$rule)) +
    ggplot2::geom_ribbon(
      ggplot2::aes(ymin = .data$conf_low, ymax = .data$conf_high), curves[is_learned, ],
      alpha = 0.12
    ) +
    ggplot2::geom_line(data = curves[!is_named, ], colour = "grey75", linewidth = 0.3) +
    ggplot2::geom_line(
      ggplot2::aes(colour = .data$rule, linetype = .data$rule), curves[is_named, ],
      linewidth = 0.8
    ) +
    rule_scales(rules, shown, labels) +
    cause_panels(causes) +
    x_numbers(panels = max(causes, 1)) +
    y_numbers(axis_percent) +
    plot_labels(
      paste("Time in", time_words(fit$outcome)),
      if (causes > 0) "Cumulative incidence" else "Chance of no event",
      c(
        "Adjusted for confounding and censoring, before any cost.",
        if (!is_in_sample(fit)) "Each row follows a rule learned without it.",
        "Band: the rule's 95% interval.",
        if (!all(is_named)) "Thin lines: the other arms."
      ),
      is_in_sample(fit), overlap_notice(fit$results$overlap, fit)
    )
}

cause_panels <- function(count) {
  if (count > 1) {
    ggplot2::facet_wrap(
      ggplot2::vars(.data$cause), ncol = panel_columns(count),
      labeller = ggplot2::as_labeller(function(causes) shortened(causes, 24))
    )
  }
}
