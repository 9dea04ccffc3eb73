# A "table" is the user's data without its class: a list of columns, or a numeric matrix that is
# read in place. Nothing here modifies or copies the caller's object unless it must.

as_table <- function(data, arg) {
  if (inherits(data, "Matrix")) {
    check_design_size(nrow(data), ncol(data))
    data <- Matrix::as.matrix(data)
  }
  if (!is.data.frame(data) && !is.matrix(data)) {
    fail_argument(arg, "a data frame or a matrix", data)
  }
  labels <- if (is.matrix(data)) colnames(data) else names(data)
  table <- list(
    values = if (is.matrix(data)) data else unclass(data), rows = nrow(data), arg = arg,
    is_named = !is.null(labels)
  )
  table$names <- clean_names(labels %||% character(ncol(data)))
  if (!is.matrix(data)) attributes(table$values) <- NULL
  table
}

clean_names <- function(labels) {
  labels <- as_utf8(labels)
  # Only text beyond ASCII can start with a byte-order mark.
  if (any(Encoding(labels) != "unknown")) labels <- sub("^\ufeff", "", labels)
  unnamed <- is.na(labels) | labels == ""
  if (any(unnamed)) labels[unnamed] <- paste0("V", which(unnamed))
  as.vector(labels)
}

column_index <- function(table, name) {
  # Converting the name costs more than the search, and is seldom needed.
  index <- which(table$names == name)
  if (length(index) == 0) index <- which(table$names == as_utf8(name))
  if (length(index) == 0) fail_missing_columns(table, name)
  if (length(index) > 1) {
    fail(
      "data",
      paste0(ticked(table$arg), " has ", length(index), " columns named ", ticked(name), "."),
      "Give each column its own name."
    )
  }
  index
}

table_column <- function(table, name) {
  index <- column_index(table, name)
  if (is.matrix(table$values)) unname(table$values[, index]) else table$values[[index]]
}

table_columns <- function(table, names, read = table_column, ...) {
  names(names) <- names
  lapply(names, function(name) read(table, name, ...))
}

# The core can read a column of a double matrix where it lies.
column_view <- function(table, name) {
  if (is.matrix(table$values) && is.double(table$values) && !is.object(table$values)) {
    list(table$values, column_index(table, name))
  }
}

# `rows` is NULL for all.
take <- function(values, rows) {
  if (is.null(rows) || is.null(values)) {
    values
  } else if (length(dim(values)) == 2) {
    values[rows, , drop = FALSE]
  } else if (inherits(values, c("haven_labelled", "integer64"))) {
    # Their `[` methods are absent unless their packages are loaded.
    taken <- unclass(values)[rows]
    if (inherits(values, "integer64") && anyNA(rows)) taken[is.na(rows)] <- bit64::NA_integer64_
    `mostattributes<-`(taken, attributes(values))
  } else {
    values[rows]
  }
}

table_rows <- function(table, rows) {
  if (is.null(rows)) {
    return(table)
  }
  table$values <- if (is.matrix(table$values)) {
    take(table$values, rows)
  } else {
    lapply(table$values, take, rows)
  }
  table$rows <- length(rows)
  table
}

# A matrix is kept whole, because dropping columns would copy it.
table_select <- function(table, names) {
  if (!is.matrix(table$values)) {
    wanted <- table$names %in% names
    table$values <- table$values[wanted]
    table$names <- table$names[wanted]
  }
  table
}

table_replace <- function(table, name, values) {
  index <- column_index(table, name)
  if (is.matrix(table$values) && (is.object(values) || mode(values) != mode(table$values))) {
    table$values <- unname(as.list(table_frame(table)))
  }
  if (is.matrix(table$values)) table$values[, index] <- values else table$values[[index]] <- values
  table
}

table_frame <- function(table) {
  columns <- if (is.matrix(table$values)) {
    lapply(seq_along(table$names), function(index) unname(table$values[, index]))
  } else {
    table$values
  }
  structure(columns, names = table$names, row.names = seq_len(table$rows), class = "data.frame")
}

# Which of `rows` are missing or blank in every column.
are_empty_rows <- function(table, rows) {
  empty <- rep(TRUE, length(rows))
  for (column in table_frame(table_rows(table, rows))) {
    if (!is.atomic(column) || !is.null(dim(column))) next
    empty <- empty & are_blank(column)
  }
  empty
}

fail_missing_columns <- function(table, names) {
  fail(
    c("data", "column"),
    paste0(ticked(table$arg), " has no column ", listed(ticked(names)), "."),
    separator_hint(table) %||% spelling_hint(table, names[1])
  )
}

separator_hint <- function(table) {
  if (length(table$names) > 2) {
    return(NULL)
  }
  first <- table_frame(table_rows(table, seq_len(min(table$rows, 1))))
  if (any(grepl("[;\t|,]", as_utf8(c(table$names, unlist(lapply(first, as.character))))))) {
    paste(
      "Its fields are run together, so the file was probably read with the wrong separator.",
      "Set `sep` (and `dec`), or use `read.csv2()` or `read.delim()`."
    )
  }
}

spelling_hint <- function(table, name) {
  # read.csv() turns a byte-order mark into one of these prefixes.
  bare <- sub("^(X\\.U\\.FEFF\\.|\u00ef\\.\\.|\u00ef\u00bb\u00bf|X\\.+)", "", table$names)
  if (name %in% bare) {
    return(paste0(
      ticked(table$names[match(name, bare)]), " starts with a byte-order mark. ",
      "Read the file with `fileEncoding = \"UTF-8-BOM\"`."
    ))
  }
  distance <- utils::adist(fold_text(name), fold_text(table$names))
  # Two letters swapped are two edits.
  if (length(distance) > 0 && min(distance) <= max(nchar(name) / 4, 2 * (nchar(name) > 5))) {
    paste0("Did you mean ", ticked(table$names[which.min(distance)]), "?")
  } else {
    paste0("Add it, or use one of its columns: ", listed(ticked(table$names), 8), ".")
  }
}
