//go:build linux

package main

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// TestAsCommand is how the scripts below run this binary as riskkit.
func TestAsCommand(t *testing.T) {
	if flag.NArg() == 0 {
		t.Skip("it is run by other tests")
	}
	os.Exit(execute(t.Context(), flag.Args(), os.Stdin, os.Stdout, os.Stderr))
}

// mockSbatch runs a job at once. Tasks that $FAIL matches die before they start.
const mockSbatch = `#!/bin/bash
tasks=merge
while [[ $1 == --* ]]; do
	case $1 in
	--array=*) tasks=$(for range in $(tr , ' ' <<<"${1#*=}"); do seq "${range%-*}" "${range#*-}"; done) ;;
	--output=*) output=${1#*=} ;;
	esac
	shift
done
script=$(cat "$1")
shift
for task in $tasks; do
	[[ $task =~ ^(${FAIL:-none})$ ]] ||
		SLURM_ARRAY_TASK_ID=$task SLURM_CPUS_PER_TASK=1 bash -c "$script" job "$@" >"${output/\%a/$task}" 2>&1
done
echo "7;cluster"
`

// newShell returns a function that runs a line of bash in an empty folder, with
// riskkit, slurm-array.sh and a mock of Slurm on its path.
func newShell(t *testing.T) func(line string) (string, error) {
	self, _ := os.Executable()
	array, err := os.ReadFile("../../scripts/slurm-array.sh")
	if err != nil {
		t.Fatal(err)
	}
	tools, folder := t.TempDir(), t.TempDir()
	for name, script := range map[string]string{
		"riskkit": fmt.Sprintf("#!/bin/bash\nexec %q -test.run='^TestAsCommand$' -- \"$@\"\n", self),
		"sbatch":  mockSbatch, "squeue": "#!/bin/bash\necho -n \"${QUEUED:-}\"\n", "slurm-array.sh": string(array),
	} {
		if err := os.WriteFile(filepath.Join(tools, name), []byte(script), 0o700); err != nil {
			t.Fatal(err)
		}
	}
	return func(line string) (string, error) {
		cmd := exec.CommandContext(t.Context(), "bash", "-c", line)
		cmd.Dir, cmd.Env = folder, append(os.Environ(), "PATH="+tools+":"+os.Getenv("PATH"), "RISKKIT=riskkit", "ONLY=")
		out, err := cmd.CombinedOutput()
		return string(out), err
	}
}

func TestSlurmNeverPresentsAnEarlierResult(t *testing.T) {
	const first, second = " simulate --size 30 --trials 30", " simulate --size 30 --trials 30 --shocked 2"
	shell := newShell(t)
	for _, line := range []string{
		"slurm-array.sh 3 run" + first + " && riskkit" + first + " >first.csv && cmp first.csv run/result.csv",
		"FAIL='1|2|3' slurm-array.sh 3 run" + second + " && test ! -e run/result.csv && grep 'run every shard again' run/merge.log",
		"cmp first.csv run/earlier-*/result.csv && riskkit merge run/earlier-*/*.shard | cmp - first.csv",
		"FAIL=2 slurm-array.sh 3 run" + second + " && test ! -e run/result.csv && grep 'to run again: 2$' run/merge.log",
		"ONLY=2 slurm-array.sh 3 run" + second + " && riskkit" + second + " | cmp - run/result.csv",
		"ONLY=1,3 FAIL='1|3' slurm-array.sh 3 run" + first + " && test ! -e run/result.csv",
		"ONLY=1,3 slurm-array.sh 3 run" + first + " && test ! -e run/result.csv && grep 'differs in shocked' run/merge.log",
		"QUEUED=7 slurm-array.sh 3 run" + first + " 2>&1 | grep 'in use until job 7' && test -e run/1.shard",
		"ONLY=2-4 slurm-array.sh 3 run" + first + " 2>&1 | grep 'tasks from 1 to 3' && test -e run/2.shard",
	} {
		if out, err := shell(line); err != nil {
			t.Fatalf("%s: %v\n%s", line, err, out)
		}
	}
}

func TestLargeRunsAreRefusedUnderAnAddressSpaceLimit(t *testing.T) {
	shell := newShell(t)
	if out, err := shell("ulimit -v 3000000; riskkit critical"); err != nil {
		t.Skipf("this binary cannot start under the limit, as with the race detector: %.80s", out)
	}
	for _, command := range []string{"simulate --size 2e7", "sweep --vary size --values 100,2e7", "generate --size 2e7", "periods --size 2e7"} {
		out, err := shell("ulimit -v 3000000; riskkit " + command)
		if err == nil || strings.Count(out, "\n") != 1 || !strings.Contains(out, " GB of memory, but only ") {
			t.Errorf("%s: %v\n%.300s", command, err, out)
		}
	}
}
