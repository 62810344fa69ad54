#!/bin/sh
# Usage: setup.sh install|demo|lint|docs|site|suggests|dist|test
# Installs whatever that job needs and the machine lacks, Rust aside: from
# Debian's packages where apt exists, else from CRAN and Bioconductor.
set -eu
job=$1

has() {
  command -v "$1" > /dev/null 2>&1
}

as_root() {
  if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi
}

can_use_apt() {
  has apt-get && { [ "$(id -u)" -eq 0 ] || has sudo; }
}

apt_update() {
  [ -n "${updated:-}" ] || as_root apt-get update -qq
  updated=yes
}

apt_install() {
  echo "Installing with apt: $*"
  as_root env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "$@" > /dev/null
}

# Each program as command:Debian package.
needed_programs() {
  echo Rscript:r-base-dev cc:build-essential
  case $job in
    site) echo pandoc:pandoc ;;
    dist) echo pandoc:pandoc xz:xz-utils ;;
    test) echo pandoc:pandoc qpdf:qpdf checkbashisms:devscripts ;;
  esac
}

install_programs() {
  commands="" packages=""
  for program in $(needed_programs); do
    if ! has "${program%:*}"; then
      commands="$commands ${program%:*}" packages="$packages ${program#*:}"
    fi
  done
  [ -n "$commands" ] || return 0
  if ! can_use_apt; then
    echo "Please install these programs, then try again:$commands" >&2
    exit 1
  fi
  apt_update
  apt_install $packages
}

install_rust_linters() {
  cargo fmt --version > /dev/null 2>&1 || rustup component add rustfmt
  cargo clippy --version > /dev/null 2>&1 || rustup component add clippy
}

# Prints nothing for an R package that Debian lacks.
debian_name() {
  lower=$(echo "$1" | tr '[:upper:]' '[:lower:]')
  apt-cache search --names-only "^r-(cran|bioc)-$lower\$" |
    awk '{ print $1; exit }'
}

install_r_packages() {
  missing=$(Rscript tools/r-packages.R missing "$job")
  if [ -n "$missing" ] && can_use_apt; then
    apt_update
    packages=$(for name in $missing; do debian_name "$name"; done)
    [ -z "$packages" ] || apt_install $packages
  fi
  Rscript tools/r-packages.R install "$job"
}

sh tools/check-rust.sh > /dev/null
install_programs
case $job in lint | test) install_rust_linters ;; esac
install_r_packages
