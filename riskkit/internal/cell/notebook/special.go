package notebook

import (
	"context"
	"fmt"
	"os/exec"
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/pattern"
)

var (
	packageLine = pattern.Lazy(`^package\s`)
	argument    = pattern.Lazy(`(?:"(?:[^"\\]|\\.)*"|[^\s"])+`)
	unquote     = strings.NewReplacer(`\"`, `"`, `\\`, `\`, `\n`, "\n", `\t`, "\t", `"`, "").Replace
)

// unmasked drops the prefix //gonb:, which lets a special command pass for a comment in an editor.
func unmasked(line string) string { return strings.TrimPrefix(line, "//gonb:") }

// runSpecials runs a cell's special commands, which are its lines that start with % or !. It returns the Go code that
// is left, with every line at its own number, and the number of the line that starts func main, or 0.
func (r *runner) runSpecials(ctx context.Context, cell int, text string) (code string, mainLine int, err error) {
	lines := strings.Split(strings.ReplaceAll(text, "\r\n", "\n"), "\n")
	open := false
	for i := 0; i < len(lines); i++ {
		first, command := i, unmasked(lines[i])
		if packageLine().MatchString(lines[i]) {
			lines[i] = ""
		}
		if len(command) < 2 || command[0] != '%' && command[0] != '!' {
			continue
		}
		for lines[i] = ""; strings.HasSuffix(command, `\`) && i+1 < len(lines); lines[i] = "" {
			i++
			command = command[:len(command)-1] + " " + unmasked(lines[i])
		}
		if rest := strings.TrimSpace(command[1:]); command[0] == '!' {
			err = r.shell(ctx, rest)
		} else {
			lines[first], err = r.directive(arguments(rest))
		}
		if lines[first] != "" && mainLine > 0 {
			err = fmt.Errorf("func main already starts on line %d", mainLine)
		}
		if err != nil {
			return "", 0, lineError{first + 1, err}
		}
		if lines[first] != "" {
			mainLine, open = first+1, lines[first] == openMain
		}
	}
	if code = strings.Join(lines, "\n"); open {
		code += marker(cell, len(lines)) + "}"
	}
	return code, mainLine, nil
}

// arguments splits at spaces outside double quotes.
func arguments(text string) []string {
	found := argument().FindAllString(text, -1)
	for i, word := range found {
		if strings.Contains(word, `"`) {
			found[i] = unquote(word)
		}
	}
	return found
}

// openMain takes the place of %%. The brace that closes it is added at the end of the cell.
const openMain = "func main() { flag.Parse()"

// directive obeys a line that starts with %, and returns the Go code that takes its place.
func (r *runner) directive(words []string) (code string, err error) {
	if len(words) == 0 {
		return "", nil
	}
	name, args := words[0], words[1:]
	if name == "env" && len(args) == 1 {
		args = strings.SplitN(args[0], "=", 2)
	}
	switch {
	case name == "noautoget": // modules are never fetched unasked here
	case name == "%", name == "main":
		r.args, code = args, openMain
	case name == "args":
		r.args = args
	case name == "exec" && len(args) > 0:
		r.args, code = args[1:], openMain+"; "+args[0]+"() }"
	case name == "env" && len(args) == 2:
		r.env = append(r.env, args[0]+"="+args[1])
		fmt.Fprintf(&r.stdout, "Set: %s=%q\n", args[0], args[1])
	case name == "goflags":
		if len(args) > 0 {
			r.buildFlags = slices.DeleteFunc(args, func(flag string) bool { return flag == "" })
		}
		fmt.Fprintf(&r.stdout, "%%goflags=%q\n", r.buildFlags)
	default:
		err = fmt.Errorf("riskkit run does not support the special command %%%s here; it knows "+
			"!, !*, %%%%, %%main, %%args, %%exec FUNCTION, %%env NAME VALUE, %%goflags and %%noautoget", name)
	}
	return code, err
}

// shell runs the command of a line that starts with ! in the notebook's folder, or with !* in the module's. Unlike in
// GoNB, a failure stops the run, since nobody is watching who would notice it.
func (r *runner) shell(ctx context.Context, script string) error {
	dir, shell := r.folder, "bash"
	if inModule, ok := strings.CutPrefix(script, "*"); ok {
		dir, script = r.module, inModule
	}
	if _, err := exec.LookPath(shell); err != nil {
		shell = "sh"
	}
	err := r.command(ctx, dir, shell, "-c", script).Run()
	if err != nil {
		fmt.Fprintf(&r.stderr, "The shell command failed (%v). To go on regardless, as GoNB does, end it with || true.", err)
	}
	return err
}
