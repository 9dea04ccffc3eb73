# Translates arithmetic and bases. Where R gives NaN the query gives NULL, and neither stops.

# `x` is the operand, and `INF` infinity.
number_templates <- c(
  abs = "ABS(x)", sign = "SIGN(x)", sqrt = "CASE WHEN x >= 0 THEN SQRT(x) END",
  exp = "CASE WHEN x < -700 THEN 0 WHEN x > 709 THEN INF ELSE EXP(x) END",
  sin = "CASE WHEN ABS(x) < INF THEN SIN(x) END", cos = "CASE WHEN ABS(x) < INF THEN COS(x) END",
  as.integer = "CASE WHEN ABS(x) < 2147483648 THEN SIGN(x) * FLOOR(ABS(x)) END",
  # A larger double is whole already, and would overflow in engines that round to an integer.
  vapply(FUN = sprintf, FUN.VALUE = "", fmt = "CASE WHEN ABS(x) < 4.6e15 THEN %s ELSE x END", c(
    floor = "FLOOR(x)", ceiling = "CEIL(x)", trunc = "SIGN(x) * FLOOR(ABS(x))",
    # Halves go to the even side.
    round = "CASE WHEN x - FLOOR(x) = 0.5 THEN 2 * FLOOR(x / 2 + 0.5) ELSE FLOOR(x + 0.5) END"
  ))
)

template_sql <- function(query, name, sql) {
  template <- sub("INF", query$dialect$infinity, number_templates[[name]], fixed = TRUE)
  sql_double(query$dialect, gsub("\\bx\\b", sql_value(query, sql), template))
}

number_call <- function(query, name, x) {
  result <- number_result(query, template_sql(query, name, number_sql(query, x)))
  keeps_units <- x$type %in% c("date", "time", "duration") && name != "as.integer"
  if (keeps_units) replace(x, "sql", result$sql) else result
}

as_number_call <- function(query, name, x, units = NULL) {
  has_units <- x$type == "duration" && !is.null(units)
  sql <- if (has_units) duration_sql(query, x, constant_of(units)) else number_sql(query, x)
  computed(query, "number", sql)
}

based_log_call <- function(query, name, x) {
  if (name == "log1p") x <- number_result(query, paste("1 +", number_sql(query, x)))
  base <- c(log1p = exp(1), log2 = 2, log10 = 10)[[name]]
  log_call(query, name, x, operand("constant", values = base))
}

number_result <- function(query, sql) {
  computed(query, "number", sprintf(query$dialect[["without_nan"]] %||% "%s", sql))
}

log_call <- function(query, name, x, base = NULL) {
  dialect <- query$dialect
  number <- number_sql(query, x)
  divisor <- log(constant_of(base, exp(1)))
  inside <- paste(sprintf(dialect$log, number), "/", sql_number(dialect, divisor))
  at_zero <- sql_number(dialect, -Inf / divisor)
  number_result(query, sql_case(paste(number, c("> 0", "= 0")), c(inside, at_zero)))
}

arithmetic_call <- function(query, name, e1, e2 = NULL) {
  if (is.null(e2)) {
    return(arithmetic_call(query, name, operand("constant", values = 0), e1))
  }
  if (any(c(time_kind(e1), time_kind(e2)) != "plain")) {
    return(time_arithmetic(query, name, e1, e2))
  }
  a <- number_sql(query, e1)
  b <- number_sql(query, e2)
  number_result(query, switch(name,
    `/` = quotient_sql(query$dialect, a, b, e2[["values"]]),
    `^` = power_sql(query, a, b, if (e2$type == "constant") e2$values),
    `%%` = ,
    `%/%` = {
      divisor <- constant_of(e2)
      if (!isTRUE(divisor >= 1 && divisor %% 1 == 0)) untranslatable("the divisor is not whole")
      times <- template_sql(query, "floor", paste(a, "/", b))
      if (name == "%%") paste(a, "-", b, "*", times) else times
    },
    paste(a, name, b)
  ))
}

quotient_sql <- function(dialect, a, b, known_divisors) {
  if (length(known_divisors) > 0 && isTRUE(all(known_divisors != 0))) {
    return(paste(a, "/", b))
  }
  sql_case(
    c(paste(b, "<> 0"), paste(b, "= 0 AND", a, c("> 0", "< 0"))),
    c(paste(a, "/", b), sql_number(dialect, c(Inf, -Inf)))
  )
}

# Some engines stop at a power that underflows or overflows, so its size is found first.
power_sql <- function(query, a, b, exponent) {
  dialect <- query$dialect
  literal <- function(values) sql_number(dialect, values)
  if (isTRUE(exponent %in% 1:4)) {
    is_beyond <- paste0("ABS(", a, ") ", c("<", ">"), " ", literal(c(1e-304, 1e308)^(1 / exponent)))
    infinity <- paste0(if (exponent %% 2 == 1) sprintf("SIGN(%s) * ", a), literal(Inf))
    return(sql_case(is_beyond, c(literal(0), infinity), paste(rep(a, exponent), collapse = " * ")))
  }
  logged <- log_call(query, "log", operand("number", sql_value(query, sprintf("ABS(%s)", a))))
  size <- number_result(query, paste(b, "*", logged$sql))$sql
  is_odd <- sprintf("%s < 0 AND %s <> 2 * %s", a, b, template_sql(query, "floor", paste(b, "/ 2")))
  branches <- rbind(
    c(sprintf("%s = 1 OR %s = 0", a, b), literal(1)),
    c(sprintf("%s < 0 AND %s <> %s", a, b, template_sql(query, "floor", b)), "NULL"),
    c(paste(size, "< -700"), literal(0)),
    c(paste(size, "> 709"), sql_case(is_odd, literal(-Inf), literal(Inf))),
    c(paste(size, "IS NOT NULL"), sprintf("POWER(%s, %s)", a, b))
  )
  sql_case(branches[, 1], branches[, 2])
}

extreme_call <- function(query, name, ..., na.rm = NULL) { # nolint: object_name_linter.
  operands <- list(...)
  if (any(vapply(operands, time_kind, "") != "plain")) {
    untranslatable(paste0(ticked(paste0(name, "()")), " needs plain numbers"))
  }
  pick <- function(a, b) {
    conditions <- paste(a, if (name == "pmin") c("<=", ">") else c(">=", "<"), b)
    otherwise <- if (isTRUE(constant_of(na.rm))) sprintf("COALESCE(%s, %s)", a, b)
    sql_value(query, sql_case(conditions, c(a, b), otherwise))
  }
  operand("number", Reduce(pick, vapply(operands, number_sql, "", query = query)))
}

scale_call <- function(query, name, x, center, scale) {
  # FALSE stands for no centring or no scaling.
  centre <- as.double(constant_of(center))
  divisor <- if (isFALSE(constant_of(scale))) 1 else constant_of(scale)
  numbers <- sql_number(query$dialect, c(centre, divisor))
  number_result(query, sprintf("(%s - %s) / %s", number_sql(query, x), numbers[1], numbers[2]))
}

poly_call <- function(query, name, x, degree = NULL, coefs = NULL, raw = NULL) {
  number <- number_sql(query, x)
  degree <- constant_of(degree, 1)
  if (isTRUE(constant_of(raw))) {
    power <- function(k) sql_value(query, power_sql(query, number, sql_number(query$dialect, k), k))
    return(operand("matrix", vapply(seq_len(degree), power, "")))
  }
  # The three-term recurrence of stats::poly().
  coefs <- constant_of(coefs) %||% untranslatable("its basis was not stored")
  norms <- coefs$norm2
  literal <- function(values) sql_number(query$dialect, values)
  columns <- literal(0:1)
  for (k in seq_len(degree)) {
    columns[k + 2] <- sql_value(query, sprintf(
      "(%s - %s) * %s - %s * %s", number, literal(coefs$alpha[k]), columns[k + 1],
      literal(norms[k + 1] / norms[k]), columns[k]
    ))
  }
  scaled <- paste(columns[-(1:2)], "/", literal(sqrt(norms[seq_len(degree) + 2])))
  operand("matrix", vapply(scaled, sql_value, "", query = query, USE.NAMES = FALSE))
}

# Between two knots a spline is a polynomial, which R's own values at a few points determine.
spline_call <- function(query, name, x, ...) {
  settings <- lapply(list(...), constant_of)
  knots <- sort(unique(c(settings[["knots"]], settings[["Boundary.knots"]])))
  if (length(knots) < 2) untranslatable("its knots were not stored")
  number <- number_sql(query, x)
  last <- length(knots)
  edges <- c(2 * knots[1] - knots[last], knots, 2 * knots[last] - knots[1])
  pieces <- lapply(seq_len(last + 1), function(piece) {
    is_straight <- name == "ns" && piece %in% c(1, last + 1)
    degree <- if (is_straight) 1 else settings[["degree"]] %||% 3
    places <- seq_len(degree + 1) / (degree + 2)
    width <- edges[piece + 1] - edges[piece]
    basis <- suppressWarnings(
      do.call(getExportedValue("splines", name), c(list(edges[piece] + width * places), settings))
    )
    literals <- sql_number(query$dialect, c(edges[piece], width))
    place <- sql_value(query, sprintf("(%s - %s) / %s", number, literals[1], literals[2]))
    apply(solve(outer(places, degree:0, `^`), basis), 2, polynomial_sql, place, query$dialect)
  })
  conditions <- paste(number, c(paste("<", sql_number(query$dialect, knots)), "IS NOT NULL"))
  columns <- apply(do.call(rbind, pieces), 2, function(each) {
    sql_value(query, sql_case(conditions, each))
  })
  operand("matrix", unname(columns))
}

# Horner's form, from the highest power down.
polynomial_sql <- function(coefficients, x, dialect) {
  Reduce(function(sum, next_one) {
    paste0("(", sum, " * ", x, " + ", next_one, ")")
  }, sql_number(dialect, coefficients))
}
