# A rule as a picture.

#' @rdname rule
#' @export
plot.ptcate_rule <- function(x, ...) {
  check_dots(list(...), "x")
  switch(x$kind,
    tree = plot_tree(x),
    points = plot_card(x),
    linear = plot_linear(x)
  )
}

# Rows of text run down from y = 0, and x runs from 0 to 1.
rule_canvas <- function(rule, title, height) {
  caption <- c(
    paste0(
      "Effects ", rule$subject,
      if (!is.null(rule[["level"]])) paste0(", with ", level_text(rule$level), " intervals"), "."
    ),
    estimates_notice(rule), rule$notes
  )
  fills <- c("grey70", rep_len(unname(colours[-7]), length(rule$arms) - 1))
  ggplot2::ggplot() +
    ggplot2::scale_fill_manual(
      values = rlang::set_names(fills, rule$arms), na.value = "grey85", guide = "none"
    ) +
    ggplot2::scale_y_reverse() +
    ggplot2::coord_cartesian(c(0, 1), c(height, 0), expand = FALSE, clip = "off") +
    ggplot2::labs(
      title = paste(strwrap(title, 70), collapse = "\n"),
      caption = paste(strwrap(caption, 110), collapse = "\n")
    ) +
    ggplot2::theme_void() +
    ggplot2::theme(
      plot.title = ggplot2::element_text(face = "bold", margin = ggplot2::margin(b = 10)),
      plot.caption = ggplot2::element_text(
        hjust = 0, colour = "grey30", margin = ggplot2::margin(t = 10)
      ),
      plot.margin = ggplot2::margin(12, 12, 12, 12),
      plot.background = ggplot2::element_rect(fill = "white", colour = NA)
    )
}

# One box per group from `left` to the right edge: its arm and share, and then its effects.
group_boxes <- function(rule, left, top, height, prefix = NULL) {
  groups <- rule_groups(rule)
  y <- top + height * (seq_len(nrow(groups)) - 0.5)
  effects <- effect_cells(rule)
  if (length(effects) > 1) effects <- Map(paste0, rule$labels[-1], ": ", effects)
  action <- paste("Give", rule$words[rule$given])
  give <- rule[["beside"]][["give"]]
  is_open <- is.na(groups$decision)
  action[is_open] <- if (is.null(give)) "By its cost" else paste("By lot:", give[is_open])
  action <- paste0(prefix, action)
  share <- paste(share_text(groups$share), "of rows")
  is_roomy <- nrow(groups) <= 8
  # The two texts share the box by their lengths, bold letters being wider.
  action_length <- 1.15 * max(nchar(if (is_roomy) c(action, share) else paste(action, share)))
  part <- action_length / (action_length + max(nchar(unlist(effects))))
  room <- 1 - left - 0.045
  box <- function(right, alpha) {
    ggplot2::geom_rect(
      ggplot2::aes(
        ymin = .data$y - 0.45 * height, ymax = .data$y + 0.45 * height, fill = .data$arm
      ),
      data.frame(y, arm = rule$arms[rule$given]),
      xmin = left, xmax = right, alpha = alpha
    )
  }
  list(
    box(1, 0.22), box(left + 0.008, 1),
    text_layer(
      left + 0.02, y, paste0(action, if (is_roomy) "\n" else ", ", share), part * room,
      0.75 * height,
      hjust = 0, fontface = "bold"
    ),
    text_layer(
      0.99, y, do.call(paste, c(unname(effects), sep = "\n")), (1 - part) * room, 0.75 * height,
      hjust = 1
    )
  )
}

# A long list of levels is cut short; the printout has them all.
picture_words <- function(conditions, width, most_lines) {
  vapply(condition_lines(conditions, width), function(lines) {
    shown <- paste(utils::head(lines, most_lines), collapse = "\n")
    if (length(lines) > most_lines) paste(shown, "...") else shown
  }, "")
}

# From left to right, so that each condition has a line of its own to stand on.
plot_tree <- function(rule) {
  nodes <- rule$nodes
  leaves <- max(nodes$last)
  depth <- max(nodes$depth, 1)
  edge <- c(0.35, 0.5, 0.6, 0.65)[depth]
  nodes$y <- (nodes$first + nodes$last - 1) / 2
  parents <- vapply(seq_len(nrow(nodes)), function(i) {
    max(1, which(nodes$depth[seq_len(i)] < nodes$depth[i]))
  }, 0)
  nodes$from <- nodes$y[parents]
  nodes$x <- edge * pmax(nodes$depth - 1, 0) / depth
  nodes$to <- ifelse(nodes$is_leaf, edge, edge * nodes$depth / depth)
  if (nrow(nodes) > 1) nodes <- nodes[-1, ]
  line <- function(mapping) ggplot2::geom_segment(mapping, nodes, colour = "grey45")
  words <- picture_words(nodes$answer, 28, if (leaves <= 8) 2 else 1)
  # A name goes on a line of its own where the condition would run into the next fork.
  is_long <- leaves <= 8 & !grepl("\n", words) & nchar(words) > 100 * (nodes$to - nodes$x)
  words[is_long] <- sub(" (is|<|>=) ", "\n\\1 ", words[is_long])
  rule_canvas(rule, decision_text(rule) %||% "Whom to treat", leaves) +
    line(ggplot2::aes(.data$x, .data$from, xend = .data$x, yend = .data$y)) +
    line(ggplot2::aes(.data$x, .data$y, xend = .data$to, yend = .data$y)) +
    text_layer(
      nodes$x + 0.008, nodes$y - 0.012 * leaves, words, nodes$to - nodes$x - 0.012, 0.7,
      hjust = 0, vjust = 0
    ) +
    group_boxes(rule, edge, 0, 1)
}

plot_card <- function(rule) {
  card <- rule$card
  if (nrow(card) == 0) card <- data.frame(condition = "everyone", points = 0)
  groups <- rule_groups(rule)
  height <- 0.92 / max(nrow(card), 5)
  y <- 0.08 + height * (seq_len(nrow(card)) - 0.5)
  words <- picture_words(card$condition, 40, if (nrow(card) <= 8) 2 else 1)
  rule_canvas(rule, decision_text(rule) %||% "Whom to treat", 1) +
    text_layer(
      c(0, 0.43), 0.03, c("Add up the points", "Look up the score"), 0.4, 0.06,
      hjust = 0, colour = "grey30"
    ) +
    ggplot2::annotate(
      "rect",
      xmin = 0, xmax = 0.4, ymin = y - 0.45 * height, ymax = y + 0.45 * height, fill = "grey95"
    ) +
    text_layer(0.01, y, words, 0.34, 0.75 * height, hjust = 0) +
    text_layer(0.39, y, paste0("+", card$points), 0.04, height, hjust = 1, fontface = "bold") +
    group_boxes(rule, 0.43, 0.08, 0.92 / max(nrow(groups), 5), paste0(groups$condition, ": "))
}

# Numbers are shown per typical step, so that bars in different units can be compared.
plot_linear <- function(rule) {
  table <- rule$table
  steps <- rep_len(rule$steps, nrow(table))
  table$points <- table$points * ifelse(is.na(steps), 1, steps)
  table$item <- ifelse(
    is.na(steps), table$item, paste("per", significant(steps), "of", table$term)
  )
  # Points for a missing number stand in for all its units, and so are not a step.
  table <- table[!startsWith(table$term, "is.na("), ]
  sizes <- tapply(abs(table$points), table$item, max)
  shown <- utils::head(setdiff(names(sort(-sizes)), "start with"), most_shown)
  start <- significant(table$points[table$item == "start with"])
  table <- table[table$item %in% shown, ]
  table$item <- factor(table$item, rev(shown))
  ggplot2::ggplot(table, ggplot2::aes(.data$points, .data$item, fill = .data$points > 0)) +
    ggplot2::geom_col(show.legend = FALSE) +
    ggplot2::geom_vline(xintercept = 0) +
    ggplot2::scale_fill_manual(values = c(`FALSE` = colours[["red"]], `TRUE` = colours[["blue"]])) +
    x_numbers(panels = length(rule$arms) - 1, beside = label_width(c(shown, ""))) +
    plot_labels(
      paste("Points: effect", rule$subject), NULL,
      paste0("Start with ", listed(start, Inf), ". ", rule$threshold)
    ) +
    (if (nrow(table) > 0) arm_panels(rule))
}
