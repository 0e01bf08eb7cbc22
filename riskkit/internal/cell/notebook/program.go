package notebook

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"path"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/imports"
)

// A program is the declarations that have carried over from cell to cell.
type program struct {
	imports      []declaration
	declarations []declaration
}

// A declaration is Go source that a later one of the same name replaces.
type declaration struct {
	key     string // the name by which GoNB orders it
	names   []string
	offsets []int // of each name in text
	text    string
}

// marker returns a //line directive, which makes compiler errors and stack traces name a line of a cell, as in
// cell-5:3.
func marker(cell, line int) string { return fmt.Sprintf("\n//line cell-%d:%d\n", cell, line) }

// add parses a cell's Go code, and adds its declarations in place of any earlier ones of the same names. It returns the
// cell's func main, if it has one, which does not carry over.
func (p *program) add(cell int, code string) (main string, err error) {
	files := token.NewFileSet()
	code = "package main" + marker(cell, 1) + code
	file, err := parser.ParseFile(files, "", code, parser.SkipObjectResolution)
	if err != nil {
		return "", err
	}
	// cut makes a declaration of the source text of a node, after a keyword such as "var " that the node itself lacks.
	cut := func(keyword string, node ast.Node, names ...*ast.Ident) declaration {
		start := files.Position(node.Pos())
		prefix := marker(cell, start.Line) + keyword
		d := declaration{text: prefix + code[start.Offset:files.Position(node.End()).Offset]}
		for _, name := range names {
			d.key = cmp.Or(d.key, name.Name)
			d.names, d.offsets = append(d.names, name.Name), append(d.offsets, len(prefix)+int(name.Pos()-node.Pos()))
		}
		return d
	}
	var fresh []declaration
	for _, decl := range file.Decls {
		switch decl := decl.(type) {
		case *ast.FuncDecl:
			d := cut("", decl, decl.Name)
			switch name := decl.Name.Name; {
			case decl.Recv != nil:
				d.names[0] = receiver(decl.Recv) + "." + name
			case name == "main":
				main = d.text
				continue
			case strings.HasPrefix(name, "init_"): // GoNB's way to have several
				d.text = strings.Replace(d.text, name, "init", 1)
			}
			fresh = append(fresh, d)
		case *ast.GenDecl:
			fresh = append(fresh, p.split(decl, cut)...)
		}
	}
	for _, d := range fresh {
		p.declarations = without(p.declarations, d.names)
	}
	// GoNB writes them in order of name, which decides the order of initialisers.
	p.declarations = append(p.declarations, fresh...)
	slices.SortStableFunc(p.declarations, func(a, b declaration) int { return cmp.Compare(a.key, b.key) })
	return main, nil
}

// split breaks up a block of imports, variables or types, so that a later cell can replace just one of them. A block of
// constants stays whole, since iota counts within it.
func (p *program) split(decl *ast.GenDecl, cut func(string, ast.Node, ...*ast.Ident) declaration) (out []declaration) {
	var constants []*ast.Ident
	for _, spec := range decl.Specs {
		switch spec := spec.(type) {
		case *ast.ImportSpec:
			d := cut("import ", spec)
			d.names = []string{importName(spec)}
			p.imports = append(without(p.imports, d.names), d)
		case *ast.TypeSpec:
			out = append(out, cut("type ", spec, spec.Name))
		case *ast.ValueSpec:
			switch {
			case decl.Tok == token.CONST:
				constants = append(constants, spec.Names...)
			case len(spec.Values) > 1 && len(spec.Values) == len(spec.Names):
				for i, name := range spec.Names {
					d, kind := cut("var ", name, name), ""
					if spec.Type != nil {
						kind = types.ExprString(spec.Type)
					}
					d.text += " " + kind + " =" + cut("", spec.Values[i]).text
					out = append(out, d)
				}
			default:
				out = append(out, cut("var ", spec, spec.Names...))
			}
		}
	}
	if constants != nil {
		out = append(out, cut("", decl, constants...))
	}
	return out
}

// receiver returns the name of a method's type, without any * or type parameters.
func receiver(fields *ast.FieldList) (name string) {
	for _, field := range fields.List {
		ast.Inspect(field.Type, func(node ast.Node) bool {
			if ident, ok := node.(*ast.Ident); ok && name == "" {
				name = ident.Name
			}
			return true
		})
	}
	return name
}

// importName returns the name under which a package is imported, which for math/rand/v2 is rand. Imports named _ or .
// do not replace each other, so they go by their paths.
func importName(spec *ast.ImportSpec) string {
	location, _ := strconv.Unquote(spec.Path.Value)
	switch {
	case spec.Name != nil && spec.Name.Name != "_" && spec.Name.Name != ".":
		return spec.Name.Name
	case spec.Name != nil:
		return location
	}
	if version, ok := strings.CutPrefix(path.Base(location), "v"); ok && strings.Trim(version, "0123456789") == "" {
		location = path.Dir(location)
	}
	return path.Base(location)
}

// without drops the declarations of some names. A declaration that also has other names, as in "var a, b = f()", stays,
// with _ in place of each dropped name.
func without(declarations []declaration, names []string) (kept []declaration) {
	for _, d := range declarations {
		left := slices.DeleteFunc(slices.Clone(d.names), func(name string) bool { return name == "_" || slices.Contains(names, name) })
		if len(left) == 0 && slices.ContainsFunc(d.names, func(name string) bool { return name != "_" }) {
			continue
		}
		for i, name := range d.names {
			if name != "_" && slices.Contains(names, name) {
				d.text = d.text[:d.offsets[i]] + fmt.Sprintf("%-*s", len(name), "_") + d.text[d.offsets[i]+len(name):]
				d.names[i] = "_"
			}
		}
		kept = append(kept, d)
	}
	return kept
}

// source returns the whole program, with the given func main. Goimports decides which imports it needs, but the rest of
// what goimports writes is not used: its reformatting would move lines away from their markers.
func (p *program) source(filename, main string) ([]byte, error) {
	var head, body strings.Builder
	for _, d := range p.imports {
		head.WriteString(d.text + "\n")
	}
	// The main that %% opens calls flag.Parse. Left to find that package, goimports would search every module.
	if !slices.ContainsFunc(slices.Concat(p.imports, p.declarations), func(d declaration) bool { return slices.Contains(d.names, "flag") }) {
		head.WriteString("import \"flag\"\n")
	}
	for _, d := range p.declarations {
		body.WriteString(d.text + "\n")
	}
	body.WriteString(main + "\n")
	plain := func(s string) string { return strings.ReplaceAll(s, "\n//line cell-", "\n// cell-") }
	fixed, err := imports.Process(filename, []byte("package main\n"+plain(head.String()+body.String())), nil)
	if err != nil {
		return nil, err
	}
	file, err := parser.ParseFile(token.NewFileSet(), "", fixed, parser.ImportsOnly)
	if err != nil {
		return nil, err
	}
	out := "package main\n"
	for _, spec := range file.Imports {
		if i := slices.IndexFunc(p.imports, func(d declaration) bool {
			return strings.HasSuffix(d.text, spec.Path.Value) && d.names[0] == importName(spec)
		}); i >= 0 {
			out += p.imports[i].text + "\n"
		} else if spec.Name != nil {
			out += "import " + spec.Name.Name + " " + spec.Path.Value + "\n"
		} else {
			out += "import " + spec.Path.Value + "\n"
		}
	}
	return []byte(out + body.String()), nil
}
