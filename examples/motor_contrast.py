"""Resamples nilearn's 3 mm motor contrast onto the 1 mm ICBM template, guided by its tissue maps."""

import domain_informed
from nilearn import datasets

contrast = datasets.load_sample_motor_activation_image()
grey = datasets.load_mni152_gm_template(resolution=1)
white = datasets.load_mni152_wm_template(resolution=1)

# It warns that the maps do not help, and rightly: this group result was smoothed far beyond any tissue.
fine = domain_informed.resample(
    contrast, [grey, white], method="krige", missing=0
)  # it holds 0 outside the brain
fine.to_filename("motor_1mm.nii.gz")
print("Wrote motor_1mm.nii.gz, of shape", fine.shape)
