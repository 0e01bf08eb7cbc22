package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"example.com/systemicrisk/riskkit/internal/cell/toolchain"
)

// Each program prints a constant called edition. It is new for every build, as a cell's code is, so that the build
// cache has the imported packages but never the program.
const (
	onlyPrints = `import "fmt"

func main() { fmt.Println(edition) }`

	// riskkit's exported names use types of these packages, so no cell that simulates and draws can do without them.
	onlyImportsGonum = `import (
	"fmt"

	_ "gonum.org/v1/gonum/graph/simple"
	_ "gonum.org/v1/gonum/mat"
	_ "gonum.org/v1/plot"
)

func main() { fmt.Println(edition) }`

	simulatesAndDraws = `import (
	"context"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/figure"
	"example.com/systemicrisk/riskkit/show"
)

func main() {
	p, ba := riskkit.Paper(), riskkit.BarabasiAlbert(500, 8)
	simulated := show.Must(riskkit.Simulate(context.Background(), p, ba, riskkit.Trials(1000)))
	show.Plot(figure.Distribution(simulated, show.Must(riskkit.MeanField(p, ba.Law()))).Titled(edition))
}`
)

// cells times building and running a program, always in processor time, since the go command uses every core.
func cells(folder string) {
	in := func(args ...string) *exec.Cmd {
		cmd := exec.Command("go", args...)
		cmd.Dir = folder
		return cmd
	}
	checkout := strings.TrimSpace(measure("go", "list", "-m", "-f", "{{.Dir}}").output)
	run(in("mod", "init", "cell"))
	run(in("work", "init", ".", checkout))
	builders := []struct {
		name    string
		command func() *exec.Cmd
	}{
		{"go build, as GoNB runs it", func() *exec.Cmd { return in("build") }},
		{"with the notebooks' %goflags", func() *exec.Cmd { return in(append([]string{"build"}, toolchain.Lean()...)...) }},
		{"as riskkit run builds it", func() *exec.Cmd { return toolchain.Build(context.Background(), folder) }},
	}
	programs := []string{onlyPrints, onlyImportsGonum, simulatesAndDraws}
	var timings []func() float64
	for _, builder := range builders {
		for _, program := range programs {
			timings = append(timings, func() float64 {
				text := fmt.Sprintf("package main\n%s\nconst edition = \"%d\"\n", program, time.Now().UnixNano())
				check(os.WriteFile(filepath.Join(folder, "main.go"), []byte(text), 0o600))
				return processorSeconds(builder.command()) + processorSeconds(exec.Command(filepath.Join(folder, "cell")))
			})
		}
	}
	for i := range builders { // to fill the build cache
		timings[(i+1)*len(programs)-1]()
	}
	t := medians(timings...)
	fmt.Println("Processor time to build and run, and its ratio to the first figure")
	fmt.Printf("  %-32s%20s%20s%20s\n", "", "only prints", "only imports gonum", "simulates, draws")
	for i, builder := range builders {
		fmt.Printf("  %-32s", builder.name)
		for _, seconds := range t[i*len(programs):][:len(programs)] {
			fmt.Printf("%13.2f s %4.1f", seconds, seconds/t[0])
		}
		fmt.Println()
	}
	fmt.Printf("The cell links %d packages.\n", strings.Count(run(in("list", "-deps")).output, "\n"))
}

// start times a command that does nothing, beside the earlier build if there is one.
func start(string) {
	const runs = 50
	var timings []func() float64
	for _, command := range []string{*riskkit, *earlier} {
		if command != "" {
			timings = append(timings, func() (milliseconds float64) {
				for range runs {
					milliseconds += 1000 * processorSeconds(exec.Command(command, "--version")) / runs
				}
				return milliseconds
			})
		}
	}
	for i, milliseconds := range medians(timings...) {
		fmt.Printf("  %-20s %5.1f ms of processor time\n", []string{"riskkit --version", "the earlier build"}[i], milliseconds)
	}
}

// processorSeconds runs a command, and counts the processes that it waits for too.
func processorSeconds(cmd *exec.Cmd) float64 {
	run(cmd)
	return (cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds()
}
