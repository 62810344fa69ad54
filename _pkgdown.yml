destination: out/site

template:
  bootstrap: 5

reference:
  - title: Choose a model
    desc: One call fits and tunes a sparse model.
    contents: [cv.gtisp, gtisp, gtisp_screen, gtisp_control, gtisp-package]
  - title: Read it and predict
    contents:
      - gtisp-models
      - predict.gtisp
      - coef.gtisp
      - summary.gtisp
      - print.gtisp
      - plot.cv.gtisp
      - plot.gtisp
      - survfit.gtisp
      - gtisp-generics
      - update.gtisp
  - title: Estimate its error
    desc: On a new cohort, or by cross-validation of the whole pipeline.
    contents: [gtisp_validate, gtisp_validation-methods, gtisp_nested, gtisp_nested-methods]
  - title: Take it to a lab, and to a second cohort
    contents: [gtisp_panel, gtisp_recalibrate]
  - title: See how firm the selection is
    contents: [gtisp_stability, gtisp_boot, gtisp_boot-methods, predict.gtisp_boot, gtisp_alternatives]
  - title: Write it down
    contents: [gtisp_table, gtisp-tidiers, gtisp-workflow-tidiers, autoplot.gtisp]
  - title: Work with other packages
    contents: [gtisp-tidymodels, gtisp-mlr3, gtisp_caret, gtisp-scores]
  - title: Find spectral lines
    contents: [gtisp_spectrum, gtisp_spectrum-methods]
  - title: Look up the details
    contents: [gtisp-data, gtisp-tuning, gtisp-penalties, gtisp_threshold, gtisp-disk, gtisp-limits]

articles:
  - title: Start here
    navbar: ~
    contents: [gtisp, glmnet, accuracy]
  - title: Worked studies
    navbar: Worked studies
    contents: [gene-selection, validation, rnaseq-batches-sets, subtypes-survival]
  - title: Further methods
    navbar: Further methods
    contents: [penalties, spectra]
