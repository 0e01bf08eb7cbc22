package riskkit_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/internal/draw/names"
)

// Other tests go through Models, so a model that is left out of it would escape them all.
func TestModelsListsEveryConstructor(t *testing.T) {
	var constructors, listed []string
	for _, path := range must(filepath.Glob("*.go")) {
		for _, declaration := range must(parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)).Decls {
			f, ok := declaration.(*ast.FuncDecl)
			if !ok || f.Recv != nil || !f.Name.IsExported() || f.Type.Results == nil {
				continue
			}
			if result, ok := f.Type.Results.List[0].Type.(*ast.Ident); ok && result.Name == "Model" && f.Name.Name != "CustomModel" {
				constructors = append(constructors, f.Name.Name)
			}
			if f.Name.Name == "Models" {
				for node := range ast.Preorder(f.Body) {
					if call, ok := node.(*ast.CallExpr); ok {
						listed = append(listed, call.Fun.(*ast.Ident).Name)
					}
				}
			}
		}
	}
	slices.Sort(constructors)
	if slices.Sort(listed); len(listed) != len(riskkit.Models()) || !slices.Equal(listed, constructors) {
		t.Errorf("Models lists %v, but the constructors are %v", listed, constructors)
	}
}

func TestEveryModelIsLabelledAndDocumented(t *testing.T) {
	page := string(must(os.ReadFile("../docs/models.md")))
	for _, m := range riskkit.Models() {
		if label := names.Value(m.String()); label != m.Title() {
			t.Errorf("figures call %s %q, want %q", m, label, m.Title())
		}
		if !strings.Contains(page, "`"+m.String()+"`") {
			t.Errorf("docs/models.md does not name `%s`", m)
		}
	}
}
