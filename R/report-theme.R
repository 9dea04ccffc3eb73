# What all plots share: colours, axes, panels and text that fits seven inches.

# Okabe and Ito's colours, which stay apart for colour-blind readers.
colours <- c(
  blue = "#0072B2", red = "#D55E00", green = "#009E73", orange = "#E69F00", purple = "#CC79A7",
  sky = "#56B4E9", black = "#000000"
)

colour_scale <- function(name, count, aesthetics = "colour") {
  ggplot2::scale_colour_manual(
    name,
    values = rep_len(unname(colours), count), aesthetics = aesthetics,
    guide = if (count > 1) "legend" else "none"
  )
}

most_coloured_treatments <- 4

# For the learned rule, the treatments `shown` and the control. Each is the same in every plot.
rule_colours <- function(shown) {
  c(colours[["black"]], unname(colours[seq_along(shown)]), "grey55")
}

rule_scales <- function(rules, shown, labels = as.character(rules)) {
  linetypes <- c("solid", c("longdash", "dotdash", "twodash", "dashed")[seq_along(shown)], "dotted")
  rules <- as.character(rules)
  list(
    ggplot2::scale_colour_manual(
      NULL, values = rule_colours(shown), limits = rules, labels = labels
    ),
    ggplot2::scale_linetype_manual(NULL, values = linetypes, limits = rules, labels = labels),
    ggplot2::guides(colour = legend_for(labels))
  )
}

legend_for <- function(labels) {
  columns <- if (sum(nchar(labels) + 8) <= 90) length(labels) else 84 %/% (max(nchar(labels)) + 8)
  ggplot2::guide_legend(
    ncol = max(columns, 1), byrow = TRUE,
    keywidth = ggplot2::unit(26, "pt"), keyheight = ggplot2::unit(11, "pt")
  )
}

# In the order of rule_colours().
rule_names <- function(fit, judgement, shown) {
  shares <- judgement$values$shares[cbind(length(fit$settings$gamma) + shown, shown)]
  whom <- ifelse(shares < 1, paste("a random", share_text(shares)), "all")
  c("Learned rule", if (length(fit$arms) == 2) {
    paste(capitalised(treating_words(fit)[["order"]]), c(whom, "no one"))
  } else {
    paste(shortened(arm_labels(fit)[c(shown + 1, 1)], 24), "for", c(whom, "all"))
  })
}

unshown_text <- function(count, reason) {
  if (count > 0) paste0("Not shown: ", big(count), " with ", reason, ".")
}

unshown_arms_text <- function(fit, shown) {
  hidden <- length(fit$arms) - 1 - length(shown)
  if (hidden > 0) paste0("Not shown: ", counted(hidden, "other"), " that the rule gives less.")
}

supported_caption <- function(fit) {
  paste0("Only ", supported_text(fit), " are used: the others lack overlap.")
}

broken <- function(text, width) {
  vapply(strwrap(text, width, simplify = FALSE), paste, "", collapse = "\n")
}

# Long labels would squeeze the panel. Those that differ only in the middle stay whole.
shortened <- function(labels, width = 36) {
  is_long <- nchar(labels, "width") > width
  kept <- width %/% 2 - 1
  ends <- substring(labels, nchar(labels) - kept + 1)
  short <- ifelse(is_long, paste0(strtrim(labels, kept), "...", ends), labels)
  ifelse(short %in% short[duplicated(short) & !duplicated(labels)], labels, short)
}

label_width <- function(labels) {
  4 + max(nchar(shortened(as.character(labels)), "width"))
}

# Years keep their four digits together.
axis_numbers <- function(breaks) {
  mark <- if (any(abs(breaks) >= 1e4, na.rm = TRUE)) thousands_mark() else ""
  breaks <- zapsmall(breaks, 12)
  format(breaks, big.mark = mark, scientific = 12, trim = TRUE, drop0trailing = TRUE)
}

axis_percent <- function(breaks) {
  paste0(axis_numbers(100 * breaks), "%")
}

# As many breaks as a panel of `room` characters can label, and none that would hang over its edge.
axis_breaks <- function(room, labels = axis_numbers) {
  function(limits) {
    choices <- lapply(6:1, function(count) {
      breaks <- pretty(limits, count)
      margin <- min(max(nchar(labels(breaks)) / 2 - 2.5, 0) / room, 0.15)
      breaks[abs(breaks - mean(limits)) <= (0.5 - margin) * diff(limits)]
    })
    fits <- function(breaks) {
      room * diff(breaks[1:2]) / diff(limits) > max(nchar(labels(breaks))) + 1
    }
    choices <- choices[lengths(choices) >= 2]
    if (length(choices) == 0) pretty(limits) else Find(fits, choices) %||% rev(choices)[[1]]
  }
}

# `panels` stand side by side, and `beside` characters of labels to their left.
x_numbers <- function(labels = axis_numbers, panels = 1, beside = 8) {
  ggplot2::scale_x_continuous(
    labels = labels, breaks = axis_breaks((80 - beside) / panel_columns(panels), labels),
    guide = ggplot2::guide_axis(check.overlap = TRUE)
  )
}

y_numbers <- function(labels = axis_numbers, ...) {
  ggplot2::scale_y_continuous(labels = labels, ...)
}

plot_labels <- function(x, y, caption = NULL, in_sample = FALSE, overlap = NULL) {
  caption <- paste(c(overlap, caption, if (isTRUE(in_sample)) "In-sample."), collapse = " ")
  list(
    ggplot2::labs(
      x = if (!is.null(x)) broken(x, 66), y = if (!is.null(y)) broken(y, 37),
      caption = if (nzchar(caption)) broken(caption, 108)
    ),
    ggplot2::theme_bw(),
    ggplot2::theme(
      legend.position = "bottom", legend.margin = ggplot2::margin(),
      panel.grid.minor = ggplot2::element_blank(), panel.spacing.x = ggplot2::unit(14, "pt"),
      strip.background = ggplot2::element_rect(fill = "grey94"),
      plot.title = ggplot2::element_text(face = "bold", size = 11), plot.title.position = "plot",
      plot.caption = ggplot2::element_text(hjust = 0, colour = "grey30", size = 8.5),
      plot.caption.position = "plot", plot.margin = ggplot2::margin(6, 16, 6, 6)
    )
  )
}

most_in_one_row <- 4

panel_columns <- function(panels) {
  if (panels <= most_in_one_row) max(panels, 1) else ceiling(sqrt(panels))
}

# How many labelled rows each panel has room for.
rows_per_panel <- function(arms) {
  panels <- length(arms) - 1
  max(most_shown %/% ceiling(panels / panel_columns(panels))^1.2, 3)
}

# With more than two arms, a panel for each in the column `arm`. `about` is from about_effects().
arm_panels <- function(about, panels = length(about$arms) - 1) {
  if (panels < 2) {
    return(NULL)
  }
  columns <- panel_columns(panels)
  is_small <- panels > most_in_one_row
  width <- (if (is_small) 90 else 70) %/% columns
  titles <- broken(shortened(about$labels, 2 * width), width)
  list(
    ggplot2::facet_wrap(
      ggplot2::vars(arm = factor(.data$arm, !!about$arms)),
      ncol = columns,
      labeller = ggplot2::as_labeller(function(arms) titles[match(arms, about$arms)])
    ),
    if (is_small) {
      ggplot2::theme(
        strip.text = ggplot2::element_text(size = 6.5, margin = ggplot2::margin(1.5, 0, 1.5, 0)),
        axis.text = ggplot2::element_text(size = 7), panel.spacing.y = ggplot2::unit(3, "pt"),
        panel.spacing.x = ggplot2::unit(6, "pt")
      )
    }
  )
}

top_down <- function(labels) {
  factor(labels, rev(unique(labels)))
}
