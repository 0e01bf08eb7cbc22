package main

import (
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"time"
)

// A cost is what one run took.
type cost struct {
	seconds, megabytes float64
	output, notes      string
}

func measure(name string, args ...string) cost { return run(exec.Command(name, args...)) }

// measurePython lets OpenBLAS have so many threads, and choose its own kernel.
func measurePython(threads int, args ...string) cost {
	cmd := exec.Command(*python, args...)
	cmd.Env = slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "OPENBLAS_") })
	cmd.Env = append(cmd.Env, fmt.Sprint("OPENBLAS_NUM_THREADS=", threads), "OPENBLAS_VERBOSE=2") // which names the kernel
	return run(cmd)
}

func run(cmd *exec.Cmd) cost {
	var notes strings.Builder
	cmd.Stderr = &notes
	forgetPeak()
	start := time.Now()
	output, err := cmd.Output()
	if err != nil {
		check(fmt.Errorf("%v: %w\n%s", cmd, err, notes.String()))
	}
	took := time.Since(start)
	if *processorTime {
		took = cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()
	}
	return cost{took.Seconds(), peakMegabytes(cmd.ProcessState), string(output), notes.String()}
}

// mostWorkers is 1 when processor time is counted, since more workers save none of it.
func mostWorkers() int {
	if *processorTime {
		return 1
	}
	return 2
}

func flags(format string, args ...any) []string { return strings.Fields(fmt.Sprintf(format, args...)) }

// lastNumber reads the number after the last comma or space.
func lastNumber(text string) float64 {
	text = strings.TrimSpace(text)
	return must(strconv.ParseFloat(text[strings.LastIndexAny(text, ", \n")+1:], 64))
}

// medians runs the timings in turn.
func medians(timings ...func() float64) []float64 {
	all := make([][]float64, len(timings))
	for range *rounds {
		for i, timing := range timings {
			all[i] = append(all[i], timing())
		}
	}
	out := make([]float64, len(timings))
	for i, values := range all {
		out[i] = slices.Sorted(slices.Values(values))[len(values)/2]
	}
	return out
}
