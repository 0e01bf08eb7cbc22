package book

import (
	"fmt"
	"html/template"
	"strings"

	"github.com/alecthomas/chroma/v2"
)

// cellLexer reads Go with GoNB's special lines. Chroma's own package of lexers knows nothing of those, and would load
// some hundreds of languages whenever the command starts.
var cellLexer = chroma.MustNewLexer(&chroma.Config{Name: "GoNB"}, func() chroma.Rules {
	keywords := chroma.Words(`\b`, `\b`, strings.Fields(`break case chan const continue default defer else fallthrough for
		func go goto if import interface map package range return select struct switch type var`)...)
	return chroma.Rules{"root": {
		{Pattern: `(?<![^\n])[%!].*`, Type: chroma.CommentPreproc},
		{Pattern: `//.*|/\*[\s\S]*?\*/`, Type: chroma.Comment},
		{Pattern: `"(\\.|[^"\\\n])*"|'(\\.|[^'\\\n])*'|` + "`[^`]*`", Type: chroma.LiteralString},
		{Pattern: keywords, Type: chroma.Keyword},
		{Pattern: `(true|false|nil|iota)\b|\d[\w.]*((?<=[eE])[+-]\d+)?`, Type: chroma.LiteralNumber},
		{Pattern: `\w+(?=\()`, Type: chroma.NameFunction},
		{Pattern: `\w+|[\s\S]`, Type: chroma.Text},
	}}
})

// highlight marks each token with chroma's usual class for its kind.
func highlight(code string) template.HTML {
	tokens, err := chroma.Coalesce(cellLexer).Tokenise(nil, code)
	if err != nil {
		return template.HTML(template.HTMLEscapeString(code))
	}
	var markup strings.Builder
	for _, token := range tokens.Tokens() {
		if text := template.HTMLEscapeString(token.Value); token.Type == chroma.Text {
			markup.WriteString(text)
		} else {
			fmt.Fprintf(&markup, `<span class="%s">%s</span>`, chroma.StandardTypes[token.Type], text)
		}
	}
	return template.HTML(markup.String())
}
