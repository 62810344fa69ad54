#!/bin/sh
# Builds the pkgdown site in out/site, from the installed package. Links between
# the repository's pages are rewritten to point at the site's.
set -eu

rm -rf out/site
sh tools/stage.sh out/site-source
cd out/site-source
mv docs/*.md .
for page in *.md; do
  sed -E -e 's|\]\((\.\./)?vignettes/([a-z-]+)\.Rmd|](articles/\2.html|g' \
    -e 's|\]\((docs/)?([A-Za-z]+)\.md|](\2.html|g' "$page" > page.tmp
  mv page.tmp "$page"
done
Rscript -e 'options(pkgdown.internet = FALSE)' \
  -e 'pkgdown::build_site(override = list(destination = "../site"),
    install = FALSE, new_process = FALSE, preview = FALSE)'
cd ..
rm -rf site-source
echo "Open out/site/index.html"
