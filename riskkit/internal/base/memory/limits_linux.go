package memory

import (
	"io/fs"
	"os"
	"path"
	"runtime"
	"strconv"
	"strings"
)

func budgets() []budget { return budgetsIn(os.DirFS("/")) }

// budgetsIn reads the limits from a file system with /proc and /sys in it. One
// that cannot be read, or that is "unlimited" or "max", is left out.
func budgetsIn(root fs.FS) (found []budget) {
	const kB = 1024
	if free, ok := number(root, "proc/meminfo", "MemAvailable:"); ok {
		found = append(found, budget{bytes: free * kB, limit: "on this machine"})
	}
	if most, ok := number(root, "proc/self/limits", "Max address space"); ok {
		used, _ := number(root, "proc/self/status", "VmSize:")
		left := most - used*kB
		left -= min(left/2, futureThreads(root))
		found = append(found, budget{bytes: left, limit: "under the address-space limit (ulimit -v)", virtual: true})
	}
	if most, ok := number(root, "proc/self/limits", "Max data size"); ok {
		used, _ := number(root, "proc/self/status", "VmData:")
		found = append(found, budget{bytes: most - used*kB, limit: "under the data limit (ulimit -d)", virtual: true})
	}
	groups, _ := fs.ReadFile(root, "proc/self/cgroup")
	for line := range strings.Lines(string(groups)) {
		switch fields := strings.SplitN(strings.TrimSpace(line), ":", 3); {
		case len(fields) < 3:
		case fields[1] == "":
			found = append(found, version2.budgets(root, fields[2])...)
		case strings.Contains(","+fields[1]+",", ",memory,"):
			found = append(found, version1.budgets(root, fields[2])...)
		}
	}
	return found
}

// futureThreads is the address space for the threads that have yet to start. In a
// program that is linked with the C library, each reserves a stack and an arena.
func futureThreads(root fs.FS) float64 {
	const perThread, spare = 72 << 20, 4
	if maps, _ := fs.ReadFile(root, "proc/self/maps"); !strings.Contains(string(maps), "/libc") {
		return 0
	}
	threads, _ := number(root, "proc/self/status", "Threads:")
	return perThread * max(0, float64(runtime.GOMAXPROCS(0)+spare)-threads)
}

// A hierarchy names the files of one version of control groups.
type hierarchy struct{ mount, limit, usage, statPrefix string }

var (
	version1 = hierarchy{"sys/fs/cgroup/memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_"}
	version2 = hierarchy{"sys/fs/cgroup", "memory.max", "memory.current", ""}
)

// budgets looks at a group and all above it, since Slurm limits the job and not
// the task, and a container sees its own group at the top.
func (h hierarchy) budgets(root fs.FS, group string) (found []budget) {
	for group = path.Join("/", group); ; group = path.Dir(group) {
		folder := path.Join(h.mount, group)
		if most, ok := number(root, path.Join(folder, h.limit), ""); ok {
			used, _ := number(root, path.Join(folder, h.usage), "")
			for _, cache := range []string{"active_file ", "inactive_file "} { // which the kernel gives up on demand
				bytes, _ := number(root, path.Join(folder, "memory.stat"), h.statPrefix+cache)
				used -= bytes
			}
			found = append(found, budget{bytes: most - max(0, used), limit: "under the limit of this container or job (its cgroup)"})
		}
		if group == "/" {
			return found
		}
	}
}

// number reads the word after a label, on the first line that starts with it.
func number(root fs.FS, file, label string) (float64, bool) {
	text, _ := fs.ReadFile(root, file)
	for line := range strings.Lines(string(text)) {
		if rest, ok := strings.CutPrefix(line, label); ok {
			word, _, _ := strings.Cut(strings.TrimSpace(rest), " ")
			n, err := strconv.ParseUint(word, 10, 64)
			return float64(n), err == nil
		}
	}
	return 0, false
}
