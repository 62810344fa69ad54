# Run in a staged copy of the package: packs every crate that the build needs
# into src/rust/vendor.tar.xz, and credits each in inst/AUTHORS, with
# its notices in inst/licences.

cargo <- function(...) {
  manifest <- c("--locked", "--manifest-path", "src/rust/Cargo.toml")
  output <- system2("cargo", c(..., manifest), stdout = TRUE)
  if (!is.null(attr(output, "status"))) {
    stop("cargo failed", call. = FALSE)
  }
  output
}

# The systems that R runs on, as far as their crates differ.
targets <- c(
  "x86_64-unknown-linux-gnu",
  "aarch64-unknown-linux-gnu",
  "x86_64-apple-darwin",
  "aarch64-apple-darwin",
  "x86_64-pc-windows-gnu",
  "aarch64-pc-windows-gnullvm"
)

built_crates <- function() {
  options <- c("--workspace", "--all-features", "--prefix=none")
  sub(" .*", "", cargo("tree", options, paste0("--target=", targets)))
}

# A crate's own tests are dead weight, and so is the code of one that the lock
# file names but no target builds. Cargo accepts the smaller crate once its file
# checksums are gone.
trim_crate <- function(folder, built) {
  unlink(file.path(folder, c("tests", "test_data")), recursive = TRUE)
  if (!sub("-[0-9]+[.].*", "", basename(folder)) %in% built) {
    file.create(list.files(
      folder,
      "[.]rs$",
      full.names = TRUE,
      recursive = TRUE
    ))
  }
  file <- file.path(folder, ".cargo-checksum.json")
  package <- jsonlite::read_json(file)$package
  writeLines(sprintf('{"files":{},"package":"%s"}', package), file)
}

pack_crates <- function() {
  cargo("vendor", "--quiet", "src/rust/vendor")
  built <- built_crates()
  old <- setwd("src/rust")
  on.exit(setwd(old))
  lapply(list.dirs("vendor", recursive = FALSE), trim_crate, built)
  if (
    system2("tar", c("-cJf", "vendor.tar.xz", "vendor"), env = "XZ_OPT=-9e") !=
      0
  ) {
    stop("tar failed", call. = FALSE)
  }
  unlink("vendor", recursive = TRUE)
}

# The lines that name a holder, unlike those of a licence's own text.
copyright_lines <- function(file) {
  lines <- trimws(readLines(file, warn = FALSE))
  holder <- "Copyright:? +(\\([cC]\\)|\u00a9|[0-9]{4})"
  grep(holder, lines, value = TRUE)
}

# A crate's own notices can name terms that its manifest does not, as faer's do
# for the code that it ports. They are installed, since the library holds that
# code too.
credit <- function(crate) {
  label <- paste(crate$name, crate$version, sep = "-")
  notices <- list.files(
    dirname(crate$manifest_path),
    "^(licen[cs]e|copying|copyright|notice|authors)",
    full.names = TRUE,
    ignore.case = TRUE
  )
  if (length(notices) > 0) {
    folder <- file.path("inst", "licences", label)
    dir.create(folder, recursive = TRUE)
    file.copy(notices, folder)
  }
  authors <- trimws(sub("<.*", "", unlist(crate$authors)))
  if (length(authors) == 0) {
    authors <- paste("the", crate$name, "contributors")
  }
  notice <- function(file) {
    c(
      paste("  Notice:", basename(file)),
      sprintf("    %s", copyright_lines(file))
    )
  }
  c(
    "",
    label,
    paste("  Authors:", toString(authors)),
    paste("  Licence:", crate$license),
    sprintf("  Source: %s", crate$repository),
    unlist(lapply(notices, notice))
  )
}

write_credits <- function() {
  metadata <- jsonlite::parse_json(cargo("metadata", "--format-version=1"))
  crates <- Filter(function(crate) !is.null(crate$source), metadata$packages)
  dir.create("inst", showWarnings = FALSE)
  header <- c(
    "These Rust crates are bundled in src/rust/vendor.tar.xz. Each one's",
    "notices are in the folder licences, and apply beside its stated licence."
  )
  writeLines(c(header, unlist(lapply(crates, credit))), "inst/AUTHORS")
}

pack_crates()
write_credits()
