# How a fit kept its limits, and what they cost.

# The run, with what its rows say of each limit.
with_limit_values <- function(run) {
  if (is.null(run$settings[["limits"]] %||% run$settings[["budget"]])) {
    return(run)
  }
  values <- limit_values(run$rows, run$settings)
  means <- utils::tail(values$means, length(run$settings[["limits"]]))
  for (place in seq_along(means)) {
    if (is.null(run$settings$limits[[place]][["outcome"]])) next
    run$settings$limits[[place]]$columns <- as.list(means[[place]])
  }
  if (!is.null(run$rows[["loads"]])) check_limits_hold(run$rows, run$settings)
  run$results$limits <- values[interval_ends]
  run
}

limit_values <- function(rows, settings) {
  stakes <- measured_stakes(rows, settings)
  in_core(cpp_limit_values(rows, stakes, lapply(limit_ends(stakes$limits), `[[`, "sides")), "fit")
}

limits_table <- function(fit) {
  ends <- limit_ends(fitted_limits(fit))
  field <- function(name) vapply(ends, `[[`, 0, name)
  values <- fit$results[["limits"]]
  # A budget that was saved without its values.
  if (is.null(values) && length(ends) > 0 && !is.null(fit[["rows"]])) {
    values <- limit_values(fit$rows, fit$settings)
  }
  shown <- function(name) field("offset") + field("sign") * (values[[name]] %||% NA_real_)
  # Retargeting bends the effects, and their multipliers with them.
  multipliers <- fit$path$points[[1]]$multipliers
  data.frame(
    limit = vapply(ends, limit_text, ""), bound = field("bound"), estimate = shown("estimate"),
    conf_low = pmin(shown("conf_low"), shown("conf_high")),
    conf_high = pmax(shown("conf_low"), shown("conf_high")),
    shadow_price = vapply(ends, function(end) 0 + end$sign * sum(multipliers[end$sides]), 0)
  )
}

# A rule can fail a limit whose loads its class, or its modifiers, cannot follow.
caution_broken_limits <- function(fit) {
  if (!has_limits(fit)) {
    return(invisible())
  }
  ends <- limit_ends(fitted_limits(fit))
  room <- vapply(ends, function(end) end$sign * (end$bound - end$offset), 0)
  is_learned <- vapply(ends, function(end) is_learned_limit(end$limit), TRUE)
  broken <- which(is_learned & fit$results$limits$conf_low > room + 1e-9)
  if (length(broken) > 0) {
    own <- limits_table(fit)[broken[1], ]
    caution(
      "limits",
      paste0(
        "Out of fold, the rule breaks the limit of ", own$limit, ": it has ",
        interval_text(own$estimate, own$conf_low, own$conf_high), "."
      ),
      "Use a more flexible `effect_model`, or more `modifiers`."
    )
  }
}

limit_lines <- function(fit) {
  if (!has_limits(fit)) {
    return(NULL)
  }
  table <- limits_table(fit)
  values <- vapply(asplit(table[interval_ends], 1), function(ends) {
    if (!isTRUE(ends[[3]] > ends[[2]])) {
      return(amount_label(ends[[1]]))
    }
    interval_text(ends[[1]], ends[[2]], ends[[3]])
  }, "")
  c(
    paste0("Limits, with the rule's ", if (!is_in_sample(fit)) "out-of-fold ", "values:"),
    paste0("  ", table$limit, ": ", values, ifelse(table$shadow_price == 0, "; does not bind", ""))
  )
}

tradeoff_steps <- 25

# The out-of-fold gain as one bound moves and the others stay.
limit_tradeoff <- function(fit, end, stakes) {
  at <- function(rooms) {
    in_core(kind = "fit", cpp_limit_tradeoffs(
      fit$rows, stakes, end$sides, rooms, threads_for(fit$rows$count * length(rooms))
    ))
  }
  own <- end$sign * (end$bound - end$offset)
  # The tightest bound that could hold, and the one beyond which it no longer binds.
  reach <- at(c(if (length(end$sides) > 1) 0 else -1e100, 1e100))$load
  if (length(end$sides) > 1) reach[1] <- 0
  rooms <- sort(unique(c(own, seq(min(reach, own), max(reach, own), length.out = tradeoff_steps))))
  data.frame(
    limit = paste(limit_family(end$limit)$name(end$limit), sub("_", " ", end$end)),
    bound = end$offset + end$sign * rooms, with_interval(at(rooms)$gain, "gain")
  )
}

plot_limits <- function(fit) {
  if (!has_limits(fit) && !has_budget(fit)) {
    fail("argument", "The fit has no limit or budget.", "Fit with `limits`, or see `gain_curve()`.")
  }
  need_rows(fit, "This plot", "Use the full fit.")
  stakes <- measured_stakes(fit$rows, fit$settings)
  ends <- limit_ends(stakes$limits)
  curves <- lapply(ends, limit_tradeoff, fit = fit, stakes = stakes)
  panels <- make.unique(vapply(curves, function(curve) curve$limit[1], ""), " ")
  curve <- do.call(rbind, curves)
  curve$limit <- factor(rep(panels, vapply(curves, nrow, 0L)), panels)
  fitted <- data.frame(
    limit = factor(panels, panels), bound = vapply(ends, `[[`, 0, "bound"),
    gain = fit$results$all$gain$none$estimate[gamma_index(fit, NULL)]
  )
  ggplot2::ggplot(curve, ggplot2::aes(.data$bound, .data$gain)) +
    ggplot2::geom_ribbon(
      ggplot2::aes(ymin = .data$conf_low, ymax = .data$conf_high),
      fill = colours[["blue"]], alpha = 0.2
    ) +
    ggplot2::geom_vline(ggplot2::aes(xintercept = .data$bound), fitted, linetype = "dashed") +
    ggplot2::geom_line(colour = colours[["blue"]], linewidth = 0.9) +
    ggplot2::geom_point(data = fitted, size = 2) +
    ggplot2::facet_wrap(
      ~limit,
      ncol = panel_columns(length(panels)), scales = "free_x",
      labeller = ggplot2::label_wrap_gen(70 %/% panel_columns(length(panels)))
    ) +
    x_numbers(panels = length(panels)) +
    y_numbers() +
    plot_labels(
      "Bound", "Gain per row, net of cost",
      c(
        gain_caption(about_effects(fit)), "One bound moves, without retraining, on one split",
        "of the rows. Band: 95% interval. Point: the fitted rule, on all splits."
      ),
      is_in_sample(fit), overlap_notice(fit$results$overlap, fit)
    )
}
