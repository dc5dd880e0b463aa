#!/usr/bin/env bash
#SBATCH --cpus-per-task=1 --mem=2G --time=10
# usage: sbatch --array=1-$(wc -l <patients.txt) cohort.sbatch
./measure "$(sed -n "${SLURM_ARRAY_TASK_ID}p" patients.txt)"
