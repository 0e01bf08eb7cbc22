package memory

import (
	"slices"
	"testing"
	"testing/fstest"
)

func TestLimitsAreRead(t *testing.T) {
	for name, c := range map[string]struct {
		files map[string]string
		want  []float64
	}{
		"nothing to read": {},
		"machine":         {map[string]string{"proc/meminfo": "MemTotal:  900 kB\nMemFree:  1 kB\nMemAvailable:     500 kB\n"}, []float64{512_000}},
		"ulimit -v": {map[string]string{
			"proc/self/limits": "Max data size      unlimited   unlimited   bytes\nMax address space      3072     unlimited    bytes\n",
			"proc/self/status": "VmPeak:\t 9 kB\nVmSize:\t 1 kB\nVmData:\t 2 kB\n",
		}, []float64{2048}},
		"a job's limit above the task, less its page cache": {map[string]string{
			"proc/self/cgroup":                  "0::/job/task\n",
			"sys/fs/cgroup/job/task/memory.max": "max\n",
			"sys/fs/cgroup/job/memory.max":      "3000\n",
			"sys/fs/cgroup/job/memory.current":  "1000\n",
			"sys/fs/cgroup/job/memory.stat":     "anon 700\ninactive_file 200\nactive_file 100\n",
		}, []float64{2300}},
		"a container that sees its version 1 group at the top": {map[string]string{
			"proc/self/cgroup":                           "5:cpu,cpuacct:/docker/a\n4:memory:/docker/a\n0::/\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes": "3000\n",
			"sys/fs/cgroup/memory/memory.usage_in_bytes": "1000\n",
			"sys/fs/cgroup/memory/memory.stat":           "inactive_file 1\ntotal_inactive_file 400\n",
		}, []float64{2400}},
	} {
		root := fstest.MapFS{}
		for file, text := range c.files {
			root[file] = &fstest.MapFile{Data: []byte(text)}
		}
		var got []float64
		for _, b := range budgetsIn(root) {
			got = append(got, b.bytes)
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

func TestThisMachine(t *testing.T) {
	if err := (Need{Shared: 2 * small}).Check(); err != nil {
		t.Error(err)
	}
	if (Need{Shared: 1e18}).Check() == nil {
		t.Error("an exabyte was let through")
	}
}
