package book

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"

	"example.com/systemicrisk/riskkit/internal/cell/toolchain"
)

const enginePackage = "riskkit/internal/cmd/playground"

// FindSource returns the folder of riskkit's source, from which the playground is compiled. That is RISKKIT_HOME if it
// is set, or else the checkout that this program was built from, or the one that it is run in.
func FindSource() (string, error) {
	if _, err := exec.LookPath("go"); err != nil {
		return "", errors.New("compiling it needs the go command")
	}
	isSource := func(folder string) bool { return exists(folder, enginePackage) }
	if home := os.Getenv("RISKKIT_HOME"); home != "" {
		if !isSource(home) {
			return "", fmt.Errorf("RISKKIT_HOME is %s, which lacks %s", home, enginePackage)
		}
		return home, nil
	}
	_, thisFile, _, _ := runtime.Caller(0)
	here, _ := os.Getwd()
	for _, start := range []string{thisFile, here} {
		if source := findUp(start, isSource); filepath.IsAbs(source) {
			return source, nil
		}
	}
	return "", errors.New("compiling it needs riskkit's source, so set RISKKIT_HOME to the folder with its go.mod")
}

// An engine is the playground's program. A page that is opened from disk cannot fetch a file, so it is text for the
// page to hold.
type engine struct {
	Program string // WebAssembly, compressed with gzip, in base64
	Runtime string // the script that Go supplies for running it
}

func compileEngine(ctx context.Context, source string) (e engine, err error) {
	folder, err := os.MkdirTemp("", "riskkit-book-")
	if err != nil {
		return e, err
	}
	defer func() { _ = os.RemoveAll(folder) }()
	path := filepath.Join(folder, "playground.wasm")
	build := toolchain.Build(ctx, source, "-trimpath", "-o", path, "./"+enginePackage)
	build.Env = append(build.Env, "GOOS=js", "GOARCH=wasm", "CGO_ENABLED=0", "GOWORK=off")
	if log, err := build.CombinedOutput(); err != nil {
		return e, fmt.Errorf("cannot compile the playground in %s: %w\n%s", source, err, log)
	}
	ask := exec.CommandContext(ctx, "go", "env", "GOROOT")
	ask.Dir, ask.Env = source, build.Env // which decide the version of Go
	goRoot, err := ask.Output()
	if err != nil {
		return e, fmt.Errorf("cannot find where Go is installed: %w", err)
	}
	program, programErr := os.ReadFile(path)
	script, scriptErr := os.ReadFile(filepath.Join(strings.TrimSpace(string(goRoot)), "lib", "wasm", "wasm_exec.js"))
	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	_, packErr := packer.Write(program)
	err = errors.Join(programErr, scriptErr, packErr, packer.Close())
	return engine{base64.StdEncoding.EncodeToString(packed.Bytes()), string(script)}, err
}
