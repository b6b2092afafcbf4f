#!/bin/sh
# Runs a scenario with one federate for each task, and writes the results into results-JOB:
#
#     sbatch --nodes 3 --ntasks 12 run.sbatch scenario.json [OPTION]...
#
# The options go to `dsb run`, which must be on the PATH. For MPICH, set SLURM_MPI_TYPE=pmi2.
#SBATCH --job-name=dsb
#SBATCH --output=dsb-%j.log

export SLURM_MPI_TYPE="${SLURM_MPI_TYPE:-pmix}"
# Otherwise, when a federate dies, those on other hosts can wait for it until the job's time is up.
exec srun --kill-on-bad-exit dsb run "$@" --transport mpi --out "results-$SLURM_JOB_ID"
