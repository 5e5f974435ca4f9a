"""Rerun the tables of all five papers: ``python -m vignettes.replications``."""

from vignettes.replications import (
    guggenberger_sun_2004,
    hurvich_2001,
    hurvich_deo_1999,
    reisen_et_al,
    robinson_1995,
    scoring,
)

if __name__ == "__main__":
    scoring.main(robinson_1995, hurvich_deo_1999, hurvich_2001, reisen_et_al, guggenberger_sun_2004)
