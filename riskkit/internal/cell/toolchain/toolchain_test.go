package toolchain

import (
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
)

func TestTheUsersCollectorSettingsWin(t *testing.T) {
	t.Setenv("GOGC", "50")
	t.Setenv("GOMEMLIMIT", "") // so that it is put back afterwards
	if err := os.Unsetenv("GOMEMLIMIT"); err != nil {
		t.Fatal(err)
	}
	env := Build(t.Context(), t.TempDir()).Environ()
	if !slices.Contains(env, "GOGC=50") || slices.Contains(env, "GOGC=off") || !slices.Contains(env, "GOMEMLIMIT=512MiB") {
		t.Errorf("the build has %v", slices.DeleteFunc(env, func(setting string) bool { return !strings.HasPrefix(setting, "GO") }))
	}
}

// Every cell is linked afresh, and the linker loads the whole of each package that the cell imports, directly or not.
// Templates do further harm: they call methods by name, so the linker can no longer drop unused ones.
func TestCellsImportNothingHeavyThatTheyCanDoWithout(t *testing.T) {
	list := exec.CommandContext(t.Context(), "go", "list", "-deps", "../../../explore", "../../../show")
	list.Env = append(list.Environ(), "GOOS=linux")
	out, err := list.Output()
	linked := strings.Fields(string(out))
	if err != nil || !slices.Contains(linked, "example.com/systemicrisk/riskkit") {
		t.Fatalf("go list gave %d packages: %v", len(linked), err)
	}
	for _, heavy := range []string{
		"crypto/rand", "net", "net/url", "text/template", "golang.org/x/sys/unix", "gonum.org/v1/plot/plotter",
		"github.com/parquet-go/parquet-go", "github.com/xuri/excelize/v2",
	} {
		if slices.Contains(linked, heavy) {
			t.Errorf("every cell would link %s", heavy)
		}
	}
}
