#!/usr/bin/env bash
# One batch as a Slurm job array. Submit it where `omloc` is on the PATH:
#
#   sbatch configs/slurm-array.sh configs/paper.yaml runs/paper [more flags of omloc batch]
#
# Submit it again to finish what was cut short. `sbatch --array=0-63 ...` gives more shards; the range
# must have no holes, since each task takes one of as many shards as there are tasks.
#
#SBATCH --job-name=omloc
#SBATCH --array=0-15
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=4
#SBATCH --mem-per-cpu=4G
#SBATCH --time=04:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --output=omloc-%A_%a.log
set -euo pipefail

if (($# < 2)) || [[ -z ${SLURM_ARRAY_TASK_ID:-} ]]; then
    echo "usage: sbatch slurm-array.sh CONFIG.yaml DIR [flags of omloc batch]" >&2
    exit 2
fi
if ((SLURM_ARRAY_TASK_MAX - SLURM_ARRAY_TASK_MIN + 1 != SLURM_ARRAY_TASK_COUNT)); then
    echo "the array must be one range without holes, such as --array=0-15" >&2
    exit 2
fi

flags=(--shard "$((SLURM_ARRAY_TASK_ID - SLURM_ARRAY_TASK_MIN))/$SLURM_ARRAY_TASK_COUNT")
# omloc divides these among its jobs, so the config's threads and memory-limit still hold.
cores=${SLURM_CPUS_PER_TASK:-1}
megabytes=${SLURM_MEM_PER_NODE:-$((${SLURM_MEM_PER_CPU:-0} * cores))}
flags+=(--cores "$cores")
if ((megabytes > 0)); then
    # Below Slurm's own limit, so that one large job fails alone and does not take the shard with it.
    flags+=(--total-memory "$((megabytes * 9 / 10))MB")
fi

# With exec, Slurm's SIGTERM reaches omloc and not this shell.
exec omloc batch "$1" -o "$2" "${flags[@]}" "${@:3}"
