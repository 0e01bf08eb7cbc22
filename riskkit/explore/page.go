package explore

import (
	"cmp"
	_ "embed"
	"encoding/base64"
	"html"
	"strings"
)

//go:embed page.html
var pageText string

// page holds the still picture, and swaps it for the explorer once Vega has loaded and drawn.
func (e *Explorer) page() ([]byte, error) {
	spec, err := e.VegaLite() // it writes < as \u003c, so no name can end the script
	if err != nil {
		return nil, err
	}
	image, err := e.PNG()
	if err != nil {
		return nil, err
	}
	return []byte(strings.NewReplacer(
		"{{title}}", html.EscapeString(cmp.Or(e.title, e.view.summary())), "{{description}}", html.EscapeString(e.description()),
		"{{image}}", base64.StdEncoding.EncodeToString(image), "{{spec}}", string(spec),
	).Replace(strings.TrimSpace(pageText))), nil
}
