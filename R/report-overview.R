# The default plot: who gains and by how much, beside whether targeting pays.

overview_panels <- c("Who gains how much?", "Does targeting pay?")

plot_overview <- function(fit, covariates) {
  judgement <- judge_targeting(fit)
  if (judgement$scope == "none" && !is.null(fit[["rows"]])) {
    return(plot_overlap(fit))
  }
  shown <- leading_treatments(fit, judgement, most_coloured_treatments)
  groups <- overview_effects(fit, judgement, shown, covariates)
  points <- rbind(groups, overview_gains(fit, judgement, shown))
  labels <- rlang::set_names(points$label, points$line)
  points$line <- top_down(points$line)
  points$rule <- factor(points$arm, c(-1, shown, 0))
  is_drawn <- !is.na(points$estimate)
  spread <- 0.7 * (mean(seq_along(shown)) - seq_along(shown)) / length(shown)
  offsets <- c(spread[match(groups$arm, shown)], numeric(length(shown) + 2))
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
    ggplot2::facet_wrap("panel", scales = "free") +
    x_numbers(panels = 2, beside = 34) +
    ggplot2::scale_y_discrete(labels = function(lines) unname(labels[lines])) +
    ggplot2::scale_shape_manual(values = c("TRUE" = 19, "FALSE" = 21), guide = "none") +
    treatment_legend(fit, shown) +
    plot_labels(
      paste("Change in", outcome_label(fit$outcome)), NULL,
      overview_caption(fit, shown, groups, is.null(covariates)), is_in_sample(fit),
      switch(judgement$scope,
        supported = supported_caption(fit),
        none = "Poor overlap: too few rows have support."
      )
    ) +
    ggplot2::ggtitle(
      broken(paste(verdict_leads[[judgement$verdict]], blanket_text(fit, judgement)), 78)
    ) +
    ggplot2::theme(
      panel.grid.major.y = ggplot2::element_blank(), axis.ticks.y = ggplot2::element_blank()
    )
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

overview_caption <- function(fit, shown, groups, is_picked) {
  c(
    paste0(
      "Left: effects against ", arm_labels(fit)[1],
      if (is_picked && any(groups$block > 1)) ", in groups picked from the same rows",
      if (fit$settings$direction < 0) "; lower is better", "."
    ),
    "Filled: the rule gives it to most.",
    if (any(thresholds(fit)[shown] != 0)) "Dashed: break-even.",
    "Right: gain per row over the best blanket rule, net of cost. Bars: 95% intervals.",
    unshown_arms_text(fit, shown)
  )
}

# By treatment, the effect at which it pays for the average row.
thresholds <- function(fit, index = gamma_index(fit, NULL)) {
  multiplier <- budget_multiplier(fit, fit$path$points[[index]])
  fit$settings$direction * (fit$cost$mean + multiplier * fit$price$mean)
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

overview_gains <- function(fit, judgement, shown) {
  table <- judgement$table
  rules <- c(which(table$selected), which(table$rule == "all")[shown], which(table$rule == "none"))
  gains <- table[rules, c("gain", "gain_conf_low", "gain_conf_high")]
  if (judgement$scope == "none") gains[] <- NA_real_
  labels <- rule_names(fit, judgement, shown)
  labels <- broken(labels, max(18, 0.65 * nchar(labels)))
  overview_lines(0, rules, labels, c(-1, shown, 0), gains, TRUE)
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
  choices <- as.integer(best_arms(
    rule_effects(fit, index, apply_recipe(fit$recipe, table)), fit$path$points[[index]],
    core_stakes(rows, fit$settings)
  ))
  everyone <- structure(rep(1L, rows$count), levels = everyone_label, class = "factor")
  groupings <- c(list(everyone), if (is.null(covariates)) {
    leading_groupings(fit, table, overview_room[length(shown)])
  } else {
    asked_groupings(fit, table, covariates)
  })
  do.call(rbind, Map(groupings, seq_along(groupings), f = function(groups, block) {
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

# Factors from the covariates that the model relies on most, with at most `room` groups in all.
leading_groupings <- function(fit, table, room) {
  changes <- shuffled_changes(fit, NULL, gamma_index(fit, NULL))
  leading <- utils::head(order(-changes), min(3, sum(changes >= 0.04 * max(changes, 0))))
  groupings <- lapply(fit$recipe$needs[leading], named_groups, table)
  groupings <- Filter(function(groups) nlevels(groups) > 1, groupings)
  sizes <- vapply(groupings, function(groups) sum(are_sizeable(groups)), 0L)
  groupings[cumsum(sizes) <= max(room, sizes[1])]
}

asked_groupings <- function(fit, table, covariates) {
  lapply(unique(covariates), function(name) {
    check_choice(name, "covariate", union(fit$recipe$needs, covariate_recipe(fit)$needs))
    named_groups(name, table) %||% fail(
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
named_groups <- function(name, table) {
  values <- groupable(table_column(table, name))
  if (is.null(values) || all(is.na(values))) {
    return(NULL)
  }
  is_cut <- !is_text(values) && is.null(few_values(values, 4))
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
