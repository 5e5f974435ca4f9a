# Every call to Python goes through call_python(), and passes only plain values.

state <- new.env()

python_bridge <- function() {
  if (is.null(state$bridge)) {
    # R puts the system's libraries first, which can give another Python the wrong libpython.
    libraries <- Sys.getenv("LD_LIBRARY_PATH", NA)
    Sys.unsetenv("LD_LIBRARY_PATH")
    on.exit(if (!is.na(libraries)) Sys.setenv(LD_LIBRARY_PATH = libraries))
    state$bridge <- tryCatch(reticulate::import("lmstats.rbridge"), error = function(error) {
      advice <- paste(
        "The Python package lmstats could not be imported. Before the first call, set",
        "RETICULATE_PYTHON to a Python that has it. reticulate said:"
      )
      stop(errorCondition(paste(advice, conditionMessage(error)), class = "lmstats_error"))
    })
  }
  state$bridge
}

call_python <- function(name, options = list(), stored = NULL) {
  if (length(options) && (is.null(names(options)) || !all(nzchar(names(options))))) {
    stop(errorCondition("further arguments must be named", class = "lmstats_error"))
  }
  answer <- python_bridge()$call(name, Map(as_argument, options, names(options)), stored)
  for (each in answer$warnings) {
    warning(warningCondition(each$message, class = c(each$classes, "lmstats_warning")))
  }
  if (!is.null(answer$error)) {
    stop(errorCondition(answer$error$message, class = c(answer$error$classes, "lmstats_error")))
  }
  from_python(answer$value)
}

as_argument <- function(value, name) {
  if (is.null(value)) {
    return(NULL)
  }
  is_data <- name %in% c("y", "exog", "history") || (name == "." && NROW(value) > 1)
  if (is_data || is.data.frame(value)) {
    return(as_data(value, counts_from_one = name != "exog"))
  }
  if (is.matrix(value)) {
    return(lapply(seq_len(nrow(value)), function(row) as.list(unname(value[row, ]))))
  }
  if (is.object(value)) {
    value <- as_column(value)
  }
  if (is.null(names(value))) value else as.list(value)
}

as_data <- function(x, counts_from_one) {
  if (inherits(x, "zoo")) {
    times <- stats::time(x)
    is_dated <- inherits(times, c("Date", "POSIXt"))
    x <- if (is_dated) data.frame(times, x, check.names = FALSE) else stats::as.ts(x)
  }
  if (!is.atomic(x) && !is.data.frame(x)) {
    problem <- "the data must be a vector, a matrix, a time series or a data frame"
    stop(errorCondition(problem, class = "lmstats_error"))
  }
  columns <- if (is.null(dim(x)) || length(dim(x)) == 1) list(x) else as.list(as.data.frame(x))
  data <- list(columns = unname(lapply(columns, as_column)), counts_from_one = counts_from_one)
  data$names <- if (length(dim(x)) == 2) colnames(x)
  data$tsp <- stats::tsp(x)
  data
}

# Every kind of NA becomes one that Python knows: NaN among numbers, and "" among text.
as_column <- function(x) {
  if (is.numeric(x) || is.logical(x)) {
    return(as.double(x))
  }
  text <- if (!inherits(x, "POSIXt")) {
    as.character(x)
  } else if (all(format(x, "%H%M%S") == "000000", na.rm = TRUE)) {
    format(x, "%Y-%m-%d")
  } else {
    format(as.POSIXct(x), "%Y-%m-%dT%H:%M:%OS6Z", tz = "UTC")
  }
  ifelse(is.na(text), "", text)
}

from_python <- function(value) {
  if (!is.list(value)) {
    return(value)
  }
  kind <- if (is.character(value[["kind"]])) value[["kind"]] else "list"
  switch(kind,
    result = as_result(value),
    frame = as_frame(value),
    series = as_series(value),
    column = from_column(value),
    array = array(value$values, value$dim),
    simplified(lapply(value, from_python))
  )
}

simplified <- function(items) {
  is_number <- vapply(items, function(item) is.numeric(item) && length(item) == 1, NA)
  if (length(items) && all(is_number)) unlist(items) else items
}

from_column <- function(column) {
  if (is.null(column$days)) {
    values <- unlist(lapply(column$values, function(item) if (is.null(item)) NA else item))
    return(if (is.double(values)) replace(values, is.nan(values), NA) else values)
  }
  days <- unlist(column$days)
  if (all(days == round(days))) .Date(days) else .POSIXct(days * 86400, "UTC")
}

as_result <- function(value) {
  fields <- lapply(value$fields, from_python)
  # A date that is a position, a year or the time of a ts is a number in R.
  for (name in intersect(c("break_date", "break_dates"), names(fields))) {
    fields[[name]] <- utils::type.convert(as.character(fields[[name]]), as.is = TRUE)
  }
  classes <- c(sprintf("lmstats_%s", unlist(value$class)), "lmstats")
  structure(fields, stored = value$stored, class = classes)
}

as_series <- function(value) {
  values <- from_column(value$columns[[1]])
  if (!is.null(value$ts)) {
    return(stats::ts(values, value$ts[1], frequency = value$ts[2]))
  }
  labels <- lapply(value[["index"]], function(level) as.character(from_column(level)))
  if (length(labels)) stats::setNames(values, do.call(paste, labels)) else values
}

as_frame <- function(value) {
  frame <- data.frame(lapply(value$columns, from_column))
  names(frame) <- value$names
  index <- lapply(value[["index"]], from_column)
  if (length(index) == 1 && is.character(index[[1]]) && !anyDuplicated(index[[1]])) {
    rownames(frame) <- index[[1]]
  } else if (length(index)) {
    names(index) <- ifelse(nzchar(value$index_names), value$index_names, "time")
    frame <- data.frame(index, frame, check.names = FALSE)
  }
  if (is.null(value$stored)) {
    return(frame)
  }
  classes <- c("lmstats_comparison", "data.frame")
  structure(frame, stored = value$stored, original = frame, class = classes)
}

# Python's copy of a comparison stands for it only until it is changed.
is_unchanged <- function(table) {
  original <- attr(table, "original")
  identical(c(table), c(original)) && identical(rownames(table), rownames(original))
}
