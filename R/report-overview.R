# The default plot: the advice, who gains and by how much, and what the rule gains if it targets.

plot_overview <- function(fit, covariates) {
  judgement <- judge_targeting(fit)
  if (judgement$scope == "none" && !is.null(fit[["rows"]])) {
    return(identification_family(fit)$plot_overlap(fit))
  }
  shown <- leading_treatments(fit, judgement, most_coloured_treatments)
  groups <- overview_effects(fit, judgement, shown, covariates)
  gains <- if (has_gain_panel(fit, judgement)) overview_gains(fit, judgement, shown)
  points <- rbind(groups, gains)
  labels <- rlang::set_names(points$label, points$line)
  points$line <- top_down(points$line)
  points$rule <- factor(points$arm, c(-1, shown, 0))
  is_drawn <- !is.na(points$estimate)
  spread <- 0.7 * (mean(seq_along(shown)) - seq_along(shown)) / length(shown)
  offsets <- c(spread[match(groups$arm, shown)], numeric(NROW(gains)))
  panels <- 1 + !is.null(gains)
  ggplot2::ggplot(points, ggplot2::aes(.data$estimate, .data$line, colour = .data$rule)) +
    ggplot2::geom_blank() +
    group_dividers(groups) +
    ggplot2::geom_vline(xintercept = 0, colour = "grey60") +
    cost_lines(fit, shown) +
    ggplot2::geom_pointrange(
      ggplot2::aes(xmin = .data$conf_low, xmax = .data$conf_high, shape = .data$is_given),
      points[is_drawn, ],
      position = ggplot2::position_nudge(y = offsets[is_drawn]), key_glyph = "path",
      fill = "white", size = 0.4, stroke = 0.8, linewidth = 0.6, na.rm = TRUE
    ) +
    x_numbers(panels = panels, beside = 17 * panels) +
    ggplot2::scale_y_discrete(labels = function(lines) unname(labels[lines])) +
    ggplot2::scale_shape_manual(values = c("TRUE" = 19, "FALSE" = 21), guide = "none") +
    treatment_legend(fit, shown) +
    plot_labels(
      NULL, NULL, overview_caption(fit, shown, groups, is.null(covariates), panels > 1),
      is_in_sample(fit),
      switch(judgement$scope,
        supported = supported_caption(fit),
        none = "Poor overlap: too few rows have support."
      )
    ) +
    overview_frame(fit, judgement, c(66, 30)[panels])
}

overview_panels <- c("effect", "gain")

# A rule that is all but the baseline has no gain to draw.
has_gain_panel <- function(fit, judgement) {
  shares <- fit$results$all$shares[gamma_index(fit, NULL), ]
  is_alike <- all(judgement$shares %in% 0:1, abs(shares - judgement$shares) < 0.01)
  isTRUE(judgement$gain$std_error > 0) && (!is_alike || judgement$verdict == "beats")
}

# The titles, and under each panel the name of its own axis.
overview_frame <- function(fit, judgement, width) {
  side <- if (fit$settings$direction > 0) "right" else "left"
  is_mixed <- sum(judgement$shares > 0) > 1
  axes <- c(
    effect = capitalised(effect_title(about_effects(fit))),
    gain = paste("Gain over", if (is_mixed) "the lottery" else blanket_text(fit, judgement))
  )
  axes[] <- paste0(broken(axes, width), "\n(", c(side, "right"), " is better)")
  verdict <- paste0(verdict_leads[[judgement$verdict]], " ", blanket_text(fit, judgement), ".")
  advice <- advice_text(fit, judgement)
  findings <- c(
    variation_finding(fit), if (!is.null(advice)) verdict, chance_clause(fit, "."),
    further_findings(fit)
  )
  list(
    ggplot2::facet_wrap(
      "panel",
      scales = "free", strip.position = "bottom", labeller = ggplot2::as_labeller(axes)
    ),
    ggplot2::labs(
      title = broken(advice %||% verdict, 78),
      subtitle = if (length(findings) > 0) broken(paste(findings, collapse = " "), 96)
    ),
    ggplot2::theme(
      panel.grid.major.y = ggplot2::element_blank(), axis.ticks.y = ggplot2::element_blank(),
      strip.placement = "outside", strip.background = ggplot2::element_blank(),
      strip.text = ggplot2::element_text(size = 9.5, vjust = 1), strip.clip = "off",
      plot.subtitle = ggplot2::element_text(size = 9.5)
    )
  )
}

variation_finding <- function(fit) {
  variation <- fit$results[["answer"]]$variation
  if (!is.null(variation) && length(fit$recipe$design$order) > 0) {
    paste0(
      if (variation$is_clear) "Effects vary" else "No clear evidence that effects vary",
      " (p-value ", p_text(variation$p_value), ")", if (!variation$is_clear) gain_proviso(fit), "."
    )
  }
}

treatment_legend <- function(fit, shown) {
  labels <- shortened(arm_labels(fit)[shown + 1], 24)
  ggplot2::scale_colour_manual(
    NULL,
    values = rlang::set_names(rule_colours(shown), c(-1, shown, 0)),
    breaks = as.character(shown), labels = labels,
    guide = if (length(fit$arms) > 2) legend_for(labels) else "none"
  )
}

# A line under each group, which is darker under a covariate's last.
group_dividers <- function(groups) {
  lines <- groups[!duplicated(groups$line), ]
  is_last <- !duplicated(lines$block, fromLast = TRUE)[-nrow(lines)]
  lines$height <- rev(seq_len(nrow(lines))) - 0.5
  if (nrow(lines) > 1) {
    ggplot2::geom_hline(
      ggplot2::aes(yintercept = .data$height), lines[-nrow(lines), ],
      colour = ifelse(is_last, "grey55", "grey92"), linewidth = 0.3
    )
  }
}

overview_caption <- function(fit, shown, groups, is_picked, has_gains) {
  c(
    paste0(
      "Effects are against ", arm_words(compared_in(fit))[1],
      if (is_picked && any(groups$block > 1)) ", in groups picked from the same rows", "."
    ),
    if (isTRUE(attr(groups, "has_gaps"))) "Tiny groups are left out.",
    "Filled: the learned rule gives it to most.",
    if (any(thresholds(fit)[shown] != 0)) "Dashed: the effect that the rule asks for.",
    "Bars: 95% intervals.", if (has_gains) "Gains are per row, net of cost.",
    unshown_arms_text(fit, shown)
  )
}

# By treatment, the effect at which it pays for the average row.
thresholds <- function(fit, index = gamma_index(fit, NULL)) {
  multiplier <- budget_multiplier(fit, fit$path$points[[index]])
  flat <- flat_tolls(fit, fit$path$points[[index]]$multipliers)
  fit$settings$direction * (fit$cost$mean + multiplier * fit$price$mean + flat)
}

cost_lines <- function(fit, shown) {
  costs <- thresholds(fit)[shown]
  is_shared <- length(shown) > 1 && all(costs == costs[1])
  lines <- data.frame(
    panel = factor(overview_panels[1], overview_panels), cost = costs,
    rule = factor(if (is_shared) 0 else shown, c(-1, shown, 0))
  )
  if (any(costs != 0)) {
    ggplot2::geom_vline(
      ggplot2::aes(xintercept = .data$cost, colour = .data$rule), unique(lines[costs != 0, ]),
      linetype = "dashed", show.legend = FALSE
    )
  }
}

interval_ends <- c("estimate", "conf_low", "conf_high")

# `block` is 0 for the rules, and counts the groupings. `arm` is -1 for the learned rule.
overview_lines <- function(block, place, label, arm, estimates, is_given) {
  data.frame(
    panel = factor(overview_panels[1 + (block == 0)], overview_panels), block,
    line = paste(block, place), label, arm, rlang::set_names(estimates, interval_ends), is_given,
    row.names = NULL
  )
}

# The baseline itself is the line at 0.
overview_gains <- function(fit, judgement, shown) {
  table <- judgement$table
  rules <- c(which(table$selected), which(table$rule == "all")[shown], which(table$rule == "none"))
  gains <- table[rules, c("gain", "gain_conf_low", "gain_conf_high")]
  labels <- rule_names(fit, judgement, shown)
  labels <- broken(labels, max(20, 0.65 * nchar(labels)))
  lines <- overview_lines(0, rules, labels, c(-1, shown, 0), gains, TRUE)
  lines[lines$conf_high - lines$conf_low > 1e-9 * judgement$gain$std_error, ]
}

everyone_label <- "Everyone"

overview_effects <- function(fit, judgement, shown, covariates) {
  if (is.null(fit[["rows"]])) {
    return(average_lines(fit, shown))
  }
  chosen <- if (judgement$scope == "supported") which(supported_rows(fit$rows))
  rows <- take_scores(fit$rows, chosen)
  table <- table_rows(training_table(fit), chosen)
  index <- gamma_index(fit, NULL)
  design <- apply_recipe(fit$recipe, table)
  choices <- as.integer(best_arms(
    rule_effects(fit, index, design), fit$path$points[[index]], core_stakes(rows, fit$settings),
    design
  ))
  everyone <- one_group(rows, if (is.null(chosen)) everyone_label else "All with support")
  groupings <- c(list(everyone), if (is.null(covariates)) {
    leading_groupings(fit, rows, table, overview_room[length(shown)])
  } else {
    asked_groupings(fit, table, covariates)
  })
  lines <- do.call(rbind, Map(groupings, seq_along(groupings), f = function(groups, block) {
    effects <- effects_by_group(rows, groups, "all", "difference")$effects
    effects <- effects[effects$arm %in% shown, ]
    estimates <- with_interval(effects)[interval_ends]
    estimates[!effects$is_identified, ] <- NA
    given <- unlist(lapply(shown, function(arm) row_mean(rows, choices == arm, groups)$estimate))
    overview_lines(
      block, as.integer(effects$group), as.character(effects$group), effects$arm, estimates,
      given > 0.5
    )[rep(are_sizeable(groups), length(shown)), ]
  }))
  structure(lines, has_gaps = !all(unlist(lapply(groupings, are_sizeable))))
}

# What a slim fit still knows.
average_lines <- function(fit, shown) {
  effects <- fit$results$effects$all
  estimates <- with_interval(effects)[interval_ends]
  estimates[!effects$is_identified, ] <- NA
  shares <- fit$results$all$shares[gamma_index(fit, NULL), ]
  overview_lines(1, 1, everyone_label, shown, estimates[shown, ], shares[shown] > 0.5)
}

# By the number of treatments shown, how many groups there is room for.
overview_room <- c(12, 8, 6, 6)

# Factors from what the effect clearly varies with, and then from the covariates that the model
# relies on most, with at most `room` groups in all.
leading_groupings <- function(fit, rows, table, room) {
  variation <- fit$results[["answer"]]$variation
  clear <- intersect(column_names(variation$columns %||% integer(), fit$recipe), fit$recipe$needs)
  changes <- shuffled_changes(fit, NULL, gamma_index(fit, NULL))
  leading <- utils::head(order(-changes), sum(changes >= 0.04 * max(changes, 0)))
  names <- utils::head(union(clear, fit$recipe$needs[leading]), 3)
  groupings <- lapply(names, named_groups, fit$recipe, table)
  if (isTRUE(variation$with_risk)) {
    groupings <- append(groupings, list(risk_groups(fit, rows)), if (length(clear) > 0) 2 else 0)
  }
  count <- function(groups) if (is.null(groups)) 0L else sum(are_sizeable(groups))
  groupings <- Filter(function(groups) count(groups) > 1, groupings)
  sizes <- vapply(groupings, count, 0L)
  groupings[cumsum(sizes) <= max(room, sizes[1])]
}

risk_groups <- function(fit, rows) {
  ranks <- rank(in_core(cpp_baseline_risks(rows), "fit"))
  labels <- paste(c("low", "middle", "high"), risk_name(fit))
  droplevels(factor(labels, labels)[ceiling(3 * ranks / length(ranks))])
}

asked_groupings <- function(fit, table, covariates) {
  lapply(unique(covariates), function(name) {
    check_choice(name, "covariate", union(fit$recipe$needs, covariate_recipe(fit)$needs))
    named_groups(name, covariate_recipe(fit), table) %||% fail(
      "argument", paste0(ticked(name), " is a matrix or has no values, so it forms no groups."),
      "Choose another `covariate`."
    )
  })
}

# A tiny group's interval would dwarf the others.
are_sizeable <- function(groups) {
  tabulate(groups, nlevels(groups)) >= 0.03 * length(groups)
}

most_overview_levels <- 5

# A number's quartiles, or the most frequent levels, as in "age <= 53". NULL for a matrix.
named_groups <- function(name, recipe, table) {
  values <- groupable(table_column(table, name))
  if (is.null(values) || all(is.na(values))) {
    return(NULL)
  }
  is_coded <- name %in% bare_labels(setdiff(recipe$labels, name))
  is_cut <- !is_text(values) && !is_coded && is.null(few_values(values, 4))
  if (is_cut) {
    quartiles <- quartiles_of(values, NULL)
    values <- quartiles$values[quartiles$codes]
  }
  groups <- as_factor(values, name)
  name <- shortened(name, 22)
  labels <- if (is_cut) {
    range_labels(levels(groups), name)
  } else {
    make.unique(paste(name, "=", shortened(levels(groups), 24)), " #")
  }
  is_rare <- rank(-tabulate(groups, nlevels(groups)), ties.method = "first") > most_overview_levels
  labels <- c(replace(labels, is_rare, paste("other", name)), paste(name, "missing"))
  codes <- replace(as.integer(groups), is.na(groups), length(labels))
  droplevels(factor(labels, unique(labels[order(c(is_rare, TRUE))]))[codes])
}

range_labels <- function(quartiles, name) {
  ends <- strsplit(gsub("[](]", "", quartiles), ", ", fixed = TRUE)
  vapply(ends, function(own) {
    if (length(own) == 1) paste(name, own) else paste(own[1], "<", name, "<=", own[2])
  }, "")
}
