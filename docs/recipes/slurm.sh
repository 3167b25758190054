#!/usr/bin/env bash
# Submits one job to Slurm as an array whose tasks share out the shards, and a merge that waits for
# them all. The result lands in digits.txt, in the job's folder. The nodes must share the current one.
#
#   slurm.sh [SBATCH_OPTION... --] SHARDS CONSTANT POSITION [OPTION...]
#   slurm.sh [SBATCH_OPTION... --] SHARDS hash CONSTANT N [OPTION...]
#
# For example: slurm.sh --cpus-per-task=8 --time=4:00:00 -- 100 pi 1e12 -b 16 -c 14
set -euo pipefail
sbatch=(sbatch --parsable)
if [[ ${1:-} = -* ]]; then
    while [ "${1?the options for sbatch must end with --}" != -- ]; do sbatch+=("$1") && shift; done
    shift
fi

# A job's folder is named after its arguments, so that no other job resumes from it. Only the
# number of threads may change from run to run.
arguments=$(printf '%s\n' "$@" | sed -E -e '/^(-t|--threads)$/{N;d;}' -e '/^(-t|--threads=)/d')
job=job-$(cksum <<< "$arguments" | cut -d ' ' -f 1)

shards=${1:?usage: slurm.sh [SBATCH_OPTION... --] SHARDS CONSTANT POSITION [OPTION...]}
shift

# A mistake in the arguments shows now, not after a wait in the queue.
nthdigit "$@" --shard "1/$shards" --checkpoint "$job.unused" --plan > /dev/null
# Only a folder that this script made for these arguments is written to.
if mkdir "$job" 2> /dev/null; then echo "$arguments" > "$job/arguments"; fi
[ "$(cat "$job/arguments" 2> /dev/null)" = "$arguments" ] ||
    { echo "$job cannot be made, or is not this job's folder" >&2 && exit 2; }
# The link moves on from job to job. Anything else of that name is the user's.
if [[ ! -e digits.txt && ! -L digits.txt || $(readlink digits.txt) =~ ^job-[0-9]+/digits\.txt$ ]]; then
    ln -sfn "$job/digits.txt" digits.txt
else
    echo "digits.txt is not this script's link, and stays; the result lands in $job/digits.txt" >&2
fi

# The index of a task must be below MaxArraySize, which is 1001 by default. So task I takes shards I,
# I + tasks, and so on.
limit=$(scontrol show config 2> /dev/null | sed -n 's/^MaxArraySize *= *//p') || true
tasks=$((${limit:-1001} - 1))
tasks=$((shards < tasks ? shards : tasks < 1000 ? tasks : 1000))

# Options for sbatch, and its SBATCH_ variables, override the #SBATCH lines.
cat > "$job/shard.sh" <<HEAD
#!/usr/bin/env bash
#SBATCH --job-name=nthdigit --array=1-$tasks --requeue --signal=B:USR1@120
#SBATCH --output=$job/shard-%a.log --open-mode=append
job=$job shards=$shards tasks=$tasks
HEAD
cat >> "$job/shard.sh" <<'BODY'
nthdigit=(nthdigit)
if [ "$1" = hash ]; then nthdigit+=(hash) && shift; fi
# A task that is preempted, or whose node fails, is requeued and resumes from its checkpoint. Two
# minutes before its time limit it gets USR1: it then saves, and requeues itself.
trap 'kill $!; wait $!; scontrol requeue "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID"; exit 1' USR1
trap 'kill $!; wait $!; exit 1' TERM
for ((shard = SLURM_ARRAY_TASK_ID; shard <= shards; shard += tasks)); do
    files=$job/shard-$shard
    # A result is whole once it has its name.
    [ ! -s "$files.json" ] || continue
    # The last of a repeated option wins, so the default comes first.
    "${nthdigit[@]}" --threads "${SLURM_CPUS_PER_TASK:-1}" "$@" \
        --shard "$shard/$shards" --checkpoint "$files.checkpoint" > "$files.draft" &
    wait $! && mv "$files.draft" "$files.json" || exit
    rm "$files.checkpoint"
done
BODY
array=$("${sbatch[@]}" "$job/shard.sh" "$@")

# The merge needs the same partition and account, but only one task on one CPU. The names of
# many shards would not fit one command line.
"${sbatch[@]}" --job-name=nthdigit-merge --array=1 --cpus-per-task=1 \
    --dependency="afterok:${array%%;*}" --kill-on-invalid-dep=yes \
    --output="$job/digits.txt" --open-mode=truncate --error="$job/merge.log" \
    --wrap="seq -f $job/shard-%.0f.json $shards | xargs cat | nthdigit merge -"
