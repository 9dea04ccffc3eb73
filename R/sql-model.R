# A fitted g in a query. ?ptcate_format gives its form.

# The name of each treatment's effect.
effects_sql <- function(query, model, recipe) {
  read <- design_reader(query, recipe)
  if (!is.null(model[["chart"]])) {
    return(chart_sql(query, model, read, recipe$design))
  }
  indices <- character()
  sums <- function(terms, weights) term_sums(query, terms, weights, read, recipe$design, indices)
  for (index in model[["indices"]]) {
    inner <- inner_sql(query, index, sums)
    indices <- c(indices, if (index$link == 0) inner else growth_sql(query, inner))
  }
  inner_sql(query, model, sums)
}

# The only link that an index of g may have. Some engines refuse an exponential that underflows.
growth_sql <- function(query, value) {
  floored <- sprintf("%s(%s, %s)", query$dialect$greatest, value, sql_number(query$dialect, -80))
  sql_value(query, sql_case(paste(value, "< 0"), sprintf("EXP(%s)", floored), paste("1 +", value)))
}

# A model's outputs before its link.
inner_sql <- function(query, model, sums) {
  outputs <- length(model$intercept)
  inner <- sums(model$terms, matrix(model$coefficients, ncol = outputs))
  if (length(model$inputs$size) > 0) inner <- paste(inner, "+", network_sql(query, model, sums))
  literal <- function(values) sql_number(query$dialect, values)
  effects <- paste0(literal(model$intercept), " + ", literal(model$scale), " * (", inner, ")")
  each_value(query, effects)
}

each_value <- function(query, sql) {
  vapply(sql, sql_value, "", query = query, USE.NAMES = FALSE)
}

chart_sql <- function(query, model, read, design) {
  questions <- model$chart$questions
  values <- sweep(matrix(model$chart$values, length(model$chart$shares)), 2, model$intercept, `+`)
  says_yes <- vapply(questions, function(question) {
    column <- question$column
    question_sql(query$dialect, question, read(column), is_factor_column(design, column))
  }, "")
  sequels <- c(question_field(questions, "if_yes"), question_field(questions, "if_no"))
  # What a question's answer adds, with all that follows it.
  points_from <- function(at, points) {
    if (at > length(questions)) {
      return(points)
    }
    question <- questions[[at]]
    yes <- points_from(question$if_yes, points + question$points)
    sql_case(says_yes[at], yes, points_from(question$if_no, points))
  }
  cell <- if (length(questions) > 0 && all(sequels == seq_along(questions) + 1)) {
    sql_chain(unlist(Map(sql_case, says_yes, question_field(questions, "points"), 0)), "+")
  } else {
    points_from(1, 0)
  }
  cell <- sql_value(query, as.character(cell), "cell")
  each_value(query, apply(values, 2, function(effects) {
    sql_case(seq_along(effects) - 1, sql_number(query$dialect, effects), subject = cell)
  }))
}

is_factor_column <- function(design, column) {
  !is.null(design$levels[[design$order[column]]])
}

# NULL counts as no.
question_sql <- function(dialect, question, value, is_factor) {
  condition <- if (!is_factor) {
    # Engines need not read the lowest double back as finite.
    threshold <- if (question$threshold == -.Machine$double.xmax) -Inf else question$threshold
    paste(value, if (question$is_below == 1) "<" else ">=", sql_number(dialect, threshold))
  } else if (length(question$levels) > 0) {
    sql_in(value, question$levels)
  } else {
    "1 = 0"
  }
  if (question$if_missing == 1) paste(condition, "OR", value, "IS NULL") else condition
}

# One weighted sum of the terms per column of `weights`.
term_sums <- function(query, terms, weights, read, design, indices) {
  dialect <- query$dialect
  term_of <- factor(rep(seq_along(terms$size), terms$size), seq_along(terms$size))
  factors <- split(seq_along(terms$column), term_of)
  is_used <- rowSums(weights != 0) > 0
  first <- cumsum(terms$size)
  is_level <- is_used & terms$size == 1 & terms$shape[pmax(first, 1)] %in% shape_codes[["level"]]
  products <- vapply(factors[is_used & !is_level], function(places) {
    shapes <- vapply(places, function(place) {
      column <- terms$column[place]
      index <- column - length(design$order)
      value <- if (index > 0) indices[index] else read(column)
      shape_sql(query, terms$shape[place], terms$knot[place], value, design, column)
    }, "")
    sql_value(query, paste(c(shapes, if (length(places) == 0) "1"), collapse = " * "))
  }, "")
  # A factor's levels are one look-up, so that hundreds of them need not be as many columns.
  by_factor <- split(which(is_level), terms$column[first[is_level]])
  codes <- vapply(as.integer(names(by_factor)), read, "")
  vapply(asplit(weights, 2), function(own) {
    lookups <- Map(by_factor, codes, f = function(levels, code) {
      totals <- rowsum(own[levels], as.integer(terms$knot[first[levels]]))
      sql_case(rownames(totals), sql_number(dialect, totals), sql_number(dialect, 0), code)
    })
    weighted_sum(dialect, own[is_used & !is_level], products, unlist(lookups))
  }, "")
}

weighted_sum <- function(dialect, weights, values, others = NULL) {
  parts <- c(paste(sql_number(dialect, weights), "*", values)[weights != 0], others)
  if (length(parts) == 0) sql_number(dialect, 0) else sql_chain(parts, "+")
}

shape_names <- c("linear", "bent", "above", "below", "rise", "fall", "level", "missing")

shape_sql <- function(query, shape, knot, value, design, column) {
  dialect <- query$dialect
  literal <- function(values) sql_number(dialect, values)
  # Neither an index nor a level's code is standardised.
  is_raw <- column > length(design$order) || is_factor_column(design, column)
  centre <- if (is_raw) 0 else design$centre[design$order[column]]
  scale <- if (is_raw) 1 else design$scale[design$order[column]]
  standard <- function() {
    z <- sprintf("COALESCE((%s - %s) * %s, 0)", value, literal(centre), literal(1 / scale))
    sql_value(query, sql_clamp(dialect, z, 1e8))
  }
  bent <- function() {
    z <- standard()
    beyond <- sprintf("SIGN(%1$s) * (5 - 4 / (ABS(%1$s) - 1))", z)
    sql_value(query, sql_case(sprintf("ABS(%s) <= 3", z), z, beyond))
  }
  hinge <- function(from, to) sprintf("%s(%s - %s, %s)", dialect$greatest, to, from, literal(0))
  indicator <- function(condition) sql_case(condition, literal(1), literal(0))
  # In the column's own units, since a value on a knot would fall to either side by rounding.
  step <- function(is_above) {
    boundary <- in_core(cpp_step_boundary(centre, scale, knot), "fit")
    question <- list(
      threshold = boundary, is_below = is_above != (scale > 0), if_missing = is_above == (0 > knot)
    )
    indicator(question_sql(dialect, question, value, FALSE))
  }
  sql_value(query, switch(shape_names[shape + 1],
    linear = standard(),
    bent = bent(),
    above = step(TRUE),
    below = step(FALSE),
    rise = hinge(literal(knot), bent()),
    fall = hinge(bent(), literal(knot)),
    level = indicator(paste(value, "=", as.integer(knot))),
    missing = indicator(paste(value, "IS NULL"))
  ))
}

# `sums` gives the weighted sums of terms that the first layer needs.
network_sql <- function(query, model, sums) {
  widths <- c(length(model$inputs$size), model$hidden, length(model$intercept))
  used <- 0
  for (layer in seq_along(widths[-1])) {
    count <- widths[layer] * widths[layer + 1]
    weights <- matrix(model$weights[used + seq_len(count)], widths[layer])
    biases <- model$weights[used + count + seq_len(widths[layer + 1])]
    used <- used + count + length(biases)
    totals <- if (layer == 1) {
      sums(model$inputs, weights)
    } else {
      units <- activation_sql(query, totals, model$activation)
      apply(weights, 2, weighted_sum, dialect = query$dialect, values = units)
    }
    totals <- paste(totals, "+", sql_number(query$dialect, biases))
  }
  totals
}

activation_sql <- function(query, totals, activation) {
  dialect <- query$dialect
  if (activation == "relu") {
    zero <- sql_number(dialect, 0)
    return(each_value(query, paste0(dialect$greatest, "(", totals, ", ", zero, ")")))
  }
  if (activation == "tanh") {
    return(each_value(query, tanh_sql(query, totals)))
  }
  totals <- each_value(query, totals)
  each_value(query, sprintf("%s * (1 + %s) / 2", totals, tanh_sql(query, paste(totals, "/ 2"))))
}

# The fraction of the core's tanh_of(), which differs from a true tanh by more than rounding.
tanh_sql <- function(query, sql) {
  vapply(each_value(query, sql_clamp(query$dialect, sql, 6.1)), function(x) {
    square <- sprintf("(%1$s * %1$s)", x)
    above <- polynomial_sql(c(1, 990, 135135, 4729725, 34459425), square, query$dialect)
    below <- polynomial_sql(c(45, 13860, 945945, 16216200, 34459425), square, query$dialect)
    paste(x, "*", above, "/", below)
  }, "", USE.NAMES = FALSE)
}
