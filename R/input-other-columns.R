# A full fit keeps the table's unused columns at one byte a row, so that results can be grouped by
# them later. A column with few values is kept exactly, a number with many as its quartiles, and
# text with many, which may identify people, not at all.

most_coded_values <- 255
most_coded_columns <- 200
most_coded_cells <- 1e8

# `kept` are the rows that the fit uses. A matrix is kept whole anyway.
code_other_columns <- function(table, needed, kept) {
  if (is.matrix(table$values)) {
    return(list())
  }
  others <- which(!table$names %in% c(needed, table$names[duplicated(table$names)]))
  others <- utils::head(others, min(most_coded_columns, most_coded_cells %/% table$rows))
  coded <- lapply(rlang::set_names(table$values[others], table$names[others]), code_column, kept)
  Filter(Negate(is.null), coded)
}

# `codes` index `values`, and are 0 where missing. Exact `values` keep the column's class.
code_column <- function(values, kept) {
  plain <- groupable(values)
  if (is.null(plain)) {
    return(NULL)
  }
  if (!inherits(values, c("haven_labelled", "integer64"))) values <- plain
  exact <- few_values(plain, min(most_coded_values, length(values) / 2))
  coded <- exact %||% if (!is_text(plain) && !is.logical(plain)) quartiles_of(plain, kept)
  if (is.null(coded)) {
    return(NULL)
  }
  if (anyNA(coded$codes)) coded$codes[is.na(coded$codes)] <- 0L
  list(
    codes = as.raw(coded$codes), values = coded[["values"]] %||% unname(take(values, exact$first)),
    is_exact = !is.null(exact), meaning = column_meaning(values)
  )
}

decoded_column <- function(coded) {
  codes <- as.integer(coded$codes)
  take(coded$values, replace(codes, codes == 0L, NA))
}

# A column as numbers, logicals, text, a factor or times; NULL if it is none of these.
groupable <- function(values) {
  if (inherits(values, "AsIs")) oldClass(values) <- setdiff(oldClass(values), "AsIs")
  values <- category_values(values)
  is_known <- !is.object(values) || inherits(values, c("factor", "Date", "POSIXct", "difftime"))
  is_vector <- typeof(values) %in% c("logical", "integer", "double", "character")
  if (is_known && is_vector && length(dim(values)) < 2) unname(values)
}

spaced_places <- function(count, most) {
  if (count <= most) seq_len(count) else round(seq(1, count, length.out = most))
}

# The `first` row of each distinct value and each row's place among them,
# or NULL if there are more than `most`.
few_values <- function(values, most) {
  keys <- as.vector(unclass(values))
  places <- spaced_places(length(keys), 2000)
  distinct <- function(places) places[!duplicated(keys[places]) & !is.na(keys[places])]
  # A sample settles most columns, and spares hashing every row.
  places <- distinct(places)
  if (length(places) > most) {
    return(NULL)
  }
  codes <- match(keys, keys[places])
  unseen <- if (anyNA(codes)) distinct(which(is.na(codes)))
  if (length(places) + length(unseen) > most) {
    return(NULL)
  }
  places <- c(places, unseen)
  if (length(unseen) > 0) codes <- match(keys, keys[places])
  list(codes = codes, first = places)
}

# The quartiles of the rows `kept`, as a factor of `values` and each row's place in it.
quartiles_of <- function(values, kept) {
  places <- spaced_places(length(kept %||% values), 1e6)
  sorted <- sort(values[if (is.null(kept)) places else kept[places]])
  below_top <- sum(sorted < sorted[length(sorted)])
  if (below_top == 0) {
    return(NULL)
  }
  breaks <- sorted[pmin(floor(1 + (length(sorted) - 1) * 1:3 / 4), below_top)]
  breaks <- breaks[!duplicated(breaks)]
  ends <- break_text(breaks)
  labels <- c(
    paste("<=", ends[1]), sprintf("(%s, %s]", utils::head(ends, -1), ends[-1]),
    paste(">", ends[length(ends)])
  )
  list(
    codes = findInterval(unclass(values), unclass(breaks), left.open = TRUE) + 1L,
    values = factor(labels, labels)
  )
}

# As few digits as tell the breaks apart.
break_text <- function(breaks) {
  for (digits in c(4, 6, 10, 17)) {
    text <- if (inherits(breaks, c("Date", "POSIXct"))) {
      format(breaks)
    } else {
      vapply(seq_along(breaks), function(j) format(breaks[j], digits = digits, scientific = 8), "")
    }
    if (!anyDuplicated(text)) break
  }
  make.unique(text, " #")
}
