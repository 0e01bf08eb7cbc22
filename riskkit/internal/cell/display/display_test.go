//go:build unix

package display

import (
	"encoding/gob"
	"encoding/json"
	"errors"
	"path/filepath"
	"testing"
)

// A cell may use GoNB's gonbui too, whose encoder writes to the same pipe.
func TestJSONSharesThePipeWithGonbui(t *testing.T) {
	type mimeType string
	type displayData struct {
		Data      map[mimeType]any
		Metadata  map[string]any
		DisplayID string
	}
	const text = `{"a":[{"b":1}],"c":{"d":null}}`
	path := filepath.Join(t.TempDir(), "pipe")
	messages, err := Capture(path, func() error {
		pipe, err := Open(path)
		if err != nil {
			return err
		}
		spec, err := JSON([]byte(text))
		theirs, ours := gob.NewEncoder(pipe.file), Message{Data: map[MIME]any{VegaLite: spec}}
		return errors.Join(err, theirs.Encode(displayData{Data: map[mimeType]any{"text/plain": "theirs"}}), pipe.Send(ours), pipe.Send(ours), pipe.Close())
	})
	if err != nil || len(messages) != 3 {
		t.Fatal(messages, err)
	}
	if got, _ := json.Marshal(messages[2].Data[VegaLite]); string(got) != text || messages[0].Data[Text] != "theirs" {
		t.Errorf("got %v", messages)
	}
}
