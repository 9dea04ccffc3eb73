# Hidden confounding in words and as a contour plot.

about_confounding <- function(fit, by, strength) {
  judgement <- judge_targeting(fit)
  list(
    by = if (!is.null(by)) by_label(by), is_benchmarked = is.null(strength),
    has_gain = !isTRUE(fit$results[["answer"]]$is_same),
    baseline = paste0(
      blanket_text(fit, judgement),
      if (judgement$scope == "supported") paste(", on", supported_text(fit))
    ),
    notices = c(
      if (is_in_sample(fit)) in_sample_notice,
      if (fit$learners[["propensity"]] == "known") {
        "The propensity was given. If it is the true one, no confounder is hidden."
      },
      if (isTRUE(fit$counts$unseen > 0)) {
        "This assumes that the confounder does not also decide whose outcome was seen."
      }
    )
  )
}

strength_text <- function(share) {
  text <- paste0(fixed(100 * share, 1), "%")
  text[which(share > 0 & share < 0.0005)] <- "<0.1%"
  replace(text, is.na(share), "NA")
}

# The `lines` on the average effect, with a measure in the place of the bare assumption.
with_robustness <- function(lines, fit) {
  values <- fit$results[["robustness"]]$robustness
  effects <- utils::head(values, -1)[fit$results$effects$all$is_identified]
  if (length(effects) == 0) {
    return(lines)
  }
  gain <- utils::tail(values, 1)
  c(lines[!lines %in% identification_family(fit)$assumption(fit)], paste0(
    "A hidden confounder could erase ", if (length(fit$arms) == 2) "it" else "the firmest",
    " by explaining ", strength_text(max(effects)),
    " of the variance left in outcome and treatment",
    if (isTRUE(gain > 0)) paste0(" (the gain: ", strength_text(gain), ")"), "; see sensitivity()."
  ))
}

strength_range <- function(shares) {
  paste(unique(strength_text(range(shares))), collapse = " to ")
}

finding_labels <- function(x) {
  about <- attr(x, "about")
  arm <- if (!is.null(x[["arm"]])) about$labels[match(x$arm, about$arms)]
  group <- if (!is.null(x[["group"]])) paste0(about$by, ": ", x$group)
  parts <- Filter(Negate(is.null), list(arm, group))
  effects <- if (length(parts) > 0) do.call(paste, c(parts, sep = ", ")) else "average effect"
  ifelse(x$estimand == "gain", "rule's gain", effects)
}

# A rule that is the baseline has no gain to bound.
are_findings <- function(x) {
  x$estimand != "gain" | attr(x, "about")$has_gain
}

#' @export
`[.ptcate_sensitivity` <- function(x, ...) plain_part(x, ...)

#' @rdname sensitivity
#' @export
print.ptcate_sensitivity <- function(x, ...) {
  about <- attr(x, "about")
  decimals <- vapply(attr(x, "findings"), function(own) decimals_for(own$std_error[1]), 0)
  decimals[!are_findings(x)] <- 0
  amounts <- function(values) ifelse(is.na(values), "NA", unlist(Map(fixed, values, decimals)))
  print_lines(attr(x, "overlap"), about$notices, paste0(
    "The strength of hidden confounding that would overturn the ", effect_title(about), ", ",
    against_text(about),
    if (about$has_gain) paste(", and the rule's gain over", about$baseline), ":"
  ))
  print_table <- function(columns) {
    lines <- text_table(c(list(" " = finding_labels(x)), columns))
    print_lines(lines[c(TRUE, are_findings(x))])
  }
  print_table(list(
    estimate = amounts(x$estimate), "to erase it" = strength_text(x$robustness),
    "to put it in doubt" = strength_text(x$robustness_conf)
  ))
  print_lines("", effect_sentence(x), gain_sentence(x[nrow(x), ]))
  if (!anyNA(x$strength_outcome)) {
    print_lines("", scenario_line(x))
    ends <- lapply(unclass(x)[c("bound_low", "bound_high", "conf_low", "conf_high")], amounts)
    names(ends) <- c("at least", "at most", paste(level_text(about$level), "from"), "to")
    print_table(ends)
  }
  print_benchmarks(attr(x, "benchmarks"))
  invisible(x)
}

# Of the effect that is hardest to overturn.
effect_sentence <- function(x) {
  at <- which.max(utils::head(x$robustness, -1))
  if (length(at) == 0) {
    return(NULL)
  }
  label <- finding_labels(x)[at]
  paste0(
    "To erase the ", if (nrow(x) > 2) paste0("firmest effect (", label, ")") else label,
    ", something that was not measured would have to explain ", strength_text(x$robustness[at]),
    " of what the covariates leave unexplained, both of the outcome and of who got which arm. ",
    doubt_sentence(x$robustness_conf[at], "that effect")
  )
}

gain_sentence <- function(gain) {
  if (isTRUE(gain$robustness > 0)) {
    paste0(
      "To erase the rule's gain, it would have to explain ", strength_text(gain$robustness), ". ",
      doubt_sentence(gain$robustness_conf, "that gain")
    )
  } else {
    "The rule shows no gain to erase."
  }
}

doubt_sentence <- function(robustness, finding) {
  if (isTRUE(robustness > 0)) {
    paste("With", strength_text(robustness), "of both, chance could account for the rest.")
  } else {
    paste0("Even with no confounder, chance could account for ", finding, ".")
  }
}

scenario_line <- function(x) {
  if (attr(x, "about")$is_benchmarked) {
    label <- utils::tail(attr(x, "benchmarks")$benchmark, 1)
    return(paste0("With a hidden confounder as strong as ", label, ", at its worst:"))
  }
  paste0(
    "With a hidden confounder that explains ", strength_text(x$strength_outcome[1]),
    " of the outcome and ", strength_text(x$strength_treatment[1]),
    " of the treatment, at its worst:"
  )
}

print_benchmarks <- function(marks) {
  if (is.null(marks)) {
    return(invisible())
  }
  labels <- unique(marks$benchmark)
  ranges <- function(shares) {
    vapply(split(shares, factor(marks$benchmark, labels)), strength_range, "")
  }
  print_lines("", "What measured covariates explain, beyond the others:", text_table(list(
    benchmark = labels, outcome = ranges(marks$strength_outcome),
    treatment = ranges(marks$strength_treatment)
  )))
}

most_contour_panels <- 9

#' @rdname sensitivity
#' @export
plot.ptcate_sensitivity <- function(x, ...) {
  check_dots(list(...), "x")
  about <- attr(x, "about")
  known <- which(!is.na(x$estimate) & are_findings(x))
  if (length(known) == 0) fail("data", "There is no estimate to plot.", "Use larger groups.")
  shown <- unique(c(utils::head(known, most_contour_panels - 1), utils::tail(known, 1)))
  labels <- make.unique(shortened(finding_labels(x), 30))
  in_panels <- function(table) {
    table$panel <- factor(labels[table$row], labels[shown])
    table[table$row %in% shown, ]
  }
  marks <- in_panels(contour_marks(x))
  reach <- vapply(marks[strength_columns], function(marked) {
    min(1, 1.25 * max(0.04, 1.5 * x$robustness[shown], marked))
  }, 0)
  steps <- in_panels(contour_steps(x, shown, reach))
  kinds <- c("Bound reaches 0", paste(level_text(about$level), "limit reaches 0"))
  equal <- c(x$robustness[shown], x$robustness_conf[shown])
  critical <- in_panels(data.frame(
    row = shown, strength_outcome = equal, strength_treatment = equal,
    kind = factor(rep(kinds, each = length(shown)), kinds)
  ))
  ggplot2::ggplot(mapping = ggplot2::aes(.data$strength_treatment, .data$strength_outcome)) +
    ggplot2::geom_line(
      ggplot2::aes(group = .data$step), contour_lines(steps, reach), colour = "grey75"
    ) +
    ggplot2::geom_line(
      ggplot2::aes(linetype = .data$kind), contour_lines(critical, reach),
      colour = colours[["red"]], linewidth = 0.8
    ) +
    # A white label under the text, since ggplot2 has renamed the argument that drops its border.
    ggplot2::geom_label(
      ggplot2::aes(label = .data$label), steps,
      size = 2.6, colour = "white", label.padding = ggplot2::unit(1, "pt")
    ) +
    ggplot2::geom_text(ggplot2::aes(label = .data$label), steps, size = 2.6, colour = "grey35") +
    mark_layers(marks, reach) +
    ggplot2::facet_wrap(ggplot2::vars(.data$panel), ncol = panel_columns(length(shown))) +
    ggplot2::scale_linetype_manual(NULL, values = c("solid", "dashed"), limits = kinds) +
    ggplot2::coord_cartesian(
      c(0, reach[["strength_treatment"]]), c(0, reach[["strength_outcome"]])
    ) +
    x_numbers(axis_percent, length(shown)) +
    y_numbers(axis_percent) +
    plot_labels(
      "Share of the unexplained treatment that a confounder explains", "Share of the outcome",
      c(
        "Grey: the bound that moves towards 0. Beyond the solid line, a confounder could erase",
        "the estimate.",
        unshown_text(sum(are_findings(x)) - length(shown), "no estimate or no room")
      ),
      overlap = attr(x, "overlap")
    )
}

mark_layers <- function(marks, reach) {
  marks$side <- ifelse(marks$strength_treatment > 0.6 * reach[["strength_treatment"]], 1.15, -0.15)
  list(
    ggplot2::geom_point(data = marks, colour = colours[["blue"]], shape = 18, size = 3),
    ggplot2::geom_text(
      ggplot2::aes(label = shortened(.data$benchmark, 24), hjust = .data$side), marks,
      colour = colours[["blue"]], size = 3, vjust = -0.3, check_overlap = TRUE
    )
  )
}

contour_marks <- function(x) {
  given <- data.frame(benchmark = "given", row = seq_len(nrow(x)), x[strength_columns])
  rbind(given[rep(!attr(x, "about")$is_benchmarked, nrow(x)), ], attr(x, "benchmarks"))
}

# A few strengths along each panel's diagonal, with the bound there.
contour_steps <- function(x, shown, reach) {
  steps <- expand.grid(step = c(0.2, 0.45, 0.7, 0.95), row = shown)
  steps[strength_columns] <- lapply(reach, `*`, steps$step)
  bounds <- bounds_at(
    attr(x, "findings")[steps$row], steps$strength_outcome, steps$strength_treatment, 0.95
  )
  is_falling <- x$estimate[steps$row] >= 0 | x$estimand[steps$row] == "gain"
  steps$label <- amount_label(signif(ifelse(is_falling, bounds$bound_low, bounds$bound_high), 2))
  steps
}

# Through each of the `points`, the strengths that allow as much bias.
contour_lines <- function(points, reach) {
  odds <- function(share) share / (1 - share)
  points <- points[which(points$strength_outcome > 0), ]
  grid <- min(1.1 * reach[["strength_treatment"]], 1) * (seq_len(150) / 150)^2
  lines <- points[rep(seq_len(nrow(points)), each = length(grid)), ]
  outcome <- lines$strength_outcome * odds(lines$strength_treatment) / odds(grid)
  lines$strength_outcome <- pmin(outcome, 2 * reach[["strength_outcome"]])
  lines$strength_treatment <- rep(grid, nrow(points))
  lines
}
