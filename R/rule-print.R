# A rule as text.

# `before` is printed first.
print_rule <- function(rule, before = NULL) {
  lines <- switch(rule$kind,
    tree = tree_lines(rule),
    points = card_lines(rule),
    linear = rule$lines
  )
  cat(c(before, lines), sep = "\n")
  closing <- c(
    if (rule$kind != "linear") decision_text(rule), rule$notes,
    if (!isTRUE(rule[["is_brief"]])) estimates_notice(rule), rule[["stability"]]
  )
  if (length(closing) > 0) print_lines("", closing)
}

estimates_notice <- function(rule) {
  c(
    if (!is.null(rule[["featured"]])) {
      "Effects are of the treatment that a group gets most; as.data.frame() has all."
    },
    if (!is.null(rule[["level"]])) {
      paste(
        "Each effect is that of its group's own rows, and the intervals allow for the search that",
        "chose these groups. Decisions rest on effects that are shrunk towards the average."
      )
    }
  )
}

# The table's rows for the first treatment, which hold what the treatments share.
rule_groups <- function(rule) {
  rule$table[seq_len(max(rule$group)), ]
}

# By treatment, each group's own estimate with its interval, or without the rows its shrunk effect.
effect_cells <- function(rule) {
  table <- rule$table
  widths <- (table$conf_high - table$conf_low) / 4
  has_intervals <- any(is.finite(widths))
  size <- if (has_intervals) min(widths[is.finite(widths)]) else max(abs(table$effect)) / 10
  shown <- function(values) fixed(values, decimals_for(size))
  text <- shown(if (has_intervals) table$estimate else table$effect)
  if (has_intervals) {
    ends <- paste0("(", shown(table$conf_low), " to ", shown(table$conf_high), ")")
    text <- paste(text, replace(ends, !is.finite(widths), "(no interval)"))
  }
  text <- matrix(text, max(rule$group))
  featured <- rule[["featured"]]
  if (is.null(featured)) {
    return(lapply(seq_len(ncol(text)), function(arm) text[, arm]))
  }
  list(replace(text[cbind(seq_along(featured), featured)], is.na(featured), ""))
}

# The columns beside each group's condition.
group_columns <- function(rule) {
  columns <- c(list(rows = share_text(rule_groups(rule)$share)), rule[["beside"]])
  if (isTRUE(rule[["is_brief"]])) {
    return(columns)
  }
  effects <- lapply(effect_cells(rule), function(text) {
    paste0(
      format(sub(" .*", "", text), justify = "right"),
      format(sub("^[^ ]*", "", text), justify = "right")
    )
  })
  names(effects) <- paste0(
    if (length(effects) == 1) "effect" else rule$labels[-1],
    if (is.null(rule[["level"]])) " (shrunk)" else paste0(" (", level_text(rule$level), ")")
  )
  if (length(effects) == 1) names(effects) <- sub("%", "% interval", names(effects))
  c(columns, effects)
}

tree_lines <- function(rule) {
  nodes <- rule$nodes
  if (nrow(nodes) > 1) nodes <- nodes[-1, ]
  indent <- strrep("  ", pmax(nodes$depth - 1, 0))
  answers <- condition_lines(nodes$answer, 46)
  # A leaf's figures stand beside the last line of its condition.
  line_of <- rep(seq_along(answers), lengths(answers))
  leaf <- ifelse(nodes$is_leaf[line_of] & !duplicated(line_of, fromLast = TRUE), 1, NA) *
    nodes$first[line_of]
  text <- paste0(indent[line_of], ifelse(duplicated(line_of), "   ", ""), unlist(answers))
  cells <- lapply(group_columns(rule), function(cell) ifelse(is.na(leaf), "", cell[leaf]))
  trimws(text_table(c(list(`if` = text), cells)), "right")
}

# Breaks only between levels, so that no space in a name is lost.
condition_lines <- function(conditions, width) {
  lapply(strsplit(conditions, "(?<=\",) (?=\")|(?<=\") (?=or )", perl = TRUE), function(parts) {
    lines <- parts[1]
    for (part in parts[-1]) {
      joined <- paste(lines[length(lines)], part)
      if (nchar(joined, "width") > width) {
        lines <- c(lines, part)
      } else {
        lines[length(lines)] <- joined
      }
    }
    lines
  })
}

card_lines <- function(rule) {
  bands <- text_table(c(list(score = rule_groups(rule)$condition), group_columns(rule)))
  if (nrow(rule$card) == 0) {
    return(c("No condition earns a place on the card, so everyone scores 0.", bands))
  }
  conditions <- condition_lines(rule$card$condition, 60)
  line_of <- rep(seq_along(conditions), lengths(conditions))
  card <- list(
    `add up` = paste0(ifelse(duplicated(line_of), "   ", ""), unlist(conditions)),
    points = ifelse(duplicated(line_of, fromLast = TRUE), "", rule$card$points[line_of])
  )
  has_cutoff <- isTRUE(rule[["is_brief"]]) && !anyNA(rule$given) && !is.null(decision_text(rule))
  c(trimws(text_table(card), "right"), if (!has_cutoff) c("", bands))
}

# A card's cut-off, or the threshold where no column of decisions can stand for it.
decision_text <- function(rule) {
  groups <- rule_groups(rule)
  if (anyNA(groups$decision)) {
    return(rule$threshold)
  }
  runs <- rle(rule$words[rule$given])
  if (length(runs$values) == 1) {
    paste0("Give ", runs$values, " to everyone.")
  } else if (rule$kind == "points" && length(runs$values) == 2) {
    paste0(
      "Give ", runs$values[2], " if the score is ", groups$score_low[runs$lengths[1] + 1],
      " or more, and otherwise ", runs$values[1], "."
    )
  }
}
