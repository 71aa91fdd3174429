#!/bin/sh
# Shares `jink bench all` over a Slurm array, and merges the report into ./report when all have ended.
# Run it in a folder that every node sees, with jink on the PATH.
#
#     examples/shards/slurm.sh --trials 200
set -eu
shards=${SHARDS:-32}

# A task that is requeued goes on from its last finished cell.
array=$(sbatch --parsable --job-name=jink --array="1-$shards" --cpus-per-task=4 --time=4:00:00 --requeue \
  /dev/stdin "$@" <<'END'
#!/bin/sh
export RAYON_NUM_THREADS="$SLURM_CPUS_PER_TASK"
exec jink bench all --shard "$SLURM_ARRAY_TASK_ID/$SLURM_ARRAY_TASK_COUNT" --out report --resume "$@"
END
)
sbatch --job-name=jink-merge --dependency="afterok:${array%%;*}" --wrap="jink bench merge report"
