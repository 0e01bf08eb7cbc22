#!/bin/bash
# Runs riskkit simulate or sweep as a Slurm job array, with a merge job after it.
#
#   slurm-array.sh SHARDS FOLDER simulate|sweep [FLAGS...]
#
# The result is FOLDER/result.csv, and FOLDER must be visible from every node.
# If tasks fail, FOLDER/merge.log names them. Run only those again with
#
#   ONLY=3,7 slurm-array.sh (the same arguments)
#
# RISKKIT is the command (default: riskkit), and CPUS the cores for each task
# (default: 1). Set the partition, account and time limit through sbatch's own
# variables, such as SBATCH_PARTITION. It prints the ids of the two jobs.
set -euo pipefail

if (($# < 3)) || [[ ! $1 =~ ^[1-9][0-9]*$ ]]; then
	echo "usage: $0 SHARDS FOLDER simulate|sweep [FLAGS...]" >&2
	exit 2
fi
shards=$1
folder=$2
shift 2
riskkit=$(command -v "${RISKKIT:-riskkit}") || {
	echo "riskkit is not installed: run make install, or set RISKKIT" >&2
	exit 1
}
riskkit=$(realpath "$riskkit")
mkdir -p "$folder"
cd "$folder"

array=$(
	sbatch --parsable --job-name=riskkit --array="${ONLY:-1-$shards}" --cpus-per-task="${CPUS:-1}" \
		--output=%a.log /dev/stdin "$riskkit" "$shards" "$@" <<'TASK'
#!/bin/bash
riskkit=$1 shards=$2
shift 2
exec "$riskkit" "$@" --workers "$SLURM_CPUS_PER_TASK" \
	--shard "$SLURM_ARRAY_TASK_ID/$shards" --out "$SLURM_ARRAY_TASK_ID.shard"
TASK
)
array=${array%%;*}

# After any outcome, not only success: a merge that refuses says what to run again.
merge=$(
	sbatch --parsable --job-name=riskkit-merge --dependency="afterany:$array" \
		--output=merge.log /dev/stdin "$riskkit" "$shards" <<'MERGE'
#!/bin/bash
mapfile -t files < <(seq -f %.0f.shard "$2")
exec "$1" merge --out result.csv "${files[@]}"
MERGE
)
echo "$array ${merge%%;*}"
