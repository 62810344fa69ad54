#!/bin/sh
# Installs gtisp as users do, from the archive of `make dist` and from the last
# commit, and runs the demo on each outside the checkout.
set -eu

checkout=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
mkdir archive git

run_demo() {
  Rscript -e "library(gtisp, lib.loc = '$1')" \
    -e "source(system.file('demo', 'leukemia.R', package = 'gtisp'))"
}

Rscript -e "remotes::install_git('file://$checkout', lib = 'git',
  git = 'external', dependencies = FALSE, upgrade = 'never', force = TRUE)"
run_demo git

# From scratch, so that only the bundled crates can serve.
unset CARGO_TARGET_DIR
R CMD INSTALL -l archive "$checkout"/out/gtisp_*.tar.gz
run_demo archive
