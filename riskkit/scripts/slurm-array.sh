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
# What an earlier run left in the way is moved to FOLDER/earlier-*, so that it
# cannot pass for the new result. SHARDS must be below Slurm's MaxArraySize.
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
only=${ONLY:-1-$shards}
tasks=()
IFS=, read -ra ranges <<<"${only%\%*}"
for range in "${ranges[@]}"; do
	if [[ ! $range =~ ^([1-9][0-9]*)(-([1-9][0-9]*)(:([1-9][0-9]*))?)?$ ]] || ((${BASH_REMATCH[3]:-$range} > shards)); then
		echo "ONLY=$only: list tasks from 1 to $shards, such as 3,17-19" >&2
		exit 2
	fi
	mapfile -t -O "${#tasks[@]}" tasks < <(seq -f %.0f "${BASH_REMATCH[1]}" "${BASH_REMATCH[5]:-1}" "${BASH_REMATCH[3]:-$range}")
done
riskkit=$(command -v "${RISKKIT:-riskkit}") || {
	echo "riskkit is not installed: run make install, or set RISKKIT" >&2
	exit 1
}
riskkit=$(realpath "$riskkit")
mkdir -p "$folder"
cd "$folder"

if [[ -s merge.job && -n $(squeue --noheader --jobs="$(<merge.job)" 2>/dev/null) ]]; then
	echo "$folder is in use until job $(<merge.job) ends: wait, cancel that run, or use another folder" >&2
	exit 1
fi

# A task that fails must leave a gap, and a merge that refuses must leave no result.
earlier=
for file in result.csv merge.log "${tasks[@]/%/.shard}"; do
	if [[ -e $file ]]; then
		mv "$file" "${earlier:=$(mktemp -d earlier-XXXXXX)}"
	fi
done
[[ -z $earlier ]] || echo "Moved files of an earlier run to $folder/$earlier" >&2

array=$(
	sbatch --parsable --job-name=riskkit --array="$only" --cpus-per-task="${CPUS:-1}" \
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
echo "${merge%%;*}" >merge.job
echo "$array ${merge%%;*}"
