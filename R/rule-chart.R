# A stored chart as a table of its leaves, or of its bands of scores.

# What the core cannot know: that the chart has the shape of its class, and names real levels.
is_sound_chart <- function(point, fit) {
  questions <- point$effect$chart$questions
  design <- fit$recipe$design
  has_levels <- function(question) {
    all(question$levels <= length(design$levels[[design$order[question$column]]]) + 1)
  }
  sequels <- c(question_field(questions, "if_yes"), question_field(questions, "if_no"))
  has_shape <- if (fit$settings$effect_model$kind == "tree") {
    length(point$effect$chart$shares) == length(questions) + 1 &&
      identical(sort(sequels[sequels <= length(questions)]), as.double(seq_along(questions)[-1]))
  } else {
    all(sequels == seq_along(questions) + 1)
  }
  is.list(questions) && has_shape && all(vapply(questions, has_levels, TRUE))
}

question_field <- function(questions, name) {
  vapply(questions, `[[`, 0, name)
}

asked_columns <- function(model) {
  unique(question_field(model[["chart"]]$questions, "column"))
}

cell_values <- function(model) {
  matrix(model$chart$values, length(model$chart$shares))
}

chart_rule <- function(fit, index) {
  point <- fit$path$points[[index]]
  chart <- point$effect$chart
  values <- cell_values(point$effect)
  loads <- lapply(point[["loads"]], function(model) if (length(model) > 0) cell_values(model))
  is_tree <- fit$settings$effect_model$kind == "tree"
  words <- lapply(
    if (is_tree) with_turns(chart$questions) else chart$questions,
    question_words, fit$recipe, design_pieces(fit$recipe)
  )
  layout <- if (is_tree) {
    tree_layout(chart$questions, words)
  } else {
    card_layout(chart$questions, words, do.call(cbind, c(list(values), loads)))
  }
  first <- !duplicated(layout$group)
  effects <- values[first, , drop = FALSE]
  chances <- group_chances(fit, point, values, loads)[first, , drop = FALSE]
  tolls <- learned_tolls(fit, point, cell_values)[first, , drop = FALSE]
  given <- apply(chances == 1, 1, match, x = TRUE)
  groups <- cbind(
    layout$groups,
    share = c(rowsum(chart$shares, layout$group)),
    decision = arm_values(fit, factor(fit$arms[given], fit$arms))
  )
  table <- data.frame(
    groups[c(row(effects)), ],
    effect = c(effects), estimate = NA_real_, std_error = NA_real_, conf_low = NA_real_,
    conf_high = NA_real_, row.names = NULL
  )
  if (has_lots(point)) table$chance <- c(chances[, -1])
  table$toll <- c(tolls)
  defaults <- unique(unlist(lapply(words, `[[`, "default")))
  new_rule(
    fit, index,
    table = with_arm(table, fit, c(col(effects))), group = layout$group, nodes = layout[["nodes"]],
    card = layout[["card"]], conditions = layout$conditions,
    given = given, featured = featured_treatments(chances),
    beside = if (anyNA(chances)) toll_columns(fit, tolls) else list(give = give_text(fit, chances)),
    threshold = if (anyNA(chances)) {
      threshold_text(fit, fit$settings$gamma[index], "effect")
    } else {
      lot_text(fit, chances)
    },
    notes = c(
      if (length(defaults) > 0) {
        paste0("Missing values and new levels count as: ", paste(defaults, collapse = "; "), ".")
      },
      if (!is.null(tolls)) "The limits weigh in too, so a larger effect need not come first."
    )
  )
}

# Gives each question of a tree the `turns` that lead to it: earlier questions, with `is_yes`.
with_turns <- function(questions) {
  for (at in seq_along(questions)) {
    question <- questions[[at]]
    for (is_yes in c(FALSE, TRUE)) {
      sequel <- if (is_yes) question$if_yes else question$if_no
      if (sequel <= length(questions)) {
        questions[[sequel]]$turns <- c(question[["turns"]], list(c(question, is_yes = is_yes)))
      }
    }
  }
  questions
}

# Each cell's chance of each arm; NA where that depends on the row's own cost or price.
group_chances <- function(fit, point, effects, loads) {
  columns <- function(values) if (!is.null(values)) lapply(asplit(values, 2), c)
  amounts <- list(cost = as.list(fit$cost$mean), price = as.list(fit$price$mean))
  stakes <- with_loads(core_stakes(amounts, fit$settings), lapply(loads, columns))
  effects <- barred_effects(
    columns(effects), point,
    margins = columns(cell_values(point$openings$margins))
  )
  tickets <- tickets_of(point)
  chances <- Reduce(`+`, Map(
    tickets, diff(c(0, vapply(tickets, `[[`, 0, "until"))),
    f = function(ticket, chance) {
      arms <- best_arms(effects, ticket, stakes)
      chance * outer(as.integer(arms) + 1, seq_along(fit$arms), `==`)
    }
  ))
  is_shared <- all(fit$cost$is_constant, budget_multiplier(fit, point) == 0 | fit$price$is_constant)
  if (is_shared) round(chances, 12) else chances * NA
}

# More treatments' effects than these do not fit beside a condition.
most_rule_treatments <- 3

# By group, the one treatment whose effect is shown: its most likely, or NA if it gets none. NULL
# where all are shown.
featured_treatments <- function(chances) {
  if (ncol(chances) - 1 > most_rule_treatments && !anyNA(chances)) {
    replace(max.col(chances[, -1, drop = FALSE], "first"), chances[, 1] == 1, NA)
  }
}

give_text <- function(fit, chances) {
  apply(chances, 1, function(own) {
    drawn <- setdiff(which(own > 0), if (own[1] < 1) 1)
    arms <- arm_labels(fit)[drawn]
    if (any(own == 1)) arms else toString(with_share(arms, own[drawn]))
  })
}

lot_text <- function(fit, chances) {
  if (nrow(chances) == 1) {
    paste0("Give ", given_text(arm_words(fit), chances[1, ]), " of rows, by lot.")
  } else {
    "Where only a share gets an arm, the rows tie, and draw lots for it."
  }
}

# `nodes` lists the branches from the top down, each with its `depth` and the `first` and `last` of
# the leaves below it.
tree_layout <- function(questions, words) {
  branches <- function(at, first, path) {
    is_leaf <- at > length(questions)
    below <- if (!is_leaf) {
      question <- questions[[at]]
      rbind(
        branches(question$if_no, first, c(path, words[[at]]$no)),
        branches(question$if_yes, first + question$points, c(path, words[[at]]$yes))
      )
    }
    if (length(path) > 1) path <- ifelse(grepl(" or ", path), paste0("(", path, ")"), path)
    own <- data.frame(
      depth = length(path), first, last = max(first, below$last), is_leaf,
      condition = if (length(path) == 0) "everyone" else paste(path, collapse = " and ")
    )
    rbind(own, below)
  }
  answers <- function(at) {
    if (at <= length(questions)) {
      question <- questions[[at]]
      c(words[[at]]$no, answers(question$if_no), words[[at]]$yes, answers(question$if_yes))
    }
  }
  nodes <- cbind(branches(1, 1, character()), answer = c("everyone", answers(1)))
  leaves <- nodes[nodes$is_leaf, ]
  list(
    nodes = nodes, group = seq_len(nrow(leaves)), conditions = leaves$depth,
    groups = data.frame(leaf = seq_len(nrow(leaves)), condition = leaves$condition)
  )
}

card_layout <- function(questions, words, values) {
  is_new <- c(TRUE, rowSums(values[-1, , drop = FALSE] != utils::head(values, -1)) > 0)
  low <- which(is_new) - 1L
  high <- c(low[-1], nrow(values)) - 1L
  list(
    card = data.frame(
      condition = vapply(words, `[[`, "", "yes"),
      points = as.integer(question_field(questions, "points"))
    ),
    group = cumsum(is_new), conditions = rep(length(questions), length(low)),
    groups = data.frame(
      score_low = low, score_high = high,
      condition = ifelse(low == high, as.character(low), paste(low, "to", high))
    )
  )
}
