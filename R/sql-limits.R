# A rule's tolls and lots inside a query, with the arithmetic of the core's Offers and lot_of().

lot_modulus <- 2147483647
lot_step <- 1327217884

# By treatment, the text that takes every toll from its benefit.
tolls_sql <- function(query, fit, point, key) {
  records <- fitted_limits(fit)
  tickets <- tickets_of(point)
  owners <- side_owners(records)
  sides <- unlist(lapply(records, `[[`, "sides"), recursive = FALSE)
  lot <- if (has_lots(point)) lot_sql(query, key)
  text <- character(length(fit$arms) - 1)
  columns <- vector("list", length(records))
  for (at in seq_along(sides)) {
    multipliers <- vapply(tickets, function(ticket) ticket$multipliers[at], 0)
    if (all(multipliers == 0)) next
    place <- owners[at]
    columns[[place]] <- columns[[place]] %||% columns_sql(query, fit, point, records, place)
    load <- load_sql(sides[[at]], columns[[place]])
    toll <- paste(" -", multiplier_sql(query, multipliers, tickets, lot), "*", load)
    text <- paste0(text, ifelse(is.na(load), "", toll))
  }
  text
}

columns_sql <- function(query, fit, point, records, place) {
  limit <- records[[place]]
  if (is_learned_limit(limit)) {
    check_effect_model(point$loads[[place]], fit$recipe$design)
    effects_sql(query, point$loads[[place]], fit$recipe)
  } else if (limit$kind == "budget") {
    amounts_sql(query, fit, "price")
  } else {
    sql_number(query$dialect, unlist(limit$columns))
  }
}

# By treatment; NA where it takes nothing.
load_sql <- function(side, columns) {
  plus <- c(NA, columns)[side$plus + 1]
  minus <- c(NA, columns)[side$minus + 1]
  ifelse(is.na(minus), plus, paste0("(", ifelse(is.na(plus), "0", plus), " - ", minus, ")"))
}

multiplier_sql <- function(query, multipliers, tickets, lot) {
  literals <- sql_number(query$dialect, multipliers)
  if (all(multipliers == multipliers[1])) {
    return(literals[1])
  }
  last <- length(tickets)
  ends <- ceiling(vapply(tickets, `[[`, 0, "until") * lot_modulus)
  is_drawn <- paste(lot, "<", sprintf("%.0f", ends[-last]))
  sql_value(query, sql_case(is_drawn, literals[-last], literals[last]), "toll")
}

# The lot times its modulus. No product leaves 63 bits.
lot_sql <- function(query, key) {
  if (is.null(key)) {
    note(
      "lots", "This rule draws lots among rows that tie, here by their order in the table.",
      "A database need not keep that order. Give `key`, such as an id, to fix each row's lot."
    )
    order <- if (query$dialect$name == "spark") "ORDER BY MONOTONICALLY_INCREASING_ID()" else ""
    number <- sql_value(query, paste0("ROW_NUMBER() OVER (", order, ")"), "row", integer())
  } else {
    value <- number_column(query, key)
    number <- sql_value(query, sql_case(
      paste0("ABS(", value, ") < 9007199254740992"), paste0("CAST(", value, " AS BIGINT)")
    ), "key")
    refuse_rows(query, paste(number, "IS NULL OR", number, "<>", value))
  }
  sql_value(query, hint = "lot", sprintf(
    "((CAST(%1$s AS BIGINT) - 1) %% %2$.0f + %2$.0f) * %3$.0f %% %2$.0f",
    number, lot_modulus, lot_step
  ))
}
